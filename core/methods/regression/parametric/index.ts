// A parametric law for the event time, with or without covariates, by maximum likelihood with exact
// derivatives. Assumes the family, and that visits are independent of the event time given the
// covariates.
import * as z from "zod";
import { ENTRY } from "../../../data/roles.ts";
import { type Cohort, observationsOf, readCohort } from "../../../model/cohort.ts";
import type { Model, ModelFit, Review } from "../../../model/fit.ts";
import { check, checkRow } from "../../../model/inference/checks.ts";
import {
  cure,
  frailty,
  inferenceOptions,
  optionalCovariates,
  profiles,
  questionOptions,
  reference,
  refuseIdleReplicates,
  timeEffectOptions,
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
import { plays } from "../../../model/sample.ts";
import { accuracyOptions } from "../../../options/accuracy.ts";
import { at, curve, quantiles } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { formatNumber } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { familyRatio, familyStatistic } from "./check.ts";

const MOST_STRATA = 200;

const options = z.strictObject({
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
  ...accuracyOptions,
  cure,
  frailty,
  ...timeEffectOptions,
  ...questionOptions,
  check,
});

export const parametric = defineMethod({
  name: "parametric",
  summary: "A parametric law for the event time, and what covariates do to it.",
  data: "Intervals, current status or right-censored times, none negative; a visit log; covariates; weights; `entry`, `truncation`, `stratum`, `cluster`.",
  citation: "Lindsey and Ryan (1998); Sun (2006)",
  example: "{ method: parametric, family: weibull, model: ph, covariates: [arm, age] }",
  options,
  extendable: true,

  estimands: ({ model }) => ({ coefficients: model }),

  read(input, options) {
    checkFamily(input, options);
    refuseIdleReplicates(options);
    const cohort = readCohort(input, options, {
      positive: true,
      truncates: true,
      entryByName: plays(input, ENTRY, options),
    });
    if ((cohort.strata?.levels.length ?? 1) > MOST_STRATA)
      input.fail(
        `There are more than ${MOST_STRATA} strata, each with its own parameters.`,
        "Merge some.",
      );
    return cohort;
  },

  analyse: (sample, options) => analyseRegression((own) => modelOf(own, options), sample, options),

  present: (fits, options) => presentParametric(fits, options),
});

function modelOf(sample: Cohort, chosen: z.output<typeof options>): Model {
  const { family, clock } = familyOf(sample, chosen, chosen.model);
  const likelihood = new ParametricLikelihood(
    { ...sample, ...observationsOf(sample) },
    family,
    chosen.model,
    clock,
  );
  const model = parametricModel(likelihood, sample, chosen);
  const extended =
    sample.clusters ?? sample.survey ?? sample.tests ?? sample.incidence ?? sample.paths;
  if (family.flexible || extended || chosen.variance === "robust") return model;
  const review = (fit: ModelFit): Review => {
    const own = model.review(fit);
    const score = familyStatistic(likelihood, fit.point.parameters);
    const row = checkRow(
      "family_check",
      1,
      score,
      () => familyRatio(likelihood, fit),
      sample,
      chosen.check,
    );
    if (row.p! < 0.01)
      own.warnings!.push(
        `The data depart from the ${family.label} family (p = ${formatNumber(row.p, 2)}). Compare other families by AIC, or use npmle.`,
      );
    return { ...own, afterPredictions: [row] };
  };
  return { ...model, review };
}
