// All subjects' weighted visits on one time axis, and the Epanechnikov kernel over it.
import type { History } from "../../data/shapes/visit-history.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { tabulate } from "../../numeric/vectors.ts";

/** With more distinct times than this, times are rounded to a grid that is fine against the bandwidth. */
const MOST_EXACT_TIMES = 2000;
const STEPS_PER_BANDWIDTH = 100;

export interface PooledVisit {
  subject: number;
  /** Its index into `times`. */
  slot: number;
  /** 1 or 0. */
  eventFree: number;
  /** Its own weight times its subject's frequency. */
  weight: number;
}

export interface Pool {
  times: Float64Array;
  visits: PooledVisit[];
  frequency: Float64Array;
  bandwidth: number;
}

/** `weights` holds one for each visit of each subject. */
export function poolVisits(
  histories: History[],
  weights: number[][],
  frequency: Float64Array,
  bandwidth: number,
): Pool {
  const subjects = [...frequency.keys()].filter((i) => frequency[i] > 0);
  const exact = new Set(subjects.flatMap((i) => histories[i].visits.map(({ time }) => time)));
  const step = bandwidth / STEPS_PER_BANDWIDTH;
  const rounded = (time: number): number =>
    exact.size > MOST_EXACT_TIMES ? (Math.floor(time / step) + 0.5) * step : time;
  const times = Float64Array.from(new Set([...exact].map(rounded))).sort();
  const visits = subjects.flatMap((subject) =>
    histories[subject].visits.map(({ time, eventFree }, k) => ({
      subject,
      slot: countAtMost(times, rounded(time)) - 1,
      eventFree: Number(eventFree),
      weight: weights[subject][k] * frequency[subject],
    })),
  );
  return { times, visits, frequency, bandwidth };
}

/** The kernel without its constant, which cancels everywhere. */
export function epanechnikov(u: number): number {
  return Math.abs(u) < 1 - 1e-9 ? 1 - u * u : 0;
}

/** The slots within a bandwidth of a time: from `first` up to, but without, `end`. */
export function windowOf({ times, bandwidth }: Pool, time: number): [first: number, end: number] {
  return [countAtMost(times, time - bandwidth), countAtMost(times, time + bandwidth)];
}

/** At each time, the kernel-weighted sum over visits of their weight times `value`. */
export function kernelSums(pool: Pool, value: (visit: PooledVisit, index: number) => number): Float64Array {
  const { times, visits, bandwidth } = pool;
  const totals = new Float64Array(times.length);
  visits.forEach((visit, index) => (totals[visit.slot] += visit.weight * value(visit, index)));
  return tabulate(times.length, (centre) => {
    const [first, end] = windowOf(pool, times[centre]);
    let total = 0;
    for (let slot = first; slot < end; slot++)
      total += epanechnikov((times[slot] - times[centre]) / bandwidth) * totals[slot];
    return total;
  });
}

/** The weighted share of visits near each time that found the subject event-free; NaN where none of `belongs` is near. */
export function eventFreeShare(pool: Pool, belongs: (subject: number) => boolean): Float64Array {
  const all = kernelSums(pool, ({ subject }) => Number(belongs(subject)));
  return kernelSums(pool, ({ subject, eventFree }) => eventFree * Number(belongs(subject))).map(
    (free, slot) => free / all[slot],
  );
}
