// Treating an interval as a known time, as the comparators in Goodall (2007, sections 3.2.2 and
// 4.2.3) do: t = (left + right) / 2, or t = right. The curve is then Kaplan and Meier's, S(t) = the
// product of 1 - events / at risk over the times up to t.
import type { Intervals } from "../data/shapes/ends.ts";
import { order } from "../numeric/sort.ts";
import { sum, tabulate } from "../numeric/vectors.ts";
import type { StepCdf } from "./step-cdf.ts";

const RULES = {
  midpoint: (left: number, right: number): number => (left + right) / 2,
  "right-end": (_: number, right: number): number => right,
};

export type Imputation = keyof typeof RULES;

/** Right-censored data. */
export interface Imputed {
  time: Float64Array;
  event: Float64Array;
  weight: Float64Array;
}

/** Right-censored rows stay censored at their left end. */
export function impute({ left, right, weight, origin }: Intervals, rule: Imputation): Imputed {
  const event = tabulate(left.length, (row) => Number(right[row] < Infinity));
  const time = tabulate(left.length, (row) => {
    const start = Math.max(left[row], origin);
    return event[row] ? RULES[rule](start, right[row]) : start;
  });
  return { time, event, weight };
}

/**
 * The rows in order of time, in runs of one time. Midpoints that differ only by rounding are one
 * time.
 */
export function tiedRuns(time: Float64Array): Uint32Array[] {
  const sorted = order(time);
  const runs: Uint32Array[] = [];
  for (let first = 0, end = 0; first < sorted.length; first = end) {
    const start = time[sorted[first]];
    const last = start + Math.min(1e-15 * Math.abs(start), Number.MAX_VALUE);
    while (end < sorted.length && time[sorted[end]] <= last) end++;
    runs.push(sorted.subarray(first, end));
  }
  return runs;
}

/**
 * At a tied time, events come before censorings. Whatever mass is left lies beyond the last time.
 */
export function kaplanMeier({ time, event, weight }: Imputed): StepCdf {
  const curve: StepCdf = { from: [], to: [], mass: [], cdf: [] };
  const add = (from: number, to: number, mass: number, cdf: number): void => {
    curve.from.push(from);
    curve.to.push(to);
    curve.mass.push(mass);
    curve.cdf.push(cdf);
  };
  const runs = tiedRuns(time);
  const atRisk = new Float64Array(runs.length + 1);
  for (let k = runs.length - 1; k >= 0; k--)
    atRisk[k] = atRisk[k + 1] + sum(Array.from(runs[k], (row) => weight[row]));
  let [survival, last] = [1, -Infinity];
  runs.forEach((rows, k) => {
    last = time[rows[0]];
    const events = rows.reduce((total, row) => total + event[row] * weight[row], 0);
    if (events === 0) return;
    const mass = survival * (events / atRisk[k]);
    survival -= mass;
    add(last, last, mass, 1 - survival);
  });
  if (survival > 0) add(last, Infinity, survival, 1);
  return curve;
}
