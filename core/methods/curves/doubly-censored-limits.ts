// Standard errors and limits for the grouped estimator: from the information, or by resampling subjects.
import { InputError } from "../../errors.ts";
import { criticalValue } from "../../numeric/distributions.ts";
import { clamp, exp, log, pow } from "../../numeric/math.ts";
import { resampler } from "../../numeric/resample.ts";
import { dot, pick, sum, tabulate } from "../../numeric/vectors.ts";
import { collect } from "../../study/folds.ts";
import { recordDraws } from "../../study/record.ts";
import { type Rounds, replicates } from "../../study/rounds.ts";
import { percentiles } from "../limits.ts";
import { type Covariance, inverseInformation } from "./doubly-censored-covariance.ts";
import type { PeriodFit, Periods } from "./doubly-censored-fit.ts";

export interface Request {
  at: number[];
  /** Where each time of `at` falls in `survival`. */
  steps: number[];
  level: number;
  /** Whether the whole covariance matrix is wanted. */
  joint: boolean;
}

export interface Uncertainty {
  points: { se: number; lower?: number; upper?: number }[];
  covariance?: Float64Array;
  /** Resamples whose fit did not converge. */
  failed: number;
}

const SCALES = {
  wald: (survival: number, margin: number) => clamp(survival + margin, 0, 1),
  "log-log": (survival: number, margin: number) => pow(survival, exp(margin / (survival * log(survival)))),
};

const matrixOf = (size: number, entry: Covariance): Float64Array =>
  tabulate(size * size, (k) => entry(Math.floor(k / size), k % size));

export function informationLimits(
  periods: Periods,
  survival: Float64Array,
  scale: keyof typeof SCALES,
  { steps, level, joint }: Request,
): Uncertainty {
  const covariance = inverseInformation(periods, survival);
  const critical = criticalValue(level);
  const points = steps.map((step) => {
    const se = Math.sqrt(covariance(step, step));
    const limit = (sign: number): number => SCALES[scale](survival[step], sign * critical * se);
    return se > 0 ? { se, lower: limit(-1), upper: limit(1) } : { se };
  });
  const matrix = joint ? matrixOf(steps.length, (i, j) => covariance(steps[i], steps[j])) : undefined;
  return { points, covariance: matrix, failed: 0 };
}

export function percentileLimits(
  periods: Periods,
  refit: (weight: Float64Array) => PeriodFit,
  count: number,
  { at, steps, level, joint }: Request,
): Rounds<Uncertainty> {
  const resample = resampler(periods.weight);
  const weight = new Float64Array(periods.weight.length);

  const summarise = (draws: Float64Array[]): Uncertainty => {
    const kept = draws.filter((draw) => !Number.isNaN(draw[0]));
    if (kept.length < 2) {
      const cause = "Fewer than two resamples could be fitted.";
      throw new InputError({ cause, remedy: "Raise `replicates` or `maxIterations`." });
    }
    const columns = steps.map((_, i) => tabulate(kept.length, (draw) => kept[draw][i]));
    const centred = columns.map((column) => {
      const mean = sum(column) / column.length;
      return column.map((value) => value - mean);
    });
    const covariance: Covariance = (i, j) => dot(centred[i], centred[j]) / (kept.length - 1);
    const points = columns.map((column, i) => {
      const se = Math.sqrt(covariance(i, i));
      return se > 0 ? { se, ...percentiles(column, level) } : { se };
    });
    const matrix = joint ? matrixOf(steps.length, covariance) : undefined;
    return { points, covariance: matrix, failed: draws.length - kept.length };
  };

  return replicates(
    count,
    (random) => {
      resample(random, weight);
      const { survival, converged } = refit(weight);
      return converged ? pick(survival, steps) : new Float64Array(steps.length).fill(NaN);
    },
    collect(summarise),
    { record: recordDraws("survival", at) },
  );
}
