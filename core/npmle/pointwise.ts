// What the NPMLE's kinds of confidence limits share. A quantile's limits invert those of the curve:
// they enclose the times t at which lower(t) <= probability <= upper(t).
import { type CurrentStatus, poolByTime } from "../data/shapes/current-status.ts";
import type { Intervals } from "../data/shapes/ends.ts";
import { countAtMost } from "../numeric/sort.ts";
import { tabulate } from "../numeric/vectors.ts";
import type { InnermostIntervals } from "./innermost.ts";
import type { FittedRows } from "./profile.ts";
import type { StepCdf } from "./step-cdf.ts";

export interface Npmle extends FittedRows {
  sample: Intervals;
  cells: InnermostIntervals;
  curve: StepCdf;
  /** The same sample, if it is current status data. */
  status?: CurrentStatus;
}

export type Side = "lower" | "upper";

/** Confidence limits for the distribution function at any time; NaN where there are none. */
export interface Pointwise {
  /** With a `threshold`, any value on the same side of it as the limit will do. */
  limit(time: number, side: Side, threshold?: number): number;
  se?(time: number): number;
}

/**
 * The sample as current status data, pooled by time; undefined if a row has two finite ends, or
 * none has one.
 */
export function asCurrentStatus({
  left,
  right,
  weight,
  closed,
}: Intervals): CurrentStatus | undefined {
  if (closed || left.some((start, i) => start > -Infinity && right[i] < Infinity)) return undefined;
  const time = tabulate(left.length, (i) => (right[i] < Infinity ? right[i] : left[i]));
  const total = tabulate(left.length, (i) => (time[i] > -Infinity ? weight[i] : 0));
  const pooled = poolByTime({
    time,
    total,
    positive: total.map((count, i) => (right[i] < Infinity ? count : 0)),
  });
  return pooled.time.length > 0 ? pooled : undefined;
}

/**
 * How many cells count as before a time. A cell that holds the time inside it counts for the upper
 * limit only, so the limits hold wherever in the cell its mass lies (Goodall 2007, section 2.4.1).
 */
export function cellsBefore(
  { from, to }: { from: ArrayLike<number>; to: ArrayLike<number> },
  time: number,
  side: Side,
  closed: boolean,
): number {
  const ended = countAtMost(to, time);
  const inside = from[ended] < time || (closed && from[ended] === time);
  return side === "upper" && inside ? ended + 1 : ended;
}

/**
 * Limits change only at the rows' ends. These are the distinct ones, after the origin of time and
 * before Infinity.
 */
export function breakpoints({ left, right, origin }: Intervals): Float64Array {
  const ends = new Float64Array(2 * left.length + 2).fill(Infinity);
  ends.set(left);
  ends.set(right, left.length);
  ends[2 * left.length] = origin;
  return ends.sort().filter((time, i) => time >= origin && time !== ends[i - 1]);
}

/**
 * The first and last times at which `probability` lies within the limits of the distribution
 * function (Brookmeyer and Crowley 1982). Limits rise with time, so each is found by bisection over
 * the stretches between `breaks`.
 */
export function quantileLimit(
  pointwise: Pointwise,
  breaks: Float64Array,
  probability: number,
  side: Side,
): number {
  const finite = (time: number): number =>
    Math.max(-Number.MAX_VALUE, Math.min(time, Number.MAX_VALUE));
  let [low, high] = [0, breaks.length - 1];
  while (low < high) {
    const stretch = (low + high) >>> 1;
    const time = finite(breaks[stretch] / 2 + breaks[stretch + 1] / 2);
    const height = pointwise.limit(time, side === "lower" ? "upper" : "lower", probability);
    if (Number.isNaN(height)) return NaN;
    if (height > probability) high = stretch;
    else low = stretch + 1;
  }
  return breaks[low];
}
