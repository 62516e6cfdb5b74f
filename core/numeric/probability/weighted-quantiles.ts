// The quantile p of n values lies at the rank 1 + (n - 1) p, as in R's default.
import { countAtMost, order } from "../sort.ts";
import { type Numbers, pick, runningSums } from "../vectors.ts";

/**
 * Quantiles by linear interpolation (Hyndman and Fan's type 7) of values that stand for
 * `frequency` each.
 */
export function weightedQuantiles(values: Numbers, frequency: Numbers, shares: number[]): number[] {
  const rows = order(values);
  const [sorted, cumulative] = [pick(values, rows), runningSums(pick(frequency, rows))];
  const ranked = (rank: number): number =>
    sorted[Math.min(countAtMost(cumulative, rank), sorted.length - 1)];
  return shares.map((share) => {
    const position = Math.max(0, (cumulative.at(-1) ?? 0) - 1) * share;
    const rank = Math.floor(position);
    return ranked(rank) + (position - rank) * (ranked(rank + 1) - ranked(rank));
  });
}

/** Up to `count` evenly spaced quantiles, distinct and strictly inside a range. */
export function quantileKnots(
  values: Numbers,
  frequency: Numbers,
  count: number,
  [first, last]: readonly [number, number],
): number[] {
  const shares = Array.from({ length: count }, (_, k) => (k + 1) / (count + 1));
  const knots = new Set(weightedQuantiles(values, frequency, shares));
  return [...knots].filter((knot) => knot > first && knot < last);
}
