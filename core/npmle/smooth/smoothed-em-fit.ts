// The curves of Goodall (2007), each as masses on intervals: the smoothed EM on the innermost
// intervals or on all (SNP and SNP2, section 3.2.5), and Kaplan-Meier on imputed times (3.2.2).
import type { Intervals } from "../../data/shapes/ends.ts";
import { countAtMost, order } from "../../numeric/sort.ts";
import { impute, kaplanMeier } from "../imputed.ts";
import { type InnermostIntervals, innermostIntervals } from "../innermost.ts";
import { type StepCdf, cdfAt, stepCdf } from "../step-cdf.ts";
import { type SmoothedSettings, solveSmoothedEm } from "./smoothed-em.ts";

export interface CurveFit {
  curve: StepCdf;
  converged: boolean;
  loglik?: number;
  iterations?: number;
}

interface CurveSettings extends Omit<SmoothedSettings, "start"> {
  /** A curve from like data. */
  near?: StepCdf;
}

export const CURVE_MODELS = {
  "all-intervals": (sample, settings) => smoothedOn(fineCells(sample), sample, settings),
  innermost: (sample, settings) => smoothedOn(innermostIntervals(sample), sample, settings),
  midpoint: (sample) => ({ curve: kaplanMeier(impute(sample, "midpoint")), converged: true }),
  "right-end": (sample) => ({ curve: kaplanMeier(impute(sample, "right-end")), converged: true }),
} satisfies Record<string, (sample: Intervals, settings: CurveSettings) => CurveFit>;

/** A cell without an end has no neighbours. */
function smoothedOn(
  cells: InnermostIntervals,
  sample: Intervals,
  { near, ...settings }: CurveSettings,
): CurveFit {
  const first = Number(Math.max(cells.from[0], sample.origin) === -Infinity);
  const end = cells.cells - Number(cells.to.at(-1) === Infinity);
  const start = near && massesLike(near, cells);
  const { mass, ...diagnostics } = solveSmoothedEm(cells, sample.weight, [first, end], {
    ...settings,
    start,
  });
  return { curve: stepCdf(cells, mass, sample), ...diagnostics };
}

/** Smoothing makes neighbours' masses alike whatever their widths, so each takes that of its like. */
function massesLike(near: StepCdf, { cells, to }: InnermostIntervals): Float64Array {
  const mass = new Float64Array(cells);
  const thinning = near.mass.length / cells;
  for (let cell = 0, like = 0; cell < cells; cell++) {
    while (like < near.mass.length - 1 && near.to[like] < to[cell]) like++;
    mass[cell] = near.mass[like] * (to[cell] < Infinity ? thinning : 1) + 1e-3 / cells;
  }
  return mass;
}

/**
 * The time axis cut at every end of every row. A time that some row holds as its left end is a cell
 * of its own.
 */
function fineCells({ left, right, closed, origin }: Intervals): InnermostIntervals {
  const n = left.length;
  const ends = new Float64Array(2 * n);
  ends.set(left);
  ends.set(right, n);
  const sorted = order(ends);
  const holdsLeft = (row: number): boolean =>
    left[row] > -Infinity && (closed || left[row] === right[row]);

  const [first, end] = [new Int32Array(n), new Int32Array(n)];
  const [from, to] = [new Float64Array(3 * n), new Float64Array(3 * n)];
  let cells = 0;
  for (let k = 0, next = 0, before = origin; k < sorted.length; k = next) {
    const time = ends[sorted[k]];
    let isPoint = false;
    for (; next < sorted.length && ends[sorted[next]] === time; next++)
      isPoint ||= sorted[next] < n ? holdsLeft(sorted[next]) : time === origin;
    if (time === -Infinity) continue;
    if (time > before) {
      from[cells] = before;
      to[cells++] = before = time;
    }
    if (isPoint) from[cells] = to[cells++] = time;
    for (let j = k; j < next; j++) {
      if (sorted[j] >= n) end[sorted[j] - n] = cells;
      else first[sorted[j]] = cells - Number(holdsLeft(sorted[j]));
    }
  }
  return { cells, first, end, from: from.subarray(0, cells), to: to.subarray(0, cells) };
}

/**
 * The distribution function, linear inside a finite interval, and flat inside one without an end.
 */
export function interpolatedCdf(curve: StepCdf, time: number): number {
  const cell = countAtMost(curve.to, time);
  const along = (time - curve.from[cell]) / (curve.to[cell] - curve.from[cell]);
  return Math.min(1, cdfAt(curve, time) + (along > 0 && along < 1 ? along * curve.mass[cell] : 0));
}

/**
 * The first time at which that function reaches the probability; infinite if it lies in an interval
 * without an end.
 */
export function interpolatedQuantile(
  { from, to, mass, cdf }: StepCdf,
  probability: number,
): number {
  const cell = cdf.findIndex((height) => height > probability - 1e-10);
  if (to[cell] === Infinity) return Infinity;
  const short = (cdf[cell] - probability) / mass[cell];
  return short > 0 ? Math.max(from[cell], to[cell] - short * (to[cell] - from[cell])) : to[cell];
}
