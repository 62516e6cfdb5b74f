// All subjects' weighted visits on one time axis, and the kernel K(u) = 1 - u^2 over it (Zhu, Chen
// and Lawless 2022, section 2.3).
import type { Patterns } from "../../../model/patterns.ts";
import { tabulate } from "../../../numeric/vectors.ts";

/**
 * With more distinct times than this, times are rounded to a grid that is fine against the
 * bandwidth.
 */
const MOST_EXACT_TIMES = 2000;
const STEPS_PER_BANDWIDTH = 100;

export interface WeightedVisit {
  subject: number;
  time: number;
  eventFree: boolean;
  /** Without its subject's frequency. */
  weight: number;
}

/**
 * The visits at one time of the subjects with one pattern of covariates. The estimating equations
 * see no more.
 */
export interface Cell {
  /** Its index into `times`. */
  slot: number;
  pattern: number;
  /** One of its subjects. */
  subject: number;
  /** The total weight of the visits that found no event, and of those that did. */
  eventFree: number;
  positive: number;
}

export interface Pool {
  times: Float64Array;
  /** In order of time. */
  cells: Cell[];
  visits: WeightedVisit[];
  /** Each visit's index into `cells`. */
  cellOf: Int32Array;
  /** By subject. */
  frequency: Float64Array;
  patterns: Patterns;
  bandwidth: number;
}

/** The visits must be in order of time. */
export function poolVisits(
  visits: WeightedVisit[],
  frequency: Float64Array,
  { patterns, bandwidth }: Pick<Pool, "patterns" | "bandwidth">,
): Pool {
  const exact = visits.filter(({ time }, k) => k === 0 || time > visits[k - 1].time).length;
  const step = bandwidth / STEPS_PER_BANDWIDTH;
  const [times, cells]: [number[], Cell[]] = [[], []];
  const cellOf = new Int32Array(visits.length);
  const latest = new Int32Array(patterns.rows.length).fill(-1);
  let firstOfSlot = 0;
  visits.forEach(({ subject, time, eventFree, weight }, k) => {
    const rounded = exact > MOST_EXACT_TIMES ? (Math.floor(time / step) + 0.5) * step : time;
    if (rounded !== times.at(-1)) {
      times.push(rounded);
      firstOfSlot = cells.length;
    }
    const pattern = patterns.codes[subject];
    if (latest[pattern] < firstOfSlot)
      latest[pattern] =
        cells.push({ slot: times.length - 1, pattern, subject, eventFree: 0, positive: 0 }) - 1;
    const cell = cells[(cellOf[k] = latest[pattern])];
    if (eventFree) cell.eventFree += weight * frequency[subject];
    else cell.positive += weight * frequency[subject];
  });
  return { times: Float64Array.from(times), cells, visits, cellOf, frequency, patterns, bandwidth };
}

export function weightOf({ eventFree, positive }: Cell): number {
  return eventFree + positive;
}

/** The kernel without its constant, which cancels everywhere. */
export function epanechnikov(u: number): number {
  return Math.abs(u) < 1 - 1e-9 ? 1 - u * u : 0;
}

/** At each time, the kernel-weighted sum of `value` over the cells. */
export function kernelSums(
  { times, cells, bandwidth }: Pool,
  value: (cell: Cell, index: number) => number,
): Float64Array {
  const totals = new Float64Array(times.length);
  for (let c = 0; c < cells.length; c++) totals[cells[c].slot] += value(cells[c], c);
  const sums = totals.slice();
  for (let slot = 0; slot < times.length; slot++) {
    let later = 0;
    for (let other = slot + 1; other < times.length; other++) {
      const near = epanechnikov((times[other] - times[slot]) / bandwidth);
      if (near === 0) break;
      later += near * totals[other];
      sums[other] += near * totals[slot];
    }
    sums[slot] += later;
  }
  return sums;
}

/**
 * The weighted share of visits near each time that found the subject event-free; NaN where none of
 * `belongs` is near.
 */
export function eventFreeShare(
  pool: Pool,
  belongs: (subject: number) => boolean = () => true,
): Float64Array {
  const free = kernelSums(pool, (cell) => (belongs(cell.subject) ? cell.eventFree : 0));
  const positive = kernelSums(pool, (cell) => (belongs(cell.subject) ? cell.positive : 0));
  return tabulate(free.length, (slot) => free[slot] / (free[slot] + positive[slot]));
}
