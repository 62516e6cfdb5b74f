import * as z from "zod";
import { alternative, optionalReplicates } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { trend, twoSided } from "../reading-groups.ts";
import { SCORE_FAMILIES } from "./rank-scores.ts";
import { IMPUTATIONS, PERMUTATIONS, ROUTES } from "./routes.ts";

export const options = z.strictObject({
  scores: choiceOf(SCORE_FAMILIES)
    .default("sun")
    .describe(
      "`sun` and `finkelstein` suit proportional hazards; `wilcoxon` weighs early differences more; `normal` suits lognormal times.",
    ),
  inference: choiceOf(ROUTES)
    .default("normal")
    .describe("The route to the p-value; the description lists them."),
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
