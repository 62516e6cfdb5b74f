import * as z from "zod";
import { type Reading, type ReadingKeys, readingSchema, toReading } from "../data/reading.ts";
import { findMethod } from "../methods/registry.ts";
import { oneOrMany } from "../options/schema.ts";
import { expectOfData, expectSchema } from "./extracts/expect.ts";
import { period } from "./period.ts";
import { studyKeys } from "./study-keys.ts";

const by = oneOrMany(z.string())
  .optional()
  .describe("Repeat the analysis within the groups of these columns.");

const verify = z
  .int()
  .min(10)
  .max(1_000_000)
  .optional()
  .describe(
    "Run each method on this many data sets like yours, and report how often its limits covered and its tests rejected.",
  );

/** The keys that every entry of `methods` may have beside the method's own options. */
export const stepKeys = {
  method: z.string().describe("The method's name."),
  label: z
    .string()
    .min(1)
    .optional()
    .describe("Its name in the results; needed to use a method twice."),
  by,
  columns: readingSchema.shape.columns,
};

/**
 * The reading keys that an entry may have too. The others describe the file, which all entries
 * share.
 */
export const entryReadingSchema = readingSchema.omit({
  delimiter: true,
  encoding: true,
  sheet: true,
});

/**
 * All that an entry may have beside `options`. A plugin's option keeps its name, if a later key has
 * the same.
 */
export function keysBeside(options: z.ZodObject): z.ZodRawShape {
  const expect = expectOfData.optional();
  const reading = Object.entries({ ...entryReadingSchema.shape, verify, expect }).filter(
    ([key]) => !(key in options.shape),
  );
  return { ...stepKeys, ...Object.fromEntries(reading) };
}

const EXPORT_FORMATS = ["docx", "latex", "markdown", "svg", "png", "pdf"] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

const common = {
  title: z.string().optional().describe("The report's heading."),
  ...readingSchema.shape,
  by,
  seed: z.int().default(1).describe("The same seed gives the same numbers on any machine."),
  maxCost: z
    .number()
    .min(0)
    .optional()
    .describe(
      "The most that a run on AWS may cost, in dollars; it can only lower the stack's limit.",
    ),
  export: oneOrMany(z.enum(EXPORT_FORMATS))
    .optional()
    .describe(
      "Formats to write beside the report: tables as docx, latex or markdown, and figures as svg, png or pdf.",
    ),
  methods: z
    .array(
      z.preprocess(
        (entry) => (typeof entry === "string" ? { method: entry } : entry),
        z.looseObject(stepKeys, "Each entry needs a `method`"),
      ),
    )
    .min(1)
    .describe("What to run."),
};

export const analysisJobSchema = z.strictObject({
  data: z.string().min(1).optional().describe("The data file, relative to the job file."),
  every: period
    .optional()
    .describe(
      "How often a job under scheduled/ looks for new data. Its `data` may then be a pattern.",
    ),
  expect: expectSchema
    .optional()
    .describe("Checks of the data that stop a run, as in `{ rows: [900, 1200], unique: id }`."),
  verify,
  ...common,
});

export const simulationJobSchema = z.strictObject({ ...studyKeys, ...common });

/**
 * An entry of `methods`: the method's options, with defaults filled in, beside those of
 * `keysBeside`.
 */
export interface Step {
  method: string;
  label: string;
  by?: string[];
  columns?: ReadingKeys["columns"];
  [option: string]: unknown;
}

type Checked<Schema extends z.ZodType> = Omit<z.output<Schema>, "methods"> & { methods: Step[] };
export type AnalysisJob = Checked<typeof analysisJobSchema>;
export type SimulationJob = Checked<typeof simulationJobSchema> & { replicates: number };
export type Job = AnalysisJob | SimulationJob;

export function isSimulation(job: Job): job is SimulationJob {
  return "design" in job;
}

/** An entry's keys replace the job's, except that its maps and its `where` add to the job's. */
export function readingOf(job: Job, step?: Step): Reading {
  const keysOf = (given: object, own: object = {}): ReadingKeys =>
    Object.fromEntries(
      Object.entries(given).filter(
        ([key, value]) => key in readingSchema.shape && !(key in own) && value !== undefined,
      ),
    );
  const [outer, inner] = [
    keysOf(job),
    step ? keysOf(step, findMethod(step.method).options.shape) : {},
  ];
  const keys = { ...outer, ...inner, columns: { ...outer.columns, ...inner.columns } };
  if (inner.rename) keys.rename = { ...outer.rename, ...inner.rename };
  if (inner.labels) keys.labels = { ...outer.labels, ...inner.labels };
  if (inner.derive) keys.derive = { ...outer.derive, ...inner.derive };
  if (inner.where) keys.where = [...(outer.where ?? []), ...inner.where];
  return toReading(keys);
}
