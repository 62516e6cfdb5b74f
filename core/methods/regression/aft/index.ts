// What covariates do to the event time itself, with no model for its law: log T = coefficients'x + error.
// Assumes errors independent of the covariates and the visits. Huang and Wellner (1997, sections 3.3 and 4.3).
import * as z from "zod";
import { columnOfEnd } from "../../../data/shapes/outcome.ts";
import {
  type Bootstrap,
  bootstrap,
  covarianceOf,
  weightResampler,
} from "../../../inference/bootstrap.ts";
import { effectRows, unboundedWarning } from "../../../model/inference/coefficients.ts";
import { onCurve } from "../../../model/inference/estimands.ts";
import { noFit } from "../../../model/inference/no-fit.ts";
import { type Subjects, drawnSubjects } from "../../../model/inference/resampling.ts";
import { contrasts, covariates, profiles, quantiles, reference } from "../../../model/options.ts";
import { type CurveDetail, presentRegression } from "../../../model/reporting/presenting.ts";
import {
  type CurveOf,
  STEP_CAPTION,
  baselineRows,
  predictionTimes,
  stepDetail,
  stepPredictions,
} from "../../../model/reporting/step-predictions.ts";
import { readPositiveIntervals, readPredictors } from "../../../model/sample.ts";
import { stepCdf } from "../../../npmle/step-cdf.ts";
import { exp } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { dot, sum } from "../../../numeric/vectors.ts";
import { curve, level, replicateCount } from "../../../options/common.ts";
import type { Fit } from "../../../results/fit.ts";
import { type Rounds, once } from "../../../rounds/rounds.ts";
import { defineMethod } from "../../method.ts";
import { ResidualProfile, searchProfile } from "./search.ts";

const ON_A_GRID =
  "Most visits fall on a few common times. The profile likelihood then favours shifts that make intervals overlap, and may not find the effect. Prefer parametric.";

export const aft = defineMethod({
  name: "aft",
  summary: "By what factor covariates stretch the event time, with no model for its law.",
  data: "Intervals or current status, none exact or negative; covariates; weights; `cluster`, for the bootstrap.",
  citation: "Huang and Wellner (1997); Cosslett (1983)",
  example: "{ method: aft, covariates: [arm] }",
  options: z.strictObject({
    covariates,
    reference,
    contrasts,
    interval: z
      .enum(["none", "bootstrap", "coarse-bootstrap"])
      .optional()
      .describe(
        "`bootstrap` gives normal limits from the spread of resampled estimates. `coarse-bootstrap` searches each resample less finely; it is the default, unless weights are fractions.",
      ),
    level,
    replicates: replicateCount(200),
    profiles,
    at: predictionTimes,
    curve,
    quantiles,
  }),
  extendable: true,

  estimands: () => ({ coefficients: "aft" }),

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
    const isWhole = weight.every(Number.isInteger);
    if (!isWhole && !options.interval)
      input.warn("There are no limits, since resampling needs whole-number weights.");
    const resampled = options.interval ? options.interval !== "none" : isWhole;
    return {
      ...intervals,
      ...readPredictors(input, options, weight, { clusters: resampled }),
      resampled,
    };
  },

  *analyse(sample, options): Rounds<Fit<CurveDetail>> {
    const { names } = sample.covariates;
    const n = sum(sample.weight);
    const profile = new ResidualProfile(sample);
    const { coefficients, unbounded, iterations } = yield* once((random) => ({
      ...searchProfile(profile, random),
      iterations: profile.evaluations,
    }));
    const { cells, mass, loglik, converged } = profile.fit(coefficients);
    if (unbounded.length > 0)
      return {
        ...noFit(names, n, unboundedWarning(unbounded.map((j) => names[j]))),
        loglik,
        iterations,
      };

    const { summary: covariance, warnings }: Bootstrap<Float64Array> = sample.resampled
      ? yield* resampledCovariance(sample, options.replicates, options.interval !== "bootstrap")
      : { warnings: [] };
    const fitted = { parameters: coefficients, covariance };

    const errors = stepCdf(cells, mass, { origin: -Infinity });
    const curveOf: CurveOf = ({ values }) => {
      const times = (ends: number[]): number[] =>
        ends.map((end) => exp(end + dot(values, coefficients)));
      return { ...errors, from: times(errors.from), to: times(errors.to) };
    };
    const estimates = [
      ...effectRows(sample.covariates, fitted, options.level, "time_ratio"),
      ...stepPredictions(sample.targets, curveOf, options).map(({ row }) =>
        onCurve(options.curve, row),
      ),
      ...baselineRows(sample, curveOf),
    ];
    const detail = (): CurveDetail => stepDetail(sample, coefficients, curveOf, options.curve);
    return { n, loglik, iterations, converged, estimates, warnings, detail };
  },

  present: (fits, options) =>
    presentRegression(fits, options, {
      ratio: "time_ratio",
      caption: STEP_CAPTION,
      assumption: "the accelerated failure time model",
    }),
});

function resampledCovariance(
  sample: Subjects,
  count: number,
  coarse: boolean,
): Rounds<Bootstrap<Float64Array>> {
  const resample = weightResampler(sample.weight, sample.clusters);
  const refit = (random: Random): Float64Array | undefined => {
    const { coefficients, unbounded } = searchProfile(
      new ResidualProfile(drawnSubjects(sample, resample(random)), coarse),
      random,
    );
    return unbounded.length === 0 ? coefficients : undefined;
  };
  return bootstrap(count, refit, covarianceOf, { blockSize: 10 });
}
