// The bootstrap of a smooth curve that has no scale to studentize with: the percentiles of the
// resamples' curves F*, or Wald limits with se^2 = the mean of (F* - F)^2 (Groeneboom and Hendrickx
// 2017, equation 4.11). Its use for intervals with two ends is our own.
import { type Bootstrap, bootstrap } from "../../inference/bootstrap.ts";
import { mapLimits, percentiles, waldLimits } from "../../inference/limits.ts";
import { square } from "../../numeric/math.ts";
import type { Random } from "../../numeric/probability/random.ts";
import { sum } from "../../numeric/vectors.ts";
import { recordDraws } from "../../rounds/record.ts";
import type { Rounds } from "../../rounds/rounds.ts";
import { formatValue, listOf } from "../../text.ts";
import { type CurveName, type Limits, boundedAs } from "./smle-curve.ts";

interface Resampling {
  curve: CurveName;
  replicates: number;
  level: number;
}

/**
 * The curve of a resample: NaN where it has no hazard, since nobody is at risk. Undefined if its
 * fit did not converge.
 */
export type DrawCurve = (random: Random) => Float64Array | undefined;

export function percentileLimits(
  draw: DrawCurve,
  at: number[],
  { curve, replicates, level }: Resampling,
): Rounds<Bootstrap<Limits[]>> {
  const limits = (draws: Float64Array): Limits => {
    const values = draws.map((value) => (Number.isNaN(value) ? Infinity : value));
    const bounded = mapLimits(percentiles(values, level), (limit) => boundedAs(curve, limit));
    return bounded.lower < Infinity ? bounded : { lower: NaN, upper: NaN };
  };
  return bootstrap(replicates, draw, (columns) => columns.map(limits), {
    record: recordDraws("draw", at),
  });
}

/** Wald limits around `centre`, from the resamples' root mean square distance from `estimate`. */
export function resampledWaldLimits(
  draw: DrawCurve,
  at: number[],
  estimate: Float64Array,
  options: Resampling,
  centre = estimate,
): Rounds<Bootstrap<Limits[]>> {
  const error = (draws: Float64Array, point: number): number =>
    Math.sqrt(sum(draws.map((value) => square(value - estimate[point]))) / draws.length);
  const limits = (columns: Float64Array[]): Limits[] =>
    boundedWaldLimits(centre, columns.map(error), options);
  return bootstrap(options.replicates, draw, limits, { record: recordDraws("draw", at) });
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
