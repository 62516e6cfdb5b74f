// The keys that only a simulation job has.
import * as z from "zod";
import { readingSchema } from "../data/reading.ts";
import { oneOrMany } from "../options/schema.ts";

const count = z.int().min(1).max(100_000_000);
const map = z.record(z.string(), z.unknown());
const label = z.union([z.string(), z.number()]).transform(String).optional();

const solve = z
  .strictObject({
    for: z
      .string()
      .describe("The parameter to find: a sample size, an effect, or any other number."),
    rejection: z.number().gt(0).lt(1).optional().describe("The power to reach."),
    width: z.number().positive().optional().describe("The mean width of interval to reach."),
    between: z
      .tuple([z.number(), z.number()])
      .refine(([low, high]) => low < high, "Give the lower end first")
      .describe("The range to search."),
    method: z
      .string()
      .optional()
      .describe("The label to solve for; by default each method in turn."),
    term: label.describe("With `at`, `series` and `group`: which row, where a method has several."),
    at: z.number().optional(),
    series: label,
    group: label,
  })
  .refine(
    ({ rejection, width }) => (rejection === undefined) !== (width === undefined),
    "Give one target: `rejection` or `width`",
  );

export type Solve = z.output<typeof solve>;

const pilot = z.preprocess(
  (value) => (typeof value === "string" ? { data: value } : value),
  z.strictObject({
    data: z.string().min(1).describe("The data file, relative to the job file."),
    group: label.describe("Use only the rows of this group, such as the control arm."),
    ...readingSchema.omit({ join: true }).shape,
  }),
);

const fraction = z.number().gt(0).max(1);

const looks = z.preprocess(
  (value) => (Array.isArray(value) ? { at: value } : value),
  z
    .strictObject({
      at: z
        .array(fraction)
        .max(20)
        .refine(
          (at) => at.at(-1) === 1 && !at.some((each, k) => each <= at[k - 1]),
          "Give rising fractions that end with 1",
        )
        .describe("Fractions of the events, or of the time, of the design's `analysis`."),
      spending: z
        .enum(["obrien-fleming", "pocock"])
        .default("obrien-fleming")
        .describe("How `alpha` is spent over the looks."),
      futility: oneOrMany(fraction)
        .optional()
        .describe(
          "Stop if an interim p-value is above this: one for all interim looks, or one each.",
        ),
      term: label.describe("The row to monitor; by default the first that has a p-value."),
    })
    .refine(
      ({ at, futility }) =>
        !futility || (at.length > 1 && [1, at.length - 1].includes(futility.length)),
      "Give one value of `futility`, or one for each look but the last",
    ),
);

const estimand = z.preprocess(
  (value) => (typeof value === "string" ? { term: value } : value),
  z.strictObject({
    term: z.string(),
    series: label,
    group: label,
    at: z.number().optional(),
    at2: z.number().optional(),
    truth: z.number().optional().describe("Replaces the design's, in every scenario."),
  }),
);

export type NamedEstimand = z.output<typeof estimand>;

export const studyKeys = {
  design: z.string().describe("The design that generates the data."),
  parameters: map.default({}).describe("Parameters of the design, the same in every scenario."),
  pilot: pilot
    .optional()
    .describe("Earlier data, from which the design takes its event law and visits."),
  vary: z
    .record(z.string(), z.array(z.unknown()).min(1))
    .default({})
    .describe("Parameters whose values are crossed into scenarios."),
  scenarios: z
    .array(map)
    .min(1)
    .optional()
    .describe(
      "Scenarios one by one, each the parameters that it changes; `vary` is crossed with them.",
    ),
  replicates: count
    .optional()
    .describe(
      "Data sets per scenario: 1000. With `precision`, the first round: 200. With `solve`, per point: 2000.",
    ),
  precision: z
    .record(z.string(), z.number().positive())
    .optional()
    .describe("Add replicates until these measures have at most these Monte Carlo errors."),
  maxReplicates: count.optional().describe("Where `precision` gives up: 100000."),
  keepReplicates: z
    .union([z.boolean(), z.int().min(0)], "Give false, or a number of replicates")
    .optional()
    .describe(
      "`false`, or how many replicates of each scenario to store in replicates/; all by default. The measures use all.",
    ),
  estimands: oneOrMany(estimand)
    .refine((list) => list.length > 0, "Name at least one")
    .optional()
    .describe(
      "The rows to measure, as in `[group=treated, { term: cdf, at: 12 }]`; all by default. Each may have a `truth`.",
    ),
  solve: solve.optional().describe("Find the value of a parameter that gives a power or a width."),
  looks: looks.optional().describe("Interim analyses, at which the trial may stop."),
  reference: z
    .string()
    .optional()
    .describe(
      "The label that the other methods are compared with; adds paired differences to the results.",
    ),
  alpha: z
    .number()
    .gt(0)
    .lt(1)
    .default(0.05)
    .describe("A test rejects when its p-value is at most this."),
};
