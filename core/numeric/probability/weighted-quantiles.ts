// The quantile p of n values lies at the rank 1 + (n - 1) p, as in R's default.
import { countAtMost } from "../sort.ts";

/**
 * Quantiles by linear interpolation (Hyndman and Fan's type 7) of sorted values that stand for
 * `frequency` each.
 */
export function weightedQuantiles(
  sorted: Float64Array,
  frequency: Float64Array,
  shares: number[],
): number[] {
  const cumulative = new Float64Array(sorted.length);
  for (let i = 0, total = 0; i < sorted.length; i++) cumulative[i] = total += frequency[i];
  const ranked = (rank: number): number =>
    sorted[Math.min(countAtMost(cumulative, rank), sorted.length - 1)];
  return shares.map((share) => {
    const position = Math.max(0, (cumulative.at(-1) ?? 0) - 1) * share;
    const rank = Math.floor(position);
    return ranked(rank) + (position - rank) * (ranked(rank + 1) - ranked(rank));
  });
}
