// Neyman's (1937) smooth test, for intervals. Under the law, U = F0(T) is uniform; the alternative
// tilts its density by a quadratic. A subject's score for the power j is
//
//   E(U^j | its interval) - 1 / (j + 1),
//
// which looks only at the times that were seen. With s these scores and those of any fitted
// parameters, the statistic is (sum of s)' (sum of s s')^-1 (sum of s). Its limit law is a chi-square
// whatever the visits, so a parametric bootstrap needs only a rough model of them.
import type { Intervals } from "../../../data/shapes/ends.ts";
import { weightedDot } from "../../../numeric/linear/cross-products.ts";
import { square } from "../../../numeric/math.ts";
import { addScaled, dot, finiteRange, sum } from "../../../numeric/vectors.ts";
import type { NullFamily } from "./null-laws.ts";

/** In simulations a cubic found fewer wrong laws, and rejected more true ones. */
const DEGREE = 2;
/** Relative to its length, what must be left of a score that the earlier ones do not explain. */
const NEW_DIRECTION = 1e-6;

export interface SmoothStatistic {
  statistic: number;
  /** The directions in which the data can depart from the law. */
  df: number;
}

export function smoothStatistic(
  sample: Intervals,
  family: NullFamily,
  parameters: number[],
  fitted: boolean,
): SmoothStatistic {
  const { weight } = sample;
  // An exact time counts as a narrow interval.
  const [least, largest] = finiteRange(sample.left, sample.right);
  const margin = (time: number): number => 1e-4 * (family.signed ? largest - least || 1 : time);
  const left = sample.left.map((time, i) => (time < sample.right[i] ? time : time - margin(time)));
  const right = sample.right.map((time, i) => (sample.left[i] < time ? time : time + margin(time)));
  const placesAt = (values: number[]): Float64Array[] => {
    const cdf = family.cdf(values)!;
    return [left, right].map((ends) =>
      ends.map((end) => (Number.isFinite(end) ? cdf(end) : Number(end > 0))),
    );
  };
  const [from, to] = placesAt(parameters);
  // The statistic is at most n, which is its value if the law all but rules out a row.
  if (from.some((start, i) => !(start < to[i]))) return { statistic: sum(weight), df: DEGREE };

  const steps = (family.units?.(parameters) ?? parameters).map((unit) => 1e-4 * unit);
  const ofParameters = (fitted ? steps : []).map((step, j) => {
    const [up, down] = [step, -step].map((by) => placesAt(parameters.with(j, parameters[j] + by)));
    return from.map(
      (start, i) => (up[1][i] - up[0][i] - down[1][i] + down[0][i]) / (to[i] - start),
    );
  });
  // The sum of from^k to^(j - k) over k, which is j + 1 times the mean of U^j.
  const [sums, powers] = [from.map(() => 1), from.map(() => 1)];
  const ofPowers = Array.from({ length: DEGREE }, () =>
    from.map((start, i) => (sums[i] = sums[i] * to[i] + (powers[i] *= start)) - 1),
  );

  const directions: Float64Array[] = [];
  const result = { statistic: 0, df: 0 };
  for (const score of [...ofParameters, ...ofPowers]) {
    const before = weightedDot(score, score, weight);
    for (const other of directions) addScaled(score, -weightedDot(score, other, weight), other);
    const after = weightedDot(score, score, weight);
    if (!(after > square(NEW_DIRECTION) * before)) continue;
    directions.push(score.map((value) => value / Math.sqrt(after)));
    if (!ofPowers.includes(score)) continue;
    result.statistic += square(dot(score, weight)) / after;
    result.df++;
  }
  return result;
}
