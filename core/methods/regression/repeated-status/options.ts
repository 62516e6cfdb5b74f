import * as z from "zod";
import {
  contrasts,
  covariates,
  profiles,
  quantiles,
  reference,
  waldInterval,
} from "../../../model/options.ts";
import { at, level, support } from "../../../options/common.ts";
import { choiceOf, oneOrMany } from "../../../options/schema.ts";
import { SIEVE_VARIANCES } from "./fit.ts";

export const schema = z.strictObject({
  covariates,
  reference,
  contrasts,
  model: z
    .enum(["spline", "gee", "gee-no-intercept"])
    .default("spline")
    .describe(
      "`gee` is logistic regression of the answers with errors clustered by subject, for comparison; it has no curves.",
    ),
  knots: z
    .union([z.int().min(0).max(50), z.literal("bic")])
    .default(3)
    .describe("How many interior knots, at quantiles of the visit times. `bic` picks from 2 to 9."),
  degree: oneOrMany(z.int().min(0).max(5))
    .refine((degrees) => degrees.length > 0, "Give at least one degree")
    .optional()
    .describe(
      "Of the splines; BIC picks among several. By default 3, or 1 and 2 with `knots: bic`.",
    ),
  variance: choiceOf(SIEVE_VARIANCES)
    .default("robust")
    .describe(
      "`robust` allows for dependence within subjects, and `information` does not. `profile` is the paper's, and depends on the covariates' units.",
    ),
  step: z
    .number()
    .min(0.01)
    .default(1)
    .describe(
      "For `variance: profile`: coefficients move by this over the root of the number of subjects.",
    ),
  level,
  interval: waldInterval,
  support: support.describe(
    "The range that the splines cover; by default from the first start to the last stop.",
  ),
  profiles,
  at,
  quantiles: quantiles.describe("Which quantiles of the time to the first event to predict."),
});

export type Options = z.output<typeof schema>;
