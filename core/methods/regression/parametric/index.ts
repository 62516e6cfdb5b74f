// A parametric law for the event time, with or without covariates, by maximum likelihood with exact
// derivatives. Assumes the family, and that visits are independent of the event time given the
// covariates.
import * as z from "zod";
import { ENTRY } from "../../../data/roles.ts";
import { readEntry } from "../../../data/shapes/entry.ts";
import type { ModelFit, Review } from "../../../model/fit.ts";
import { chiSquareRow } from "../../../model/inference/coefficients.ts";
import {
  inferenceOptions,
  optionalCovariates,
  profiles,
  reference,
  refuseIdleReplicates,
} from "../../../model/options.ts";
import { FAMILIES, RATIOS } from "../../../model/parametric/families.ts";
import { ParametricLikelihood } from "../../../model/parametric/fit.ts";
import {
  checkFamily,
  familyOf,
  knots,
  parametricModel,
  presentParametric,
} from "../../../model/parametric/model.ts";
import { analyseRegression } from "../../../model/regression.ts";
import { plays, readLikelihoodPredictors, readPositiveIntervals } from "../../../model/sample.ts";
import { at, curve, quantiles } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { formatNumber } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { familyStatistic } from "./check.ts";

const MOST_STRATA = 200;

export const parametric = defineMethod({
  name: "parametric",
  summary: "A parametric law for the event time, and what covariates do to it.",
  data: "Intervals, current status or right-censored times, none negative; covariates; weights; `entry`, `stratum`, `cluster`.",
  citation: "Lindsey and Ryan (1998); Sun (2006)",
  example: "{ method: parametric, family: weibull, model: ph, covariates: [arm, age] }",
  options: z.strictObject({
    family: choiceOf(FAMILIES).default("weibull").describe("The law of the event time."),
    knots,
    model: choiceOf(RATIOS)
      .default("aft")
      .describe(
        "Covariates multiply the time (`aft`), the hazard (`ph`) or the odds of the event (`po`).",
      ),
    covariates: optionalCovariates,
    reference,
    profiles,
    at: at.describe("Where the curve is reported; by default at 20 points up to the last time."),
    curve,
    quantiles,
    ...inferenceOptions,
  }),
  extendable: true,

  estimands: ({ model }) => ({ coefficients: model }),

  read(input, options) {
    checkFamily(input, options);
    refuseIdleReplicates(options);
    const intervals = readPositiveIntervals(input);
    const entry = readEntry(input, intervals, plays(input, ENTRY, options));
    const predictors = readLikelihoodPredictors(input, options, intervals.weight);
    if ((predictors.strata?.levels.length ?? 1) > MOST_STRATA)
      input.fail(
        `There are more than ${MOST_STRATA} strata, each with its own parameters.`,
        "Merge some.",
      );
    return { ...intervals, ...entry, ...predictors };
  },

  analyse(sample, options) {
    const { family, clock } = familyOf(sample, options, options.model);
    const likelihood = new ParametricLikelihood(sample, family, options.model, clock);
    const model = parametricModel(likelihood, sample, options);
    const checked = !family.flexible && !sample.clusters && options.variance !== "robust";
    const review = (fit: ModelFit): Review => {
      const own = model.review(fit);
      if (!checked) return own;
      const check = chiSquareRow(
        "family_check",
        familyStatistic(likelihood, fit.point.parameters),
        1,
      );
      if (check.p! < 0.01)
        own.warnings!.push(
          `The data depart from the ${family.label} family (p = ${formatNumber(check.p, 2)}). Compare other families by AIC, or use npmle.`,
        );
      return { ...own, afterPredictions: [check] };
    };
    return analyseRegression({ ...model, review }, sample, options);
  },

  present: (fits, options) => presentParametric(fits, options),
});
