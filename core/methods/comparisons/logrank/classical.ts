// The ordinary logrank statistic, for event times that are known or have been imputed (Fay and Shih
// 2012, sections 4.2 and 5.1). At each time, d of N at risk have the event, d1 of them in a group
// that makes up the share f of those at risk:
//
//   U = sum of w (d1 - d f),     V = sum of w^2 d f (1 - f) (N - d) / (N - 1).
import type { Intervals } from "../../../data/shapes/ends.ts";
import type { Labels, LinearStatistic } from "../../../inference/permutation/linear-statistic.ts";
import { order } from "../../../numeric/sort.ts";
import { sum, tabulate } from "../../../numeric/vectors.ts";
import { refuse } from "../../../results/errors.ts";
import type { TimeWeight } from "./rank-scores.ts";

export interface EventTimes {
  time: Float64Array;
  /** 1 for an event, 0 for a row that is censored then. */
  event: Float64Array;
}

/**
 * Each finite interval's event is put at a fixed place in it. Right-censored rows stay censored at
 * their left end.
 */
export const IMPUTED_TIMES = {
  "right-end": ({ left, right }: Intervals): EventTimes => ({
    time: tabulate(left.length, (i) => (right[i] < Infinity ? right[i] : left[i])),
    event: right.map((end) => Number(end < Infinity)),
  }),
  midpoint({ left, right, origin }: Intervals): EventTimes {
    const middle = (i: number): number => (Math.max(left[i], origin) + right[i]) / 2;
    if (right.some((_, i) => middle(i) === -Infinity))
      refuse(
        "Times can be negative here, so a left-censored row has no midpoint.",
        "Use inference: normal.",
      );
    // Rounding keeps the midpoints of (0.1, 0.5] and (0.2, 0.4] tied.
    const time = tabulate(left.length, (i) =>
      Number((right[i] < Infinity ? middle(i) : left[i]).toPrecision(14)),
    );
    return { time, event: right.map((end) => Number(end < Infinity)) };
  },
};

/**
 * Adds a stratum's observed less expected events, and their hypergeometric variance. Each time
 * counts by `timeWeight` of the pooled Kaplan-Meier estimate just before it.
 */
export function addLogrank(
  { sums, variance }: LinearStatistic,
  { time, event }: EventTimes,
  { weight, group, sizes, axis, value }: Labels,
  timeWeight: TimeWeight,
): void {
  const axes = sums.length;
  const [codes, squares] = [new Float64Array(axes), new Float64Array(axes)];
  const enter = (g: number, subjects: number): void => {
    codes[axis[g]] += subjects * value[g];
    squares[axis[g]] += subjects * value[g] * value[g];
  };
  sizes.forEach((size, g) => enter(g, size));
  const used = [...new Set(axis)];
  const sorted = order(time);
  let [atRisk, survival] = [sum(sizes), 1];

  for (let start = 0, end = 0; start < sorted.length; start = end) {
    const emphasis = timeWeight(survival);
    let events = 0;
    for (; end < sorted.length && time[sorted[end]] === time[sorted[start]]; end++) {
      const row = sorted[end];
      events += weight[row] * event[row];
      sums[axis[group[row]]] += emphasis * weight[row] * event[row] * value[group[row]];
    }
    const spread =
      atRisk > 1 ? (emphasis * emphasis * events * (atRisk - events)) / (atRisk - 1) : 0;
    for (const a of events > 0 ? used : []) {
      sums[a] -= (emphasis * events * codes[a]) / atRisk;
      variance[a * axes + a] += (spread * squares[a]) / atRisk;
      for (const b of used)
        variance[a * axes + b] -= (spread * codes[a] * codes[b]) / (atRisk * atRisk);
    }
    survival *= 1 - events / atRisk;
    for (let k = start; k < end; k++) {
      enter(group[sorted[k]], -weight[sorted[k]]);
      atRisk -= weight[sorted[k]];
    }
  }
}
