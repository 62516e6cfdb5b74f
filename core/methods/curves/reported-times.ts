/** A bootstrap keeps every resample's value at every reported time, so long grids are thinned to this many. */
const MOST_RESAMPLED_TIMES = 500;

/** At most `most` of the times, evenly spaced in rank, with the first and the last. */
export function thinned(times: number[], most = MOST_RESAMPLED_TIMES): number[] {
  if (times.length <= most) return times;
  return Array.from({ length: most }, (_, i) => times[Math.round((i * (times.length - 1)) / (most - 1))]);
}
