// The bootstrap of a smooth curve that has no scale to studentize with.
import { mapLimits, percentiles, waldLimits } from "../../inference/limits.ts";
import { square } from "../../numeric/math.ts";
import type { Random } from "../../numeric/probability/random.ts";
import { sum } from "../../numeric/vectors.ts";
import { refuse } from "../../results/errors.ts";
import { byElement } from "../../rounds/folds.ts";
import { recordDraws } from "../../rounds/record.ts";
import { type Rounds, replicates } from "../../rounds/rounds.ts";
import { formatValue, listOf } from "../../text.ts";
import { type CurveName, type Limits, boundedAs } from "./smle-curve.ts";

interface Resampling {
  curve: CurveName;
  replicates: number;
  level: number;
}

/** The curve of a resample: NaN where it has no hazard, since nobody is at risk. */
export type DrawCurve = (random: Random) => Float64Array;

export function percentileLimits(
  draw: DrawCurve,
  at: number[],
  { curve, replicates: count, level }: Resampling,
): Rounds<Limits[]> {
  const limits = (draws: Float64Array): Limits => {
    const values = draws.map((value) => (Number.isNaN(value) ? Infinity : value));
    const bounded = mapLimits(percentiles(values, level), (limit) => boundedAs(curve, limit));
    return bounded.lower < Infinity ? bounded : { lower: NaN, upper: NaN };
  };
  return replicates(count, draw, byElement(limits), { record: recordDraws("draw", at) });
}

/** The root mean square distance of the resamples' curves from the estimate. */
export function bootstrapErrors(
  draw: DrawCurve,
  at: number[],
  estimate: Float64Array,
  count: number,
): Rounds<number[]> {
  const error = (draws: Float64Array, point: number): number =>
    Math.sqrt(sum(draws.map((value) => square(value - estimate[point]))) / count);
  return replicates(count, draw, byElement(error), { record: recordDraws("draw", at) });
}

export function boundedWaldLimits(
  estimate: Float64Array,
  errors: ArrayLike<number>,
  { curve, level }: Omit<Resampling, "replicates">,
): Limits[] {
  return Array.from(estimate, (value, i) => ({
    se: errors[i],
    ...mapLimits(waldLimits(value, errors[i], level), (limit) => boundedAs(curve, limit)),
  }));
}

/** Limits from resamples that were not fitted to the end would look like any others. */
export function requireConverged<Fit extends { converged: boolean }>(fit: Fit): Fit {
  if (fit.converged) return fit;
  return refuse(
    "The fit to a resample did not converge.",
    "Try another seed, or leave the resampling out.",
  );
}

/**
 * Limits without width would pass for certainty. At `fixed` times the curve is known beforehand.
 */
export function collapseWarnings(
  at: number[],
  limits: Limits[],
  fixed: readonly number[] = [],
): string[] {
  const collapsed = at.filter(
    (time, i) => limits[i]?.lower >= (1 - 1e-9) * limits[i]?.upper && !fixed.includes(time),
  );
  return collapsed.length > 0
    ? [
        `Near ${listOf(collapsed.map(formatValue), 3)} the resamples all agree, as when all subjects have the same status: the intervals there are too narrow.`,
      ]
    : [];
}
