// What the step-curve methods with a bootstrap share.
import { formatLevel, plural } from "../../text.ts";

/** A bootstrap keeps every resample's value at every reported time, so long grids are thinned to this many. */
export const MOST_RESAMPLED_TIMES = 500;

/** At most `most` of the times, evenly spaced in rank, with the first and the last. */
export function thinned(times: number[], most = MOST_RESAMPLED_TIMES): number[] {
  if (times.length <= most) return times;
  return Array.from({ length: most }, (_, i) => times[Math.round((i * (times.length - 1)) / (most - 1))]);
}

export function tooFewResamples(count: number, level: number): string[] {
  return (count * (1 - level)) / 2 < 4.999
    ? [`${plural(count, "resample")} are too few for ${formatLevel(level)} limits.`]
    : [];
}
