import * as z from "zod";
import { alternative, at, replicateCount, support } from "../../../options/common.ts";
import { oneOrMany } from "../../../options/schema.ts";

const RATIO_TESTS = ["msle", "npmle"] as const;
export type RatioTest = (typeof RATIO_TESTS)[number];

const MODELS = [...RATIO_TESTS, "sun", "sun-original", "andersen-ronn"] as const;
export type Model = (typeof MODELS)[number];

export function isRatioTest(model: Model): model is RatioTest {
  return model === "msle" || model === "npmle";
}

export const options = z.strictObject({
  model: oneOrMany(z.enum(MODELS))
    .refine(
      (models) => models.length > 0 && new Set(models).size === models.length,
      "Name each test once",
    )
    .default(["msle"])
    .describe(
      "One test or a list. `msle` and `npmle` are likelihood ratios of the smoothed and the plain estimates. `sun` compares the shares of positives (`sun-original` with its first, too large variance), and `andersen-ronn` the squared estimates; these three need equal distributions of visits.",
    ),
  inference: z
    .enum(["bootstrap", "normal"])
    .default("bootstrap")
    .describe("For the likelihood ratios. `normal` is the limit of `msle`, and rejects too often."),
  bias: z
    .number()
    .min(0)
    .optional()
    .describe(
      "For `normal`: the shift D_N that unequal visits add to the statistic. It depends on the true curves, so only a simulation knows it; by default 0.",
    ),
  resampleFrom: z
    .enum(["msle", "smle", "npmle"])
    .default("msle")
    .describe("The pooled estimate from which the bootstrap draws each outcome."),
  support: support.describe(
    "The range that is smoothed over; by default from the first visit to the last.",
  ),
  window: z
    .union([support.unwrap(), z.literal("all")], "Give a range [a, b], or all")
    .optional()
    .describe(
      "The range of visits that the statistics sum over, or `all`. By default the middle 90% of the support, but all of it for Sun's test.",
    ),
  bandwidth: z
    .number()
    .positive()
    .optional()
    .describe(
      "By default W n^(-1/5), with W the length of `support` if that is given; otherwise the visits' range, but at most the root of 12 times their variance.",
    ),
  pilotBandwidth: z
    .number()
    .positive()
    .optional()
    .describe("The bandwidth of the estimate that is drawn from; by default W n^(-1/5)."),
  at: at.describe("Where to report the smoothed curves, if at all."),
  alternative,
  replicates: replicateCount(1000),
});

export type Options = z.output<typeof options>;
