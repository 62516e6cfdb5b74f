// Hazard ratios from intervals, with a baseline hazard that is constant between a few cuts; and Cox's regression on
// imputed times, for comparison. Assumes proportional hazards, and visits independent of the event time given the
// covariates. Goodall (2007), chapter 4.
import * as z from "zod";
import { type Cohort, readCohort } from "../../../model/cohort.ts";
import type { Model } from "../../../model/fit.ts";
import { needsSandwich } from "../../../model/inference/variance.ts";
import {
  frailty,
  inferenceOptions,
  optionalCovariates,
  profiles,
  quantiles,
  questionOptions,
  reference,
  refuseIdleReplicates,
  timeEffectOptions,
} from "../../../model/options.ts";
import { analyseRegression } from "../../../model/regression.ts";
import { presentRegression } from "../../../model/reporting/presenting.ts";
import { square } from "../../../numeric/math.ts";
import { criticalValue } from "../../../numeric/probability/distributions.ts";
import { finiteRange } from "../../../numeric/vectors.ts";
import { accuracyOptions } from "../../../options/accuracy.ts";
import { at, curve } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { formatValue, listOf, plural } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { automaticCuts, mergedCuts, crowdedWarnings } from "./cuts.ts";
import { imputedModel } from "./imputed.ts";
import { piecewiseModel } from "./model.ts";
import { TIES } from "./partial-likelihood.ts";

const MOST_PIECES = 100;

const options = z.strictObject({
  covariates: optionalCovariates,
  reference,
  model: z
    .enum(["full", "approximate", "midpoint", "right-end"])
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
      "A list of cut points; or how many pieces to make, each with an equal share of the distribution. The default cuts where a rough curve reaches 20%, 40% and so on.",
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
  quantileInterval: z
    .enum(["inverted", "delta"])
    .default("inverted")
    .describe(
      "A quantile's limits: where those of the curve reach its share, or by the delta method, which rests on one piece's rate. With `delta`, curves also take a rate of 0 as known.",
    ),
  ...inferenceOptions,
  ...accuracyOptions,
  frailty,
  ...timeEffectOptions,
  ...questionOptions,
});

export const piecewiseExponential = defineMethod({
  name: "piecewise-exponential",
  summary: "Hazard ratios, with a baseline hazard that is constant between a few cuts.",
  data: "Intervals, current status or right-censored times, none negative; covariates; weights; `entry`, `stratum`, `cluster`.",
  citation: "Goodall (2007)",
  example: "{ method: piecewise-exponential, covariates: [arm], pieces: [6, 12, 24] }",
  options,
  estimands: () => ({ coefficients: "ph" }),
  extendable: true,

  read(input, options) {
    refuseIdleReplicates(options);
    const cohort = readCohort(input, options, { positive: true, truncates: true });
    const imputes = options.model === "midpoint" || options.model === "right-end";
    if (imputes && options.covariates.length === 0)
      input.fail(
        `model: ${options.model} needs covariates.`,
        "For a curve alone, use smoothed-em with that model.",
      );
    if (
      imputes &&
      (options.profiles ?? options.given ?? options.rmst ?? options.standardise) !== undefined
    )
      input.fail(
        `model: ${options.model} predicts no curves.`,
        "Leave out `profiles`, `given`, `rmst` and `standardise`.",
      );
    if (cohort.right.every((time) => time === Infinity))
      input.fail(
        "No subject has had the event, so no hazard can be estimated.",
        "Check the outcome's coding.",
      );
    if (options.model === "full" && !cohort.tests && !cohort.left.some((time) => time > 0))
      input.fail(
        "No subject was ever seen free of the event, so the hazard has no finite estimate.",
        "Check the outcome's coding.",
      );
    if (
      options.model !== "full" &&
      (cohort.tests ??
        cohort.frailty ??
        cohort.truncation ??
        (imputes ? (cohort.entry ?? cohort.paths) : undefined))
    )
      input.refuse(
        `model: ${options.model} is for comparison on plain intervals.`,
        "Use the default model.",
      );
    const robust =
      options.variance === "robust" ||
      (needsSandwich(cohort) && (!options.variance || options.inference === "score"));
    if (imputes && (robust || cohort.covariates.offset))
      input.fail(
        `model: ${options.model} has no sandwich and no offset.`,
        "Use the default model. With clusters, variance: bootstrap and Wald tests work too.",
      );
    return cohort;
  },

  *analyse(sample, options) {
    const { modelOf, cuts, warnings } = modelsOf(sample, options);
    const result = yield* analyseRegression(modelOf, sample, options);
    if (
      options.model !== "full" &&
      sample.right.some((time, row) => time < Infinity && time > sample.left[row])
    )
      warnings.push(
        `With model: ${options.model}, effects are biased towards none where visits are few, and limits then cover less often than stated. The default has no such bias.`,
      );
    const hasCurves = result.estimates.some(({ term }) => term === options.curve);
    if (hasCurves && typeof options.pieces === "number")
      warnings.push(...crowdedWarnings(sample, options.pieces, cuts));
    return { ...result, warnings: [...result.warnings!, ...warnings] };
  },

  present: (fits, options) =>
    presentRegression(fits, options, {
      ratio: "hazard_ratio",
      caption: "The piecewise exponential fit, with pointwise limits.",
      assumption: "the piecewise exponential model",
    }),
});

/** The cuts are chosen once, from the data as they are. */
function modelsOf(
  sample: Cohort,
  chosen: z.output<typeof options>,
): { modelOf: (sample: Cohort) => Model; cuts: number[]; warnings: string[] } {
  const { model, pieces, merge, ties } = chosen;
  if (model === "midpoint" || model === "right-end")
    return { modelOf: (own) => imputedModel(own, model, ties), cuts: [], warnings: [] };
  const last = finiteRange(sample.left, sample.right)[1];
  const given = typeof pieces === "number" ? automaticCuts(sample, pieces, last) : pieces;
  const [usable, unused] = [given.filter((cut) => cut < last), given.filter((cut) => cut >= last)];
  const modelWith = (cuts: number[], own = sample): Model =>
    piecewiseModel(own, cuts, model === "approximate", chosen);
  const loglikOf = (cuts: number[]): number => {
    const { loglik, converged } = modelWith(cuts).fit();
    return converged ? loglik : NaN;
  };
  const left = `The data end before ${plural(unused.length, "cut")}, which the fit leaves out: ${listOf(unused.map(formatValue))}.`;
  const cuts = merge ? mergedCuts(usable, loglikOf, square(criticalValue(0.95))) : usable;
  return {
    modelOf: (own) => modelWith(cuts, own),
    cuts,
    warnings: unused.length > 0 ? [left] : [],
  };
}
