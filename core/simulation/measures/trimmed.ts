// Trimmed means of a stream of positive numbers. The values are kept as the moments of narrow bins,
// which merge like any others. With the share g cut from each end, the Monte Carlo error is the
// textbook winsorized sd / ((1 - 2g) sqrt(n)). The binning is our own.
import { log, square } from "../../numeric/math.ts";
import type { Moments } from "../../numeric/probability/moments.ts";

/** The share that is cut from each end. */
const TRIM = 0.1;
const BINS_PER_LOG_UNIT = 100;

/** A design asks for a trimmed mean by the name of its measure. */
export function isTrimmed(measure: string): boolean {
  return measure.startsWith("trimmed_");
}

/** The name under which a value is observed: its measure's, then its bin's. */
export function binOf(measure: string, value: number): string {
  return `${measure}#${Math.round(BINS_PER_LOG_UNIT * log(value))}`;
}

/**
 * Its Monte Carlo error is from the winsorized variance. A bin that a cut passes through counts at
 * its mean, which is within 1%.
 */
export function trimmedMean(bins: Moments[]): { value: number; mcse: number; replicates: number } {
  const replicates = bins.reduce((total, { count }) => total + count, 0);
  const cut = Math.floor(TRIM * replicates);
  let before = 0;
  const kept = bins
    .toSorted((a, b) => a.mean - b.mean)
    .map(({ mean, count }) => {
      const inside = Math.min(before + count, replicates - cut) - Math.max(before, cut);
      before += count;
      return { mean, count: inside };
    })
    .filter(({ count }) => count > 0);
  const average = (parts: typeof kept, of: (mean: number) => number): number =>
    parts.reduce((total, { mean, count }) => total + count * of(mean), 0) /
    parts.reduce((total, { count }) => total + count, 0);

  const winsorized = [...kept, { ...kept[0], count: cut }, { ...kept.at(-1)!, count: cut }];
  const centre = average(winsorized, (mean) => mean);
  const variance = average(winsorized, (mean) => square(mean - centre));
  const mcse = Math.sqrt(variance / (replicates - 1)) / (1 - (2 * cut) / replicates);
  return { value: average(kept, (mean) => mean), mcse, replicates };
}
