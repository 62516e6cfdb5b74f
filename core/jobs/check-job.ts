// From what a user wrote to a job with every default filled in.
import * as z from "zod";
import { readingSchema } from "../data/reading.ts";
import { findMethod } from "../methods/registry.ts";
import { check } from "../options/schema.ts";
import { InputError } from "../results/errors.ts";
import { checkStudyKeys } from "../simulation/check-study.ts";
import {
  type AnalysisJob,
  type Job,
  type Step,
  analysisJobSchema,
  keysBeside,
  simulationJobSchema,
} from "./job.ts";

/** Checks a job and fills in its defaults. Checking the result again changes nothing. */
export function checkJob(value: unknown, file?: string): Job {
  try {
    if (typeof value !== "object" || value === null || Array.isArray(value)) {
      throw new InputError({
        cause: "A job is a map of keys.",
        remedy: "Give `data` and `methods`, or `design` and `methods`.",
      });
    }
    if ("data" in value && "design" in value)
      throw new InputError({ cause: "A job has `data` or `design`, not both." });
    const simulation = ["design", "vary", "scenarios", "parameters", "solve", "pilot"].some(
      (key) => key in value,
    );
    const checked = simulation
      ? check(simulationJobSchema, value)
      : check(analysisJobSchema, value);
    const job = { ...checked, methods: checkSteps(checked.methods, simulation) };
    return "design" in job ? checkStudyKeys(job) : job;
  } catch (error) {
    throw error instanceof InputError ? new InputError({ ...error.problem, file }) : error;
  }
}

/** In a simulation a list that is empty only by default stays unset, so that the design can supply it. */
function checkSteps(entries: { method: string }[], simulation: boolean): Step[] {
  const labels = new Set<string>();
  return entries.map((entry) => {
    const method = findMethod(entry.method);
    const schema =
      stepSchemas.get(method.options) ?? method.options.safeExtend(keysBeside(method.options));
    stepSchemas.set(method.options, schema);
    const { label = method.name, ...rest } = check(schema, entry, {
      within: `the options of ${method.name}`,
    }) as Partial<Step>;
    if (labels.has(label))
      throw new InputError({
        cause: `Two methods have the label "${label}".`,
        remedy: "Give each its own `label`.",
      });
    labels.add(label);
    const isUnset = ([key, value]: [string, unknown]): boolean =>
      simulation &&
      Array.isArray(value) &&
      value.length === 0 &&
      Reflect.get(entry, key) === undefined;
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
  return checkJob({
    ...Object.fromEntries(entries.filter(ofJob)),
    methods: [{ ...Object.fromEntries(entries.filter((entry) => !ofJob(entry))), method }],
  });
}
