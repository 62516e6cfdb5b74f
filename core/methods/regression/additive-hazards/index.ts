// By how many events per unit of time a covariate raises the hazard. Assumes hazards that add. Where
// every visit is recorded, the wait for each follows a Cox model (Wang, Sun and Tong 2010); else the
// likelihood of the intervals is maximised (Zeng, Cai and Shen 2006).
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
  pairRows,
  readStagedSample,
  timeVarying,
  visitEffects,
} from "../../../model/additive/shared.ts";
import {
  coefficientRows,
  hypothesisRows,
  limitedAs,
} from "../../../model/inference/coefficients.ts";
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
import { countAtMost, distinctValues } from "../../../numeric/sort.ts";
import { dot, finiteRange, grid, sum, tabulate } from "../../../numeric/vectors.ts";
import { at, curve, level, refuseUnused } from "../../../options/common.ts";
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
import { fitLikelihood, timeInPieces } from "./likelihood.ts";

const CURVE_STEPS = 2000;
const UNDETERMINED =
  "The intervals do not determine the hazard differences, as when a group has no events, or no visit finds anyone of it event-free. Merge levels or leave the covariate out.";
const VISIT_OPTIONS = ["visitEffects", "conversion", "countMadeUp", "atRiskFrom"] as const;

/** It has no default in the schema, since setting it chooses the model for visits. */
function ofVisits<Values extends z.ZodType>(
  values: Values,
  { description }: z.ZodType,
  usual: string,
): z.ZodOptional<Values> {
  return values
    .optional()
    .describe(`${description} For \`model: visits\`; by default \`${usual}\`.`);
}

const options = z.strictObject({
  covariates,
  reference,
  contrasts,
  model: z
    .enum(["visits", "likelihood"])
    .optional()
    .describe(
      "`visits` models the wait for each visit, and `likelihood` the intervals alone. By default `likelihood` if there are only intervals or visits stop at the event, unless an option of `visits` is set.",
    ),
  timeVarying,
  visitEffects: ofVisits(visitEffects.unwrap(), visitEffects, "common"),
  conversion: ofVisits(conversion, conversion, "from-zero"),
  countMadeUp: ofVisits(countMadeUp, countMadeUp, "false"),
  atRiskFrom: ofVisits(atRiskFrom.unwrap(), atRiskFrom, "after-visit"),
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
type Sample = StagedSample & { targets: Profile[]; model: keyof typeof MODELS };

interface Detail {
  names: string[];
  curves: Layer[];
  additivity?: AdditivityCheck;
}

const MODELS = { visits: byVisits, likelihood: byLikelihood };

export const additiveHazards = defineMethod({
  name: "additive-hazards",
  summary: "By how many events per unit of time covariates raise the hazard.",
  data: `${STAGED_DATA}; covariates; weights; \`cluster\`.`,
  citation: "Wang, Sun and Tong (2010); Zeng, Cai and Shen (2006)",
  example: "{ method: additive-hazards, covariates: [arm, age] }",
  options,
  estimands: () => ({ coefficients: "additive" }),

  read(input, chosen): Sample {
    const { conversion = "from-zero", countMadeUp = false } = chosen;
    if (input.reading.deaths)
      input.refuse(
        "This method models the visits, and a death is none.",
        "Use cox or parametric with `deaths`.",
      );
    if (chosen.model === "likelihood")
      refuseUnused(options, chosen, [...VISIT_OPTIONS], "model: likelihood");
    const visits = readStagedSample(input, { ...chosen, conversion, countMadeUp });
    const isSet = VISIT_OPTIONS.some((key) => chosen[key] !== undefined);
    const model = chosen.model ?? (visits.dependOnEvent && !isSet ? "likelihood" : "visits");
    if (model === "visits") for (const warning of visits.warnings) input.warn(warning);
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
    const predicts = chosen.at !== undefined || chosen.profiles !== undefined;
    if (chosen.timeVarying && predicts)
      input.fail(
        "Predicted curves need fixed covariates.",
        "Leave out `at` and `profiles`, or `timeVarying`.",
      );
    if (model === "visits" && visits.converted && predicts)
      input.fail(
        "Predicted curves need the real visits.",
        "Give visit1 and visit2, or use model: likelihood.",
      );
    const { clusters } = readGroupings(input, chosen, { clusters: true });
    const { covariates, weight } = visits;
    const targets = chosen.timeVarying
      ? []
      : readProfiles(input, covariates, chosen.profiles, weight);
    return { ...visits, clusters, targets, model };
  },

  analyse: (sample, options) => MODELS[sample.model](sample, options),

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

function* byVisits(sample: Sample, options: Options): Rounds<Fit<Detail>> {
  const { covariates, weight, targets } = sample;
  const { names } = covariates;
  const n = sum(weight);
  const { visitEffects = "common", atRiskFrom = "after-visit" } = options;
  const model = stageModel(sample, { visitEffects, atRiskFrom });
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

function* byLikelihood(sample: Sample, options: Options): Rounds<Fit<Detail>> {
  const { covariates, weight, targets } = sample;
  const { names } = covariates;
  const n = sum(weight);
  const fit = yield* once(() => fitLikelihood(sample));
  const { parameters, covariance, starts, unit, loglik, iterations } = fit;
  if (!fit.converged || !covariance) return noFit(names, n, UNDETERMINED);
  const perTime = { ...covariates, scale: covariates.scale.map((value) => value * unit) };
  // The rows of the model for visits stay, empty.
  const labels = [...names, ...names.map((name) => `visit: ${name}`)];
  const pairs = tabulate(labels.length * labels.length, (entry) => {
    const [j, k] = [Math.floor(entry / labels.length), entry % labels.length];
    if (Math.max(j, k) >= names.length) return NaN;
    return covariance[j * parameters.length + k] / (perTime.scale[j] * perTime.scale[k]);
  });
  const estimates = limitedAs(options.interval, [
    ...coefficientRows(perTime, fit, options.level),
    ...names.map((series) => ({ term: "visit_effect", series })),
    ...hypothesisRows(perTime, fit, options.level),
    ...(options.covariance ? pairRows(labels, pairs) : []),
  ]);
  const rowsOf = (i: number): number[] => sample.paths[i].map(({ row }) => row);
  const warnings = sample.clusters ? rareLevelWarnings(covariates, sample, rowsOf) : [];
  const found = { n, loglik, iterations, converged: true, estimates, warnings };
  if (options.timeVarying) return { ...found, detail: () => ({ names, curves: [] }) };

  const hazards = parameters.map((value) => value / unit);
  const [differences, rates] = [hazards.subarray(0, names.length), hazards.subarray(names.length)];
  const last = finiteRange(sample.left, sample.right)[1];
  const asked = (options.at ?? []).filter((time) => time > 0 && time < last);
  const times = distinctValues([0], grid(0, last, CURVE_STEPS), asked);
  const baseline = times.map((time) => dot(rates, timeInPieces(starts, 0, time)));
  const curves: VisitCurves = {
    times,
    survival: (values) =>
      times.map((time, k) => exp(-baseline[k] - time * dot(values, differences))),
  };
  return {
    ...found,
    estimates: [...estimates, ...visitPredictionRows(curves, targets, options)],
    warnings: [...warnings, ...unvisitedWarnings(times, options.at)],
    detail: () => ({
      names,
      curves: visitPredictionLayers(curves, targets, options.curve),
      additivity: additivityCheck(
        sample,
        linearPredictor(covariates, differences, new Float64Array(weight.length)),
      ),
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
  const times = distinctValues(waits.map(({ stop }) => stop));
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
