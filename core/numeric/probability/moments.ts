// Means and variances in one pass. Two parts of sizes m and n merge by the textbook identity
//
//   squares = squares_1 + squares_2 + (mean_1 - mean_2)^2 m n / (m + n).
import { type Numbers, dot, sum } from "../vectors.ts";

/**
 * The count, mean and spread of a stream of numbers, in a form that can be stored and merged (Chan
 * et al. 1979).
 */
export interface Moments {
  count: number;
  mean: number;
  /** The sum of squared deviations from the mean. */
  squares: number;
}

export function noMoments(): Moments {
  return { count: 0, mean: 0, squares: 0 };
}

export function observe(moments: Moments, value: number): void {
  const deviation = value - moments.mean;
  moments.mean += deviation / ++moments.count;
  moments.squares += deviation * (value - moments.mean);
}

export function mergeMoments(into: Moments, other: Moments): void {
  if (other.count === 0) return;
  const share = other.count / (into.count + other.count);
  const gap = other.mean - into.mean;
  into.squares += other.squares + gap * gap * into.count * share;
  into.mean += gap * share;
  into.count += other.count;
}

/** NaN for fewer than two values. */
export function sampleVariance({ count, squares }: Moments): number {
  return count > 1 ? squares / (count - 1) : NaN;
}

export function standardErrorOfMean(moments: Moments): number {
  return Math.sqrt(sampleVariance(moments) / moments.count);
}

/** Of the weighted values taken as a distribution, so the variance is over the total weight. */
export function weightedMoments(
  values: Numbers,
  weight: Numbers,
): { mean: number; variance: number } {
  const total = sum(weight);
  const mean = dot(values, weight) / total;
  let squares = 0;
  for (let i = 0; i < values.length; i++)
    squares += weight[i] * (values[i] - mean) * (values[i] - mean);
  return { mean, variance: squares / total };
}
