// By how many events per unit of time a covariate raises the hazard, from visits whose timing may depend on it.
// Assumes hazards that add, and a Cox model for the wait for each visit. Wang, Sun and Tong (2010).
import * as z from "zod";
import { linearPredictor } from "../../data/shapes/covariates.ts";
import { hasEvents, readVisitStages } from "../../data/shapes/visit-stages.ts";
import { exp } from "../../numeric/math.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { dot, sum } from "../../numeric/vectors.ts";
import type { Layer } from "../../report/figure.ts";
import { type Rounds, once } from "../../study/rounds.ts";
import { type Fit, defineMethod } from "../method.ts";
import { at, curve, level } from "../options.ts";
import { type AdditivityCheck, additivityCheck, additivityFigures } from "./additive-check.ts";
import { fitAdditive, stageModel } from "./additive-fit.ts";
import {
  STAGED_DATA,
  type StagedSample,
  atRiskFrom,
  conversion,
  countMadeUp,
  effectRows,
  failureWarning,
  fittedOf,
  rareLevelWarnings,
  visitEffects,
} from "./additive-shared.ts";
import { limitedAs, waldStatistic } from "./coefficients.ts";
import { jointRows } from "./joint-tests.ts";
import { covariates, profiles, quantiles, reference, waldInterval } from "./options.ts";
import { effectsHeadline, forestFigure } from "./presenting.ts";
import { type Predictors, readPredictors } from "./sample.ts";
import {
  type VisitCurves,
  falling,
  unvisitedWarnings,
  visitPredictionFigures,
  visitPredictionLayers,
  visitPredictionRows,
} from "./visit-curves.ts";

const options = z.strictObject({
  covariates,
  reference,
  visitEffects,
  conversion: conversion.default("from-zero"),
  countMadeUp: countMadeUp.default(false),
  atRiskFrom,
  level,
  interval: waldInterval,
  profiles,
  at,
  curve,
  quantiles,
});

type Options = z.output<typeof options>;
type Sample = StagedSample & Predictors;

interface Detail {
  names: string[];
  curves: Layer[];
  check?: AdditivityCheck;
}

export const additiveHazards = defineMethod({
  name: "additive-hazards",
  summary: "By how many events per unit of time covariates raise the hazard.",
  description: `Estimates hazard differences with no model for the baseline. The wait for each visit follows a Cox model in the same
covariates, which are fixed in time. Every visit must be recorded, also those after the event. From intervals alone two visits
are made up, which the theory does not cover: in the design \`additive-visits\` at n = 500 the estimate was then up to a
fifth too small, and 95% limits covered about 90% of the time. Standard errors are
robust, by subject or by \`cluster\`. Nothing keeps a fitted hazard above 0. With a continuous covariate the cost grows with the
square of the number of subjects.

Rows: each coefficient, per unit of time; \`visit_effect\`, the log ratio of visit rates for the covariate in \`series\`, with the
visit's number in \`at\` if effects are separate; \`joint\` tests. With \`profiles\` or \`at\`, also each profile's curve and \`quantile\`,
without limits. These are not in the paper: they rest on an isotonic regression of what the visits found, and need real visits.`,
  data: `${STAGED_DATA}; covariates; weights; \`cluster\`.`,
  citation: "Wang, Sun and Tong (2010)",
  example: "{ method: additive-hazards, covariates: [arm, age] }",
  options,

  read(input, options): Sample {
    const visits = readVisitStages(input, options);
    if (!hasEvents(visits))
      input.fail("No visit found an event, so there is no hazard to compare.", "Check the outcome's coding.");
    if (
      visits.stages.every((waits) =>
        waits.every(({ stop, eventFree }) => stop === waits[0].stop && eventFree === waits[0].eventFree),
      )
    )
      input.fail(
        "Every subject has the same visits and outcome, which says nothing of the covariates.",
        "Check the columns of the times.",
      );
    if (visits.converted && (options.at || options.profiles))
      input.fail(
        "Predicted curves need the real visits.",
        "Give visit1 and visit2, or leave out `at` and `profiles`.",
      );
    return { ...visits, ...readPredictors(input, options, visits.weight, { clusters: true }) };
  },

  analyse,

  present(fits, { level, curve }) {
    const style = { level, noun: "hazard difference" };
    return {
      headline: effectsHeadline(fits, style),
      figures: [
        forestFigure(fits, style),
        ...visitPredictionFigures(fits, curve),
        ...fits.flatMap(({ group, detail }) => additivityFigures(detail.check, group ?? undefined)),
      ],
    };
  },
});

function* analyse(sample: Sample, options: Options): Rounds<Fit<Detail>> {
  const { covariates, weight, targets } = sample;
  const { names } = covariates;
  const model = stageModel(sample, covariates.columns, {
    separate: options.visitEffects === "separate",
    closed: options.atRiskFrom === "visit",
  });
  const fit = yield* once(() => fitAdditive(model));
  if ("failed" in fit) {
    return {
      n: sum(weight),
      converged: false,
      estimates: names.map((term) => ({ term })),
      warnings: [failureWarning(fit, names)],
      detail: () => ({ names, curves: [] }),
    };
  }
  const fitted = fittedOf(fit.hazard, sample);
  const differences = fit.hazard.parameters.map((value) => value / model.unit);
  const excess = linearPredictor(covariates, differences, new Float64Array(weight.length));
  const curves = survivalCurves(sample, differences, excess);
  return {
    n: sum(weight),
    iterations: fit.iterations,
    converged: true,
    estimates: [
      ...limitedAs(options.interval, effectRows(sample, fit, model.unit, options.level)),
      ...jointRows(covariates, (chosen) => waldStatistic(fitted, chosen)),
      ...visitPredictionRows(curves, targets, options),
    ],
    warnings: [...rareLevelWarnings(covariates, weight), ...unvisitedWarnings(curves.times, options.at)],
    detail: () => ({
      names,
      curves: sample.converted ? [] : visitPredictionLayers(curves, targets, options.curve),
      check: additivityCheck(sample, excess),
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
