import * as z from "zod";
import { optionalReplicates } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { NULL_FAMILIES } from "./null-laws.ts";

export const options = z.strictObject({
  family: choiceOf(NULL_FAMILIES).default("exponential").describe("The law to test."),
  parameters: z
    .record(z.string(), z.number())
    .optional()
    .describe(
      "All the law's parameters, as in `{ rate: 2 }`. Without them the whole family is tested.",
    ),
  estimator: z
    .enum(["moments", "likelihood"])
    .optional()
    .describe(
      "How parameters are estimated. The leveraged tests of `exponential` and `normal` use the NPMLE's moments by default.",
    ),
  inference: z
    .enum(["smooth", "leveraged", "leveraged-once", "bootstrap"])
    .optional()
    .describe(
      "Neyman's smooth test; Ren's test on many samples, or on one; or for current status data a parametric bootstrap of the distance. By default `smooth`, but `leveraged` if `resampleSize`, `sizeRule` or `estimator: moments` is set.",
    ),
  alpha: z.number().min(1e-6).max(0.97).default(0.05).describe("The size of the test."),
  resampleSize: z
    .int()
    .min(1)
    .max(100_000)
    .optional()
    .describe("The size of a leveraged sample; by default by Ren's rule."),
  sizeRule: z
    .enum(["exact", "sampled"])
    .optional()
    .describe(
      "The variance in that rule: computed (the default), or from 30 samples as in the paper.",
    ),
  replicates: optionalReplicates.describe(
    "Samples for a rejection chance that is too costly to compute exactly (10000), or bootstrap resamples (999).",
  ),
});

export type FitOptions = z.output<typeof options>;

export function inferenceOf(chosen: FitOptions): NonNullable<FitOptions["inference"]> {
  const isRens = chosen.resampleSize ?? chosen.sizeRule ?? chosen.estimator === "moments";
  return chosen.inference ?? (isRens ? "leveraged" : "smooth");
}
