import * as z from "zod";
import { square } from "../../../numeric/math.ts";
import { type Alternative, alternative, optionalReplicates } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import type { Estimands } from "../../../results/estimands.ts";
import { trend, twoSided } from "../reading-groups.ts";
import { SCORE_FAMILIES, type ScoreFamily, flemingHarrington } from "./rank-scores.ts";
import { IMPUTATIONS, PERMUTATIONS, ROUTES, type RouteName } from "./routes.ts";

const exponent = z.number().min(0).max(20).optional();

export const options = z.strictObject({
  scores: choiceOf({ ...SCORE_FAMILIES, "max-combo": null })
    .default("sun")
    .describe(
      "`sun` and `finkelstein` suit proportional hazards; `wilcoxon` weighs early differences more; `normal` suits lognormal times; `max-combo` takes the best of four weights, where the effect may be early or late.",
    ),
  rho: exponent.describe(
    "Fleming and Harrington's weight S^rho (1 - S)^gamma on Sun's scores: `rho: 1` stresses early differences.",
  ),
  gamma: exponent.describe("`gamma: 1` stresses late differences, as of a delayed effect."),
  margin: z
    .number()
    .min(0.01)
    .max(100)
    .optional()
    .describe(
      "Test for non-inferiority: the null hypothesis is this hazard ratio of the second group to the first. The test is one-sided, by default towards a ratio of 1.",
    ),
  inference: choiceOf({ auto: null, ...ROUTES })
    .default("auto")
    .describe(
      "The route to the p-value; the description lists them. `auto` is `normal`, or `wsr-normal` if the groups are visited unequally.",
    ),
  alternative,
  twoSided,
  trend,
  pairwise: z
    .boolean()
    .default(false)
    .describe("Also compare every two groups, with Holm's adjustment."),
  replicates: optionalReplicates.describe(
    `How many permutations (${PERMUTATIONS}), or imputations in the \`wsr\` routes (${IMPUTATIONS}).`,
  ),
  innerReplicates: z
    .int()
    .min(1)
    .max(100_000)
    .default(999)
    .describe("Permutations of each imputation in `wsr-permutation`."),
});

export type LogrankOptions = z.output<typeof options>;

/** `auto` asks of the data and the other options what `normal` does. */
export function namedRoute({ inference }: LogrankOptions): RouteName {
  return inference === "auto" ? "normal" : inference;
}

export function isWeighted({ rho, gamma }: LogrankOptions): boolean {
  return (rho ?? gamma) !== undefined;
}

/** Max-combo starts from Sun's scores, and weighs them itself. */
export function familyOf(options: LogrankOptions): ScoreFamily {
  const { scores, rho = 0, gamma = 0 } = options;
  if (isWeighted(options)) return flemingHarrington(rho, gamma);
  return scores === "max-combo" ? "sun" : scores;
}

/** The `series` of the test's row. */
export function seriesOf(options: LogrankOptions): string {
  const { scores, rho = 0, gamma = 0, margin } = options;
  if (margin !== undefined) return `margin=${margin}`;
  return isWeighted(options) ? `FH(${rho},${gamma})` : scores;
}

export function alternativeOf({ alternative, margin = 1 }: LogrankOptions): Alternative {
  if (alternative !== "two-sided" || margin === 1) return alternative;
  return margin > 1 ? "less" : "greater";
}

export function estimandsOf(options: LogrankOptions): Estimands {
  return {
    nullHypothesis: "equal-groups",
    margin: options.margin,
    oneSided: alternativeOf(options) !== "two-sided",
    // Of max-combo's statistics the late one is the least correlated between looks: the safe
    // choice.
    information: (rows) =>
      square((rows.find(({ series }) => series === "FH(0,1)") ?? rows[0]).se ?? NaN),
  };
}
