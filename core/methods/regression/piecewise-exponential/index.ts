// Hazard ratios from intervals, with a baseline hazard that is constant between a few cuts; and Cox's regression on
// imputed times, for comparison. Assumes proportional hazards, and visits independent of the event time given the
// covariates. Goodall (2007), chapter 4.
import * as z from "zod";
import {
  optionalCovariates,
  profiles,
  quantiles,
  reference,
  waldInterval,
} from "../../../model/options.ts";
import { presentRegression } from "../../../model/reporting/presenting.ts";
import { readPositiveIntervals, readPredictors } from "../../../model/sample.ts";
import { at, curve, level } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { defineMethod } from "../../method.ts";
import { TIES } from "./partial-likelihood.ts";
import { PIECEWISE_MODELS } from "./result.ts";

const MOST_PIECES = 100;

const options = z.strictObject({
  covariates: optionalCovariates,
  reference,
  model: choiceOf(PIECEWISE_MODELS)
    .default("full")
    .describe(
      "`full` maximises the likelihood of the intervals. `approximate` spreads each event evenly over its interval. `midpoint` and `right-end` are Cox's regression with each event put there, and have no pieces or curves.",
    ),
  pieces: z
    .union(
      [z.int().min(1).max(MOST_PIECES), z.array(z.number().positive()).max(MOST_PIECES - 1)],
      "Give a number of pieces, or a list of cut points",
    )
    .refine(
      (cuts) => typeof cuts === "number" || cuts.every((cut, k) => k === 0 || cut > cuts[k - 1]),
      "Give the cut points in rising order",
    )
    .default(5)
    .describe(
      "A list of cut points; or how many pieces to make, with about equally many events in each.",
    ),
  merge: z
    .boolean()
    .default(false)
    .describe(
      "Join pieces, from the last backwards, as long as a likelihood ratio test at 5% finds no difference.",
    ),
  ties: choiceOf(TIES)
    .default("exact")
    .describe(
      "For Cox's regression: sum over all orders of tied events, or use Breslow's approximation.",
    ),
  profiles,
  at: at.describe("Where the curve is reported; by default at 20 points up to the last time."),
  curve,
  quantiles,
  level,
  interval: waldInterval,
});

export const piecewiseExponential = defineMethod({
  name: "piecewise-exponential",
  summary: "Hazard ratios, with a baseline hazard that is constant between a few cuts.",
  data: "Intervals, current status or right-censored times, none negative; covariates; weights.",
  citation: "Goodall (2007)",
  example: "{ method: piecewise-exponential, covariates: [arm], pieces: [6, 12, 24] }",
  options,

  read(input, options) {
    const intervals = readPositiveIntervals(input);
    const imputes = options.model === "midpoint" || options.model === "right-end";
    if (imputes && options.covariates.length === 0)
      input.fail(
        `model: ${options.model} needs covariates.`,
        "For a curve alone, use smoothed-em with that model.",
      );
    if (imputes && options.profiles)
      input.fail(`model: ${options.model} predicts no curves.`, "Leave out `profiles`.");
    if (intervals.right.every((time) => time === Infinity))
      input.fail(
        "No subject has had the event, so no hazard can be estimated.",
        "Check the outcome's coding.",
      );
    if (options.model === "full" && !intervals.left.some((time) => time > 0))
      input.fail(
        "No subject was ever seen free of the event, so the hazard has no finite estimate.",
        "Check the outcome's coding.",
      );
    return { ...intervals, ...readPredictors(input, options, intervals.weight, {}) };
  },

  *analyse(sample, options) {
    const result = PIECEWISE_MODELS[options.model](sample, options);
    const hasIntervals = sample.right.some(
      (time, row) => time < Infinity && time > sample.left[row],
    );
    if (options.model === "full" || !hasIntervals) return result;
    const bias = `With model: ${options.model}, effects are biased towards none where visits are few, and limits then cover less often than stated. The default has no such bias.`;
    return { ...result, warnings: [...(result.warnings ?? []), bias] };
  },

  present: (fits, options) =>
    presentRegression(fits, options, {
      ratio: "hazard_ratio",
      caption: "The piecewise exponential fit, with pointwise limits.",
      assumption: "the piecewise exponential model",
    }),
});
