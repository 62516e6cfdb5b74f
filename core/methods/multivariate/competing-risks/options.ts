import * as z from "zod";
import { at, given, level, support } from "../../../options/common.ts";
import { choiceOf, oneOrMany } from "../../../options/schema.ts";
import { smoothReplicates } from "../../../model/curve/limits/borrowed.ts";
import { eventFree, exact } from "../causes.ts";
import { VARIANCES } from "./cause-table.ts";
import { ALGORITHMS } from "./incidences.ts";

export const options = z.strictObject({
  model: z
    .enum(["npmle", "smle", "naive"])
    .default("npmle")
    .describe(
      "`smle` smooths the joint estimate with a triweight kernel. `naive` fits each cause of current status data alone, so the sum can pass 1.",
    ),
  curve: z
    .enum(["cdf", "density", "hazard"])
    .default("cdf")
    .describe("The cumulative incidence; or, smoothed, its density or its subdistribution hazard."),
  at: at.describe(
    "Where the curves are reported; by default at the visits of grouped current status data, at 100 points if smoothed, and else where any curve steps (at most 500 of those with a bootstrap).",
  ),
  support: support.describe(
    "The range [a, b] that a smoothed curve covers; by default from 0 to the largest time.",
  ),
  bandwidth: z
    .number()
    .positive()
    .optional()
    .describe(
      "By default the support's length times n^(-1/4), or n^(-1/6) for a density or hazard.",
    ),
  interval: z
    .enum(["auto", "wald", "bootstrap", "none"])
    .default("auto")
    .describe(
      "`wald` is for current status data at a few common times. `bootstrap` resamples subjects, studentized for smoothed current status data and else by percentiles. `auto` takes `bootstrap` if the curves are smoothed and `replicates` is set, `wald` if `variance` is set and 10 subjects or more share a visit on average, and else the limits in the description.",
    ),
  variance: choiceOf(VARIANCES)
    .optional()
    .describe("The information that Wald limits rest on; by default `expected`."),
  level,
  replicates: smoothReplicates,
  eventFree,
  exact,
  given,
  counts: oneOrMany(z.string().min(1))
    .refine(
      (names) => names.length > 0 && new Set(names).size === names.length,
      "Name each column once",
    )
    .optional()
    .describe(
      "For grouped current status data: the columns that count each cause's events by `time`, out of `total`.",
    ),
  pieces: z
    .array(z.number())
    .min(1)
    .max(49)
    .optional()
    .describe(
      "Where a `mark` is cut into classes; by default at events^(1/5) - 1 quantiles, rounded up.",
    ),
  algorithm: choiceOf(ALGORITHMS)
    .default("auto")
    .describe(
      "All reach the same maximum. `auto` takes support reduction, or the iterative convex minorant for over 1000 rows or 100 exact times. Both kinds of EM are slow.",
    ),
  maxIterations: z
    .int()
    .min(1)
    .optional()
    .describe(
      "Give up, and say so, after this many iterations; by default 500 of support reduction or 100,000 of the others. For many rows `auto` takes up to 500 of each.",
    ),
});

export type Options = z.output<typeof options>;
