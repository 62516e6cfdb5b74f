// What covariates do to the hazard or the odds of an event, with no model for the baseline: the semiparametric MLE.
// Assumes effects that are constant in time, and visits independent of the event time given the covariates.
// Huang and Wellner (1997).
import * as z from "zod";
import type { Input } from "../../data/input.ts";
import { logistic } from "../../laws/links.ts";
import { type Cohort, readCohort } from "../../model/cohort.ts";
import { check } from "../../model/inference/checks.ts";
import {
  covariates,
  inferenceOptions,
  profiles,
  quantiles,
  questionOptions,
  reference,
  timeEffectOptions,
} from "../../model/options.ts";
import { analyseRegression } from "../../model/regression.ts";
import { isPlain } from "../../model/reporting/model-check.ts";
import { type CurveDetail, presentRegression } from "../../model/reporting/presenting.ts";
import { STEP_CAPTION, predictionTimes } from "../../model/reporting/step-predictions.ts";
import { type Transformation, semiparametricModel } from "../../model/semiparametric/model.ts";
import { sum } from "../../numeric/vectors.ts";
import { accuracyOptions } from "../../options/accuracy.ts";
import { curve } from "../../options/common.ts";
import { type Method, defineMethod } from "../method.ts";

const options = z.strictObject({
  covariates,
  reference,
  ...inferenceOptions,
  variance: z
    .enum(["information", "robust", "profile", "plug-in", "plug-in-independent", "bootstrap"])
    .optional()
    .describe(
      "By default `information`, or `robust` where there are clusters. The two `plug-in` kinds are for current status data; `plug-in-independent` is too small unless visits are independent of the covariates.",
    ),
  profiles,
  at: predictionTimes,
  curve,
  quantiles,
  ...accuracyOptions,
  ...timeEffectOptions,
  ...questionOptions,
  check,
});

type Options = z.output<typeof options>;

export function transformationModel<Name extends string>(
  name: Name,
  model: Transformation,
  summary: string,
): Method<typeof options, Cohort, CurveDetail, Name> {
  return defineMethod({
    name,
    summary,
    data: "Intervals, current status or right-censored times; a visit log; covariates; weights; `entry`, `stratum`, `cluster`.",
    citation: "Huang and Wellner (1997); Finkelstein (1986)",
    example: `{ method: ${name}, covariates: [arm, age, "arm:age"], reference: { arm: placebo } }`,
    options,
    estimands: () => ({ coefficients: model.ratio === "hazard_ratio" ? "ph" : "po" }),
    extendable: true,
    read: (input, options) =>
      read(input, { ...options, model: model.link === logistic ? "po" : "ph" }),
    analyse: (sample, options) =>
      analyseRegression((own) => semiparametricModel(model, own, options), sample, options),
    present: (fits, options) =>
      presentRegression(fits, options, { ...model, caption: STEP_CAPTION }),
  });
}

function read(input: Input, options: Options & { model: string }): Cohort {
  const { variance } = options;
  const cohort = readCohort(input, options, {});
  const { left, right, weight, strata } = cohort;
  if (
    variance?.startsWith("plug-in") &&
    (strata ||
      !isPlain(cohort) ||
      left.some((time, i) => Number.isFinite(time) === Number.isFinite(right[i])))
  )
    input.fail(
      `variance: ${variance} needs plain current status data, without strata.`,
      "Leave out `variance`.",
    );
  if (strata && sum(weight) < 20 * strata.levels.length)
    input.warn(
      "The strata average fewer than 20 subjects. With a baseline for each, coefficients are biased away from 0.",
    );
  return cohort;
}
