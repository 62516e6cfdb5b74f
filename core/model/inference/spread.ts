// The spread of a model's estimates beyond its information: from resamples, and from the error of
// a test's validation.
import {
  type Bootstrap,
  bootstrap,
  covarianceOf,
  weightResampler,
} from "../../inference/bootstrap.ts";
import { raoWuWeights } from "../../inference/survey.ts";
import { drawAccuracy, uncertainShares } from "../../inference/validation.ts";
import type { Random } from "../../numeric/probability/random.ts";
import type { Rounds } from "../../rounds/rounds.ts";
import type { Cohort } from "../cohort.ts";
import type { Estimand, Model, Point } from "../fit.ts";
import type { Terms } from "./coefficients.ts";
import { type ResampledLimits, byPercentiles, rangeOf } from "./estimands.ts";
import type { Units } from "./variance.ts";
import type { CohortOptions } from "../options.ts";
import type { Covariates } from "../terms/covariates.ts";

export type Options = Omit<CohortOptions, "covariates"> & {
  curve?: "cdf" | "survival";
  quantileInterval?: string;
};

/** What inference needs to know of a sample. */
export interface Subjects extends Units, Pick<Cohort, "accuracy" | "paths"> {
  covariates: Terms & Pick<Covariates, "columns" | "variables">;
}

export interface Spread {
  covariance?: Float64Array;
  /** Of the estimands, if they come from resamples. */
  limits?: ResampledLimits[];
}

/**
 * Adds what validation counts leave unknown: for each share, the square of how far the parameters move
 * as it moves by its standard deviation. Undefined if a fit at a nearby accuracy fails.
 */
export function withValidation<Own extends Point, Sample extends Subjects>(
  covariance: Float64Array,
  near: Own,
  modelOf: (sample: Sample) => Model<Own>,
  sample: Sample,
  options: Options,
): Float64Array | undefined {
  const { accuracy, weight } = sample;
  const size = near.parameters.length;
  for (const { key, sd } of uncertainShares(options)) {
    const shares = [
      accuracy![key] - sd / 4,
      Math.min(accuracy![key] + sd / 4, (accuracy![key] + 1) / 2),
    ];
    const [low, high] = shares.map((share) =>
      modelOf({ ...sample, accuracy: { ...accuracy!, [key]: share } }).fit({ weight, near }),
    );
    if (!low.converged || !high.converged) return undefined;
    const move = high.point.parameters.map(
      (value, j) => ((value - low.point.parameters[j]) * sd) / (shares[1] - shares[0]),
    );
    covariance = covariance.map((value, k) => value + move[Math.floor(k / size)] * move[k % size]);
  }
  return covariance;
}

/** A draw is the parameters, then the range of each estimand. */
export function resampledSpread<Own extends Point, Sample extends Subjects>(
  model: Model<Own>,
  modelOf: (sample: Sample) => Model<Own>,
  near: Own,
  estimands: Estimand[],
  sample: Sample,
  options: Options,
): Rounds<Bootstrap<Spread>> {
  const { survey, accuracy } = sample;
  const { replicates, level } = options;
  const resample = survey
    ? (random: Random) => raoWuWeights(survey, random)
    : weightResampler(sample.weight, sample.clusters);
  const validated = uncertainShares(options).length > 0;
  const refit = (random: Random): Float64Array | undefined => {
    const weight = resample(random);
    const own = validated
      ? modelOf({ ...sample, accuracy: drawAccuracy(options, accuracy!, random) })
      : model;
    const { converged, point } = own.fit({ weight, near });
    if (!converged) return undefined;
    const ranges = [...own.baseline(point), ...own.predictions(point, near, weight)].flatMap(
      rangeOf,
    );
    return Float64Array.from([...point.parameters, ...ranges]);
  };
  const count = near.parameters.length;
  const summarise = (columns: Float64Array[]): Spread => ({
    covariance: covarianceOf(columns.slice(0, count)),
    limits: estimands.map((estimand, k) =>
      byPercentiles(estimand, columns[count + 2 * k], columns[count + 2 * k + 1], level),
    ),
  });
  return bootstrap(replicates, refit, summarise, { blockSize: 10 });
}
