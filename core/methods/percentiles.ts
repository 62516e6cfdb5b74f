// What every bootstrap's limits share.
import { orderStatistic } from "../numeric/sort.ts";
import { formatLevel, plural } from "../text.ts";

/** The central `level` of the draws. Reorders them. */
export function percentiles(draws: Float64Array, level: number): { lower: number; upper: number } {
  const tail = (1 - level) / 2;
  return { lower: orderStatistic(draws, tail), upper: orderStatistic(draws, 1 - tail) };
}

/** A limit should have five draws beyond it; the allowance is for rounding. */
export function tooFewForTails(count: number, level: number): boolean {
  return (count * (1 - level)) / 2 < 4.999;
}

export function fewResamplesWarnings(count: number, level: number): string[] {
  return tooFewForTails(count, level)
    ? [`${plural(count, "resample")} are too few for ${formatLevel(level)} limits.`]
    : [];
}
