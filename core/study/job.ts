import * as z from "zod";
import { type Reading, readingSchema } from "../data/reading.ts";
import { InputError } from "../errors.ts";
import { findMethod } from "../methods/registry.ts";
import { check, oneOrMany } from "../schema.ts";
import { periodSeconds } from "./period.ts";
import { checkStudyKeys } from "./check-study.ts";
import { studyKeys } from "./study-keys.ts";

const by = oneOrMany(z.string())
  .optional()
  .describe("Repeat the analysis within the groups of these columns.");

/** The keys that every entry of `methods` may have beside the method's own options. */
export const stepKeys = {
  method: z.string().describe("The method's name."),
  label: z.string().min(1).optional().describe("Its name in the results; needed to use a method twice."),
  by,
  columns: readingSchema.shape.columns,
};

const common = {
  title: z.string().optional().describe("The report's heading."),
  ...readingSchema.shape,
  by,
  seed: z.int().default(1).describe("The same seed gives the same numbers on any machine."),
  maxCost: z
    .number()
    .min(0)
    .optional()
    .describe("The most that a run on AWS may cost, in dollars; it can only lower the stack's limit."),
  methods: z
    .array(
      z.union(
        [z.string().transform((method) => ({ method })), z.looseObject(stepKeys)],
        "Each entry needs a `method`",
      ),
    )
    .min(1)
    .describe("What to run."),
};

export const analysisJobSchema = z.strictObject({
  data: z.string().min(1).optional().describe("The data file, relative to the job file."),
  every: z
    .string()
    .refine(
      (text) => periodSeconds(text) > 0,
      "Give a period such as `15 minutes`, `6 hours`, `1 day` or `2 weeks`",
    )
    .optional()
    .describe("How often a job under scheduled/ looks for new data. Its `data` may then be a pattern."),
  ...common,
});

export const simulationJobSchema = z.strictObject({ ...studyKeys, ...common });

/** An entry of `methods`: the method's options, with defaults filled in, beside the keys of `stepKeys`. */
export interface Step {
  method: string;
  label: string;
  by?: string[];
  columns?: Record<string, string>;
  [option: string]: unknown;
}

type Checked<Schema extends z.ZodType> = Omit<z.output<Schema>, "methods"> & { methods: Step[] };
export type AnalysisJob = Checked<typeof analysisJobSchema>;
export type SimulationJob = Checked<typeof simulationJobSchema> & { replicates: number };
export type Job = AnalysisJob | SimulationJob;

export function isSimulation(job: Job): job is SimulationJob {
  return "design" in job;
}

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
    const checked = simulation ? check(simulationJobSchema, value) : check(analysisJobSchema, value);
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
    const schema = stepSchemas.get(method.options) ?? method.options.safeExtend(stepKeys);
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
      simulation && Array.isArray(value) && value.length === 0 && Reflect.get(entry, key) === undefined;
    const options = Object.entries(rest).filter((option) => !isUnset(option));
    return { method: method.name, label, ...Object.fromEntries(options) };
  });
}

// Zod compiles a schema on first use, which takes longer than a small fit.
const stepSchemas = new WeakMap<z.ZodObject, z.ZodType>();

export function readingOf(job: Job, step?: Step): Reading {
  const keys = Object.entries(job).filter(
    ([key, value]) => key in readingSchema.shape && value !== undefined,
  );
  return { ...Object.fromEntries(keys), columns: { ...job.columns, ...step?.columns } };
}

/** A job for one method, from one flat set of keys: the method's options, the reading keys, `by` and `seed`. */
export function jobOfMethod(method: string, keys: Record<string, unknown>): AnalysisJob {
  const ofJob = ([key]: [string, unknown]): boolean =>
    key in readingSchema.shape || key === "by" || key === "seed";
  const entries = Object.entries(keys);
  return checkJob({
    ...Object.fromEntries(entries.filter(ofJob)),
    methods: [{ ...Object.fromEntries(entries.filter((entry) => !ofJob(entry))), method }],
  });
}
