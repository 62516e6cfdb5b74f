// Local bandwidths for the smoothed MLE by subsampling (Groeneboom and Hendrickx 2017, equation
// 4.12). At each t, the constant c minimises the mean over draws of m subjects of
//
//   (the draw's estimate at t with the bandwidth c m^(-1/5), less a pilot estimate)^2.
import type { CurrentStatus } from "../../../data/shapes/current-status.ts";
import { StatusMle, type StatusRefit, redrawStatuses } from "../../../npmle/status-mle.ts";
import { pow } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { BandwidthSweep } from "../../../numeric/smoothing/bandwidth-sweep.ts";
import type { Support } from "../../../numeric/smoothing/kernel.ts";
import { sum } from "../../../numeric/vectors.ts";
import { sums } from "../../../rounds/folds.ts";
import { type Rounds, batches } from "../../../rounds/rounds.ts";
import { resampleSubjects } from "./resampled-mle.ts";

/** Constants are in units of the support's length. */
export interface BandwidthSearch {
  replicates: number;
  /**
   * `smooth` keeps the visits and draws each status from the pilot (Groeneboom and Jongbloed 2014,
   * section 8.1).
   */
  resampling: "subsample" | "smooth";
  resampleSize?: number;
  pilot: number;
  largest: number;
}

export const CANDIDATES = 100;

function defaultSubsample(n: number): number {
  return n < 100 ? Math.max(1, Math.floor(n / 2)) : n < 1000 ? 50 : n < 10_000 ? 200 : 500;
}

/**
 * What a search draws, how many subjects a draw has, and the pilot estimate that stands in for the
 * truth.
 */
export function searchDraws(
  sample: CurrentStatus,
  length: number,
  support: Support,
  search: BandwidthSearch,
): { size: number; refit: StatusRefit; pilot: (time: number) => number } {
  const n = sum(sample.total);
  const mle = new StatusMle(sample);
  const bandwidth = search.pilot * length * pow(n, -1 / 5);
  const pilot = (time: number): number => mle.smoothed(time, bandwidth, support);
  if (search.resampling === "smooth")
    return { size: n, refit: redrawStatuses(sample, pilot), pilot };
  const size = search.resampleSize ?? defaultSubsample(n);
  return { size, refit: resampleSubjects(sample, size), pilot };
}

/**
 * For each point, which of the equally spaced candidates (1 to CANDIDATES) for the constant c
 * brings draws of m subjects, smoothed with c m^(-1/5), nearest to a pilot estimate in mean squared
 * error. `length` is the unit of the constants.
 */
export function bestCandidates(
  sample: CurrentStatus,
  at: number[],
  length: number,
  support: Support,
  search: BandwidthSearch,
): Rounds<number[]> {
  const { size, refit, pilot } = searchDraws(sample, length, support, search);
  const step = (search.largest / CANDIDATES) * length * pow(size, -1 / 5);
  const sweep = new BandwidthSweep(at, at.map(pilot), support, step, CANDIDATES);
  const squaredErrors = (streams: Random[]): Float64Array[] => [
    sweep.squaredErrors(streams.length, (i) => refit(streams[i]), sample.time.length),
  ];
  return batches(search.replicates, squaredErrors, sums(firstMinimisers), { blockSize: 100 });
}

/** The best candidate of each point, from their errors laid end to end. */
export function firstMinimisers(errors: Float64Array): number[] {
  return Array.from({ length: errors.length / CANDIDATES }, (_, point) => {
    const own = errors.subarray(point * CANDIDATES, (point + 1) * CANDIDATES);
    // Errors that differ by rounding alone are ties, or the unit of time would decide between them.
    const least = Math.min(...own) * (1 + 1e-9) + 1e-20;
    return 1 + own.findIndex((error) => error <= least);
  });
}
