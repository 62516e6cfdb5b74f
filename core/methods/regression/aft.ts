// What covariates do to the event time itself, with no model for its law: log T = coefficients'x + error.
// Assumes errors independent of the covariates and the visits. Huang and Wellner (1997, sections 3.3 and 4.3).
import * as z from "zod";
import { linearPredictor } from "../../data/shapes/covariates.ts";
import { columnOfEnd } from "../../data/shapes/outcome.ts";
import { exp, log } from "../../numeric/math.ts";
import { dot, sum } from "../../numeric/vectors.ts";
import { once } from "../../study/rounds.ts";
import { type StepCdf, cdfAt, stepCdf } from "../curves/step-cdf.ts";
import { defineMethod } from "../method.ts";
import { at, curve, level, replicateCount } from "../options.ts";
import { ResidualProfile, searchProfile } from "./aft-search.ts";
import { coefficientRows, ratioRows, unboundedWarning } from "./coefficients.ts";
import { checkLayers } from "./model-check.ts";
import { covariates, profiles, quantiles, reference } from "./options.ts";
import { readPositiveIntervals } from "./parametric.ts";
import type { Bootstrap } from "../bootstrap.ts";
import { bootstrapCoefficients } from "./resampling.ts";
import { readPredictors } from "./sample.ts";
import {
  PREDICTION_ROWS,
  type StepDetail,
  baselineRows,
  predictionLayers,
  predictionRows,
  presentSteps,
} from "./step-predictions.ts";

const HEURISTIC =
  "The limits and p-values are heuristic: no limit law is known for this estimate, nor whether the bootstrap works for it.";
const ON_A_GRID =
  "Most visits fall on a few common times. The profile likelihood then favours shifts that make intervals overlap, and may not find the effect. Prefer parametric.";

export const aft = defineMethod({
  name: "aft",
  summary: "By what factor covariates stretch the event time, with no model for its law.",
  description: `The accelerated failure time model by maximum profile likelihood. A positive coefficient means later events. The
errors must be independent of the covariates and the visits, and visit times should vary between subjects. The profile is a step
function with many local maxima: one coefficient is found on a grid, as the middle of the highest plateau; several by a seeded
search from several starts, which may miss the highest. Exact times are refused, as they say nothing to this likelihood. No limit
law is known, so there are no limits by default, and those of \`interval: bootstrap\` are heuristic. For limits that rest on
theory use \`parametric\`, or \`linear\` on the log of current status times.

Rows: each coefficient, and its \`time_ratio\`, named in \`series\`. ${PREDICTION_ROWS}`,
  data: "Intervals or current status, none exact or negative; covariates; weights; `cluster`, for the bootstrap.",
  citation: "Huang and Wellner (1997); Cosslett (1983)",
  example: "{ method: aft, covariates: [arm], interval: bootstrap }",
  options: z.strictObject({
    covariates,
    reference,
    interval: z
      .enum(["none", "bootstrap"])
      .default("none")
      .describe("`bootstrap` gives normal limits from the spread of resampled estimates."),
    level,
    replicates: replicateCount(200),
    profiles,
    at: at.describe(
      "Where each profile's curve is reported; by default at the right end of each support interval.",
    ),
    curve,
    quantiles,
  }),
  extendable: true,

  read(input, options) {
    const intervals = readPositiveIntervals(input);
    const { left, right, weight } = intervals;
    input.require(
      columnOfEnd(input, "right"),
      (i) => left[i] < right[i],
      () => "This event time is exact, and the profile likelihood cannot learn from exact times.",
      "Use parametric, or cox.",
    );
    const ends = [...left, ...right].filter(Number.isFinite);
    const distinct = new Set(ends).size;
    if (distinct < 20 && distinct < ends.length / 4) input.warn(ON_A_GRID);
    return {
      ...intervals,
      ...readPredictors(input, options, weight, { clusters: options.interval === "bootstrap" }),
    };
  },

  *analyse(sample, options) {
    const { covariates, weight } = sample;
    const { names } = covariates;
    const profile = new ResidualProfile(sample);
    const { coefficients, unbounded, iterations } = yield* once((random) => ({
      ...searchProfile(profile, random),
      iterations: profile.evaluations,
    }));
    const { cells, mass, loglik, converged } = profile.fit(coefficients);
    const diagnostics = {
      n: sum(weight),
      loglik,
      iterations,
      converged: converged && unbounded.length === 0,
    };
    if (unbounded.length > 0) {
      const warnings = [unboundedWarning(unbounded.map((j) => names[j]))];
      const detail = (): StepDetail => ({ names, curves: [], check: [] });
      return { ...diagnostics, estimates: names.map((term) => ({ term })), warnings, detail };
    }

    let bootstrap: Bootstrap<Float64Array> = { warnings: [] };
    if (options.interval === "bootstrap") {
      bootstrap = yield* bootstrapCoefficients(sample, options.replicates, (resample, random) => {
        const found = searchProfile(new ResidualProfile(resample), random);
        return found.unbounded.length === 0 ? found.coefficients : undefined;
      });
    }
    const rows = coefficientRows(
      covariates,
      { parameters: coefficients, covariance: bootstrap.summary },
      options.level,
    );

    const errors = stepCdf(cells, mass, { origin: -Infinity });
    const curveOf = ({ values }: { values: Float64Array }): StepCdf => {
      const times = (ends: number[]): number[] => ends.map((end) => exp(end + dot(values, coefficients)));
      return { ...errors, from: times(errors.from), to: times(errors.to) };
    };
    const estimates = [
      ...rows,
      ...ratioRows(rows, "time_ratio"),
      ...predictionRows(sample.targets, curveOf, options),
      ...baselineRows(
        curveOf({ values: covariates.centre.map((centre, j) => -centre / covariates.scale[j]) }),
        null,
      ),
    ];
    const detail = (): StepDetail => {
      const predictor = linearPredictor(covariates, coefficients, new Float64Array(weight.length));
      const check = checkLayers(
        sample,
        predictor,
        (row) => (time) => cdfAt(errors, log(time) - predictor[row]),
      );
      return { names, curves: predictionLayers(sample, curveOf, options.curve), check };
    };
    const warnings = [...(bootstrap.summary ? [HEURISTIC] : []), ...bootstrap.warnings];
    return { ...diagnostics, estimates, warnings, detail };
  },

  present: (fits, options) => presentSteps(fits, options, "time_ratio", "the accelerated failure time model"),
});
