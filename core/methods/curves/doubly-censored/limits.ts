// Standard errors and limits for the grouped estimator: P -+ z sqrt(J^-1) from the information J
// (Turnbull 1974, section 6), or the percentiles over resamples of subjects.
import {
  type Bootstrap,
  bootstrap,
  covarianceOf,
  standardDeviation,
  weightResampler,
} from "../../../inference/bootstrap.ts";
import {
  type Bounds,
  SHARES,
  percentiles,
  waldLimits,
  waldLimitsOn,
} from "../../../inference/limits.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { pick, tabulate } from "../../../numeric/vectors.ts";
import { recordDraws } from "../../../rounds/record.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import { inverseInformation } from "./covariance.ts";
import type { PeriodFit, Periods } from "./fit.ts";

export interface Request {
  at: number[];
  /** Where each time of `at` falls in `survival`. */
  steps: number[];
  level: number;
  /** Whether the whole covariance matrix is wanted. */
  joint: boolean;
}

export interface Uncertainty {
  points: ({ se: number } & Partial<Bounds>)[];
  covariance?: Float64Array;
}

export function informationLimits(
  periods: Periods,
  survival: Float64Array,
  interval: "wald" | "log-log",
  { steps, level, joint }: Request,
): Uncertainty {
  const covariance = inverseInformation(periods, survival);
  const points = steps.map((step) => {
    const se = Math.sqrt(covariance(step, step));
    if (!(se > 0)) return { se };
    return interval === "wald"
      ? { se, ...waldLimits(survival[step], se, level, SHARES) }
      : { se, ...waldLimitsOn(interval, survival[step], se, level) };
  });
  const size = steps.length;
  const entry = (k: number): number => covariance(steps[Math.floor(k / size)], steps[k % size]);
  return { points, covariance: joint ? tabulate(size * size, entry) : undefined };
}

export function percentileLimits(
  periods: Periods,
  refit: (weight: Float64Array) => PeriodFit,
  count: number,
  { at, steps, level, joint }: Request,
): Rounds<Bootstrap<Uncertainty>> {
  const resample = weightResampler(periods.weight);
  const draw = (random: Random): Float64Array | undefined => {
    const { survival, converged } = refit(resample(random));
    return converged ? pick(survival, steps) : undefined;
  };
  const summarise = (columns: Float64Array[]): Uncertainty => {
    const covariance = joint ? covarianceOf(columns) : undefined;
    const points = columns.map((column) => {
      const se = standardDeviation(column);
      return se > 0 ? { se, ...percentiles(column, level) } : { se };
    });
    return { points, covariance };
  };
  return bootstrap(count, draw, summarise, { record: recordDraws("survival", at) });
}
