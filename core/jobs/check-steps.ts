// Checks the entries of `methods`. It imports no design, so that `betwixt fit` loads none.
import * as z from "zod";
import { readingSchema } from "../data/reading.ts";
import { lacksCovariates } from "../methods/method.ts";
import { findMethod } from "../methods/registry.ts";
import { check } from "../options/schema.ts";
import { InputError } from "../results/errors.ts";
import { type AnalysisJob, type Step, analysisJobSchema, keysBeside } from "./job.ts";

/**
 * In a simulation missing covariates, and a list that is empty only by default, stay unset, so that
 * the design can supply them.
 */
export function checkSteps(entries: { method: string }[], simulation: boolean): Step[] {
  const labels = new Set<string>();
  return entries.map((entry) => {
    const method = findMethod(entry.method);
    const schema =
      stepSchemas.get(method.options) ?? method.options.safeExtend(keysBeside(method.options));
    stepSchemas.set(method.options, schema);
    const isSupplied = simulation && lacksCovariates(method, entry);
    const whole = isSupplied ? { ...entry, covariates: ["of the design"] } : entry;
    const { label = method.name, ...rest } = check(schema, whole, {
      within: `the options of ${method.name}`,
    }) as Partial<Step>;
    if (labels.has(label))
      throw new InputError({
        cause: `Two methods have the label "${label}".`,
        remedy: "Give each its own `label`.",
      });
    if (simulation && rest.verify !== undefined && !("verify" in method.options.shape))
      throw new InputError({
        cause: "`verify` is for the analysis of a file; a study measures coverage itself.",
        remedy: "Leave it out.",
      });
    if (simulation && rest.expect !== undefined && !("expect" in method.options.shape))
      throw new InputError({ cause: "A study would ignore `expect`.", remedy: "Remove it." });
    labels.add(label);
    const isUnset = ([key, value]: [string, unknown]): boolean =>
      simulation &&
      Array.isArray(value) &&
      value.length === 0 &&
      Reflect.get(entry, key) === undefined;
    if (isSupplied) delete rest.covariates;
    const options = Object.entries(rest).filter((option) => !isUnset(option));
    return { method: method.name, label, ...Object.fromEntries(options) };
  });
}

// Zod compiles a schema on first use, which takes longer than a small fit.
const stepSchemas = new WeakMap<z.ZodObject, z.ZodType>();

/** A job for one method, from one flat set of keys: the method's options, the reading keys, `by` and `seed`. */
export function jobOfMethod(method: string, keys: Record<string, unknown>): AnalysisJob {
  const ofJob = ([key]: [string, unknown]): boolean =>
    (key in readingSchema.shape && !(key in findMethod(method).options.shape)) ||
    key === "by" ||
    key === "seed";
  const entries = Object.entries(keys);
  const job = check(analysisJobSchema, {
    ...Object.fromEntries(entries.filter(ofJob)),
    methods: [{ ...Object.fromEntries(entries.filter((entry) => !ofJob(entry))), method }],
  });
  return { ...job, methods: checkSteps(job.methods, false) };
}
