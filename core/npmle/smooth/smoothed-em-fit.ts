// The curves of Goodall (2007), each as masses on intervals: the smoothed EM on the innermost
// intervals or on all (SNP and SNP2, section 3.2.5), and Kaplan-Meier on imputed times (3.2.2).
import type { Intervals } from "../../data/shapes/ends.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { impute, kaplanMeier } from "../imputed.ts";
import { type InnermostIntervals, innermostIntervals } from "../innermost.ts";
import { breakpoints } from "../pointwise.ts";
import { mergeRows } from "../solver.ts";
import { type StepCdf, cdfAt, stepCdf } from "../step-cdf.ts";
import { type SmoothedSettings, solveSmoothedEm } from "./smoothed-em.ts";

export interface CurveFit {
  curve: StepCdf;
  converged: boolean;
  loglik?: number;
  iterations?: number;
}

export const CURVE_MODELS = {
  "all-intervals": (sample, settings) => smoothedOn(fineCells(sample), sample, settings),
  innermost: (sample, settings) => smoothedOn(innermostIntervals(sample), sample, settings),
  midpoint: (sample) => ({ curve: kaplanMeier(impute(sample, "midpoint")), converged: true }),
  "right-end": (sample) => ({ curve: kaplanMeier(impute(sample, "right-end")), converged: true }),
} satisfies Record<string, (sample: Intervals, settings: SmoothedSettings) => CurveFit>;

/** A cell without an end has no neighbours. */
function smoothedOn(
  cells: InnermostIntervals,
  sample: Intervals,
  settings: SmoothedSettings,
): CurveFit {
  const first = Number(Math.max(cells.from[0], sample.origin) === -Infinity);
  const end = cells.cells - Number(cells.to.at(-1) === Infinity);
  const { mass, ...diagnostics } = solveSmoothedEm(
    mergeRows(cells, sample.weight),
    [first, end],
    settings,
  );
  return { curve: stepCdf(cells, mass, sample), ...diagnostics };
}

/**
 * The time axis cut at every end of every row. A time that some row holds as its left end is a cell
 * of its own.
 */
function fineCells(sample: Intervals): InnermostIntervals {
  const { left, right, closed, origin } = sample;
  const breaks = breakpoints(sample);
  const indexOf = (time: number): number => Math.max(countAtMost(breaks, time) - 1, 0);
  const holdsLeft = (row: number): boolean =>
    left[row] > -Infinity ? closed || left[row] === right[row] : right[row] === origin;
  const isPoint = new Uint8Array(breaks.length);
  for (let row = 0; row < left.length; row++) if (holdsLeft(row)) isPoint[indexOf(left[row])] = 1;

  const [from, to]: number[][] = [[], []];
  // How many cells end at or before each break.
  const upTo = new Int32Array(breaks.length);
  const stretches = breaks.length - (right.includes(Infinity) ? 0 : 1);
  for (let k = 0; k < stretches; k++) {
    if (k > 0) from.push(breaks[k - 1]);
    if (isPoint[k]) from.push(breaks[k]);
    while (to.length < from.length) to.push(breaks[k]);
    upTo[k] = to.length;
  }
  const first = Int32Array.from(left, (time, row) =>
    time === -Infinity ? 0 : upTo[indexOf(time)] - Number(holdsLeft(row)),
  );
  const end = Int32Array.from(right, (time) => upTo[indexOf(time)]);
  return { cells: to.length, first, end, from: Float64Array.from(from), to: Float64Array.from(to) };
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
