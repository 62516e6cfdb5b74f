// At the last visits before a gap the NPMLE overshoots, as it does at the end of any isotonic fit,
// and limits follow it; after a gap it undershoots. Since F rises, a lower limit from an earlier
// time holds too, and an upper one from a later time. So where k visits lie within a gap's length
// of it, limits are taken from 1.5 sqrt(k) visits further in. Visits on a grid are tied, and
// nothing moves. The rule is our own.
import type { Intervals } from "../data/shapes/ends.ts";
import { log } from "../numeric/math.ts";
import { countAtMost, order } from "../numeric/sort.ts";
import { type Numbers, pick, runningSums, sum } from "../numeric/vectors.ts";
import type { Pointwise, Side } from "./pointwise.ts";

/** Keeps rounding from deciding a tie, in any unit. */
const SLACK = 1e-9;

/** The time whose limit stands for that of `time`. */
export type Inward = (time: number, side: Side) => number;

/** `atFirst` lowers the number of near visits that makes an edge of the first one. */
export function inwardOfVisits(
  time: Numbers,
  weight: Numbers,
  origin: number,
  atFirst?: number,
): Inward {
  const [times, negated] = [Float64Array.from(time), Float64Array.from(time, (t) => -t)];
  const counts = Float64Array.from(weight);
  const [back, on] = [
    stepBack(times, counts, Infinity),
    stepBack(negated, counts, -origin, atFirst),
  ];
  return (point, side) => (side === "lower" ? back(point) : -on(-point));
}

export function inwardOf({ left, right, weight, origin }: Intervals): Inward {
  // Where most events have known times the estimate is near Kaplan and Meier's, and a gap between
  // times of censoring is no gap in what was seen.
  const exact = sum(weight.filter((_, row) => left[row] === right[row]));
  if (2 * exact >= sum(weight.filter((_, row) => right[row] < Infinity))) return (time) => time;
  const [times, counts]: number[][] = [[], []];
  for (const ends of [left, right])
    ends.forEach((end, row) => {
      if (end <= origin || end === Infinity || left[row] === right[row]) return;
      times.push(end);
      counts.push(weight[row]);
    });
  return inwardOfVisits(times, counts, origin);
}

/** Whether any limit is moved. */
export function hasEdges({ left, right }: Intervals, inward: Inward): boolean {
  const isMoved = (time: number): boolean => inward(time, "lower") !== inward(time, "upper");
  return [left, right].some((ends) => ends.some((end) => Number.isFinite(end) && isMoved(end)));
}

export function offEdges(pointwise: Pointwise, inward: Inward): Pointwise {
  return { limit: (time, side, threshold) => pointwise.limit(inward(time, side), side, threshold) };
}

/** The last gap runs to `end`; if that is infinite, it counts as long as the longest other. */
function stepBack(
  visits: Float64Array,
  weight: Float64Array,
  end: number,
  atEnd?: number,
): (t: number) => number {
  const sorted = order(visits);
  const [time, upTo] = [pick(visits, sorted), runningSums(pick(weight, sorted))];
  const gaps = time.map((visit, i) => (time[i + 1] ?? visit) - visit);
  const last = time.length - 1;
  gaps[last] = end < Infinity ? end - time[last] : gaps.reduce((a, b) => Math.max(a, b), 0);
  // Among scattered visits one gap in 2^k is as long as the k before it, so few pass by chance.
  const fewest = log(upTo[last]) / Math.LN2 + 4;
  // Element i is the latest time to be trusted by a point that lies before visit i + 1.
  const latest = new Float64Array(time.length + 1).fill(Infinity);
  for (let i = last; i >= 0; i--) {
    const near = upTo[i] - (upTo[countAtMost(time, time[i] - (1 - SLACK) * gaps[i]) - 1] ?? 0);
    const own =
      near >= (i === last && atEnd ? atEnd : fewest)
        ? time[countAtMost(upTo, upTo[i] - 1.5 * Math.sqrt(near))]
        : Infinity;
    latest[i] = Math.min(latest[i + 1], own < time[i] ? own : Infinity);
  }
  return (point) => Math.min(point, latest[Math.max(0, countAtMost(time, point) - 1)]);
}
