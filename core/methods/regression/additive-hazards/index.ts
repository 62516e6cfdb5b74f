// By how many events per unit of time a covariate raises the hazard, from visits whose timing may depend on it.
// Assumes hazards that add, and a Cox model for the wait for each visit. Wang, Sun and Tong (2010).
import * as z from "zod";
import { fitAdditive } from "../../../model/additive/fit.ts";
import { stageModel } from "../../../model/additive/model.ts";
import {
  STAGED_DATA,
  type StagedSample,
  atRiskFrom,
  conversion,
  countMadeUp,
  covarianceRows,
  failureWarning,
  fittedOf,
  hazardAndVisitRows,
  readStagedSample,
  timeVarying,
  visitEffects,
} from "../../../model/additive/shared.ts";
import { hypothesisRows, limitedAs } from "../../../model/inference/coefficients.ts";
import { noFit } from "../../../model/inference/no-fit.ts";
import { rareLevelWarnings } from "../../../model/inference/variance.ts";
import {
  contrasts,
  covariates,
  profiles,
  quantiles,
  reference,
  waldInterval,
} from "../../../model/options.ts";
import {
  effectsHeadline,
  forestFigure,
  predictionFigures,
} from "../../../model/reporting/presenting.ts";
import { readGroupings } from "../../../model/sample.ts";
import { linearPredictor } from "../../../model/terms/covariates.ts";
import { type Profile, readProfiles } from "../../../model/terms/profiles.ts";
import { exp } from "../../../numeric/math.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { dot, sum } from "../../../numeric/vectors.ts";
import { at, curve, level } from "../../../options/common.ts";
import type { Layer } from "../../../results/figure.ts";
import type { Fit } from "../../../results/fit.ts";
import { type Rounds, once } from "../../../rounds/rounds.ts";
import { defineMethod } from "../../method.ts";
import {
  type VisitCurves,
  falling,
  unvisitedWarnings,
  visitPredictionLayers,
  visitPredictionRows,
} from "../visit-curves.ts";
import { type AdditivityCheck, additivityCheck, additivityFigures } from "./check.ts";

const options = z.strictObject({
  covariates,
  reference,
  contrasts,
  timeVarying,
  visitEffects,
  conversion: conversion.default("from-zero"),
  countMadeUp: countMadeUp.default(false),
  atRiskFrom,
  level,
  interval: waldInterval,
  covariance: z
    .boolean()
    .default(false)
    .describe("Whether to report the coefficients' covariances."),
  profiles,
  at,
  curve,
  quantiles,
});

type Options = z.output<typeof options>;
type Sample = StagedSample & { targets: Profile[] };

interface Detail {
  names: string[];
  curves: Layer[];
  additivity?: AdditivityCheck;
}

export const additiveHazards = defineMethod({
  name: "additive-hazards",
  summary: "By how many events per unit of time covariates raise the hazard.",
  data: `${STAGED_DATA}; covariates; weights; \`cluster\`.`,
  citation: "Wang, Sun and Tong (2010)",
  example: "{ method: additive-hazards, covariates: [arm, age] }",
  options,
  estimands: () => ({ coefficients: "additive" }),

  read(input, options): Sample {
    if (input.reading.deaths)
      input.refuse(
        "This method models the visits, and a death is none.",
        "Use cox or parametric with `deaths`.",
      );
    const visits = readStagedSample(input, options);
    if (
      visits.stages.every((waits) =>
        waits.every(
          ({ stop, eventFree }) => stop === waits[0].stop && eventFree === waits[0].eventFree,
        ),
      )
    )
      input.fail(
        "Every subject has the same visits and outcome, which says nothing of the covariates.",
        "Check the columns of the times.",
      );
    const predicts = options.at !== undefined || options.profiles !== undefined;
    if (options.timeVarying && predicts)
      input.fail(
        "Predicted curves need fixed covariates.",
        "Leave out `at` and `profiles`, or `timeVarying`.",
      );
    if (visits.converted && predicts)
      input.fail(
        "Predicted curves need the real visits.",
        "Give visit1 and visit2, or leave out `at` and `profiles`.",
      );
    const { clusters } = readGroupings(input, options, { clusters: true });
    const { covariates, weight } = visits;
    const targets = options.timeVarying
      ? []
      : readProfiles(input, covariates, options.profiles, weight);
    return { ...visits, clusters, targets };
  },

  analyse,

  present(fits, { level, curve }) {
    const style = { level, noun: "hazard difference" };
    return {
      headline: effectsHeadline(fits, style),
      figures: [
        forestFigure(fits, style),
        ...predictionFigures(fits, curve),
        ...fits.flatMap(({ group, detail }) =>
          additivityFigures(detail.additivity, group ?? undefined),
        ),
      ],
    };
  },
});

function* analyse(sample: Sample, options: Options): Rounds<Fit<Detail>> {
  const { covariates, weight, targets } = sample;
  const { names } = covariates;
  const n = sum(weight);
  const model = stageModel(sample, options);
  const fit = yield* once(() => fitAdditive(model));
  if ("failed" in fit) return noFit(names, n, failureWarning(fit, names));
  const fitted = fittedOf(fit.hazard, sample);
  const perTime = { ...covariates, scale: covariates.scale.map((value) => value * model.unit) };
  const estimates = [
    ...limitedAs(options.interval, hazardAndVisitRows(sample, fit, model.unit, options.level)),
    ...limitedAs(options.interval, hypothesisRows(perTime, fitted, options.level)),
    ...(options.covariance ? covarianceRows(sample, fit, model.unit) : []),
  ];
  const found = {
    n,
    iterations: fit.iterations,
    converged: true,
    estimates,
    warnings: rareLevelWarnings(covariates, sample, (i) => sample.paths[i].map(({ row }) => row)),
  };
  if (options.timeVarying) return { ...found, detail: () => ({ names, curves: [] }) };

  const differences = fit.hazard.parameters.map((value) => value / model.unit);
  const excess = linearPredictor(covariates, differences, new Float64Array(weight.length));
  const curves = survivalCurves(sample, differences, excess);
  return {
    ...found,
    estimates: [...estimates, ...visitPredictionRows(curves, targets, options)],
    warnings: [...found.warnings, ...unvisitedWarnings(curves.times, options.at)],
    detail: () => ({
      names,
      curves: sample.converted ? [] : visitPredictionLayers(curves, targets, options.curve),
      additivity: additivityCheck(sample, excess),
    }),
  };
}

/** A visit at t finds a subject event-free with chance S(t) exp(-t excess), where S is the falling curve at mean covariates. */
function survivalCurves(
  { stages, weight }: Sample,
  differences: Float64Array,
  excess: Float64Array,
): VisitCurves {
  const waits = stages.flat().filter(({ visited }) => visited);
  const times = Float64Array.from(new Set(waits.map(({ stop }) => stop))).sort();
  const [found, expected] = [new Float64Array(times.length), new Float64Array(times.length)];
  for (const { subject, stop, eventFree } of waits) {
    const k = countAtMost(times, stop) - 1;
    found[k] += weight[subject] * Number(eventFree);
    expected[k] += weight[subject] * exp(-stop * excess[subject]);
  }
  const baseline = falling(found, expected);
  return {
    times,
    survival(values) {
      const own = dot(values, differences);
      return baseline.map((share, k) => Math.min(1, share && share * exp(-times[k] * own)));
    },
  };
}
