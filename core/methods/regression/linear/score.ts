// The simple and the efficient score estimators (Groeneboom and Hendrickx 2017, section 4.2). With
// F the MLE at the residual times u = time - x'beta, they are the zero-crossings of
//
//   simple:     sum of x (status - F(u))   (equation 4.16),
//   efficient:  sum of x (status - F(u)) f(u) / (F(u) (1 - F(u))).
import { linearPredictor } from "../../../model/terms/covariates.ts";
import { pow, square } from "../../../numeric/math.ts";
import { triweight } from "../../../numeric/smoothing/kernel.ts";
import type { Steps } from "../../../numeric/smoothing/steps.ts";
import { addScaled, sum } from "../../../numeric/vectors.ts";
import { ResidualMle } from "./residuals.ts";
import { type LinearData, type Start, centred, residualsOf } from "./start.ts";

/** Rows whose estimated chance is nearer than this to 0 or 1 are left out of the score. */
export const TRUNCATION = 0.001;

const MOST_SWEEPS = 15;
/**
 * In units of a direction: moves this small end the search, and a crossing this far off does not
 * exist.
 */
const SETTLED = 0.01;
const UNBOUNDED = 1e6;

export interface Solution {
  coefficients: Float64Array;
  /** Why they are no estimate. */
  failure?: "unbounded" | "unsettled";
  iterations?: number;
}

export interface Search {
  /** The first step, and how closely a crossing is located; in units of a direction. */
  step: number;
  tolerance: number;
  /** For the efficient score: that of the errors' density. */
  bandwidth?: number;
}

/** The errors' density: the jumps of their MLE, smoothed. */
export function errorDensity(steps: Steps, bandwidth: number): (residual: number) => number {
  const jumps: number[] = [];
  const times: number[] = [];
  for (let level = 0; level < steps.levels; level++) {
    jumps.push(steps.jump(level));
    times.push(steps.jumpTime(level));
  }
  const narrowness = 1 / bandwidth;
  return (residual) => {
    let density = 0;
    for (let k = 0; k < jumps.length; k++)
      density += jumps[k] * triweight((residual - times[k]) * narrowness);
    return density * narrowness;
  };
}

/**
 * R n^(-1/7), with R the distance from the first jump to the last: 0 if the statuses are perfectly
 * separated.
 */
export function densityBandwidth(mle: ResidualMle, n: number): number {
  const first = mle.height(0) > 0 ? 0 : Math.min(1, mle.levels - 1);
  return (mle.jumpTime(mle.levels - 1) - mle.jumpTime(first)) * pow(n, -1 / 7);
}

/**
 * Where the score crosses zero. It is a step function, so each direction in turn is searched for
 * its crossing, until the moves are small or else the point with the least score is taken.
 */
export function solveScore(
  data: LinearData,
  start: Start,
  { step, tolerance, bandwidth }: Search,
  mle = new ResidualMle(data.positive, data.total),
): Solution {
  const { directions } = start;
  const trial = new Float64Array(data.total.length);
  const lines = directions.map((direction) =>
    centred(linearPredictor(data, direction, trial), data.total),
  );
  const coefficients = start.coefficients.slice();
  const residuals = residualsOf(data, coefficients);
  const rounding = 1e-11 * Math.sqrt(sum(data.total));

  const signAlong = (line: Float64Array, move: number): number => {
    for (let row = 0; row < trial.length; row++) trial[row] = residuals[row] - move * line[row];
    const { score } = scoreOf(data, mle.fit(trial), line, bandwidth);
    return Math.abs(score) > rounding ? Math.sign(score) : 0;
  };

  let best = { coefficients, size: Infinity };
  for (let iterations = 1; iterations <= MOST_SWEEPS; iterations++) {
    let largest = 0;
    for (const [j, line] of lines.entries()) {
      const move = zeroCrossing((move) => signAlong(line, move), step, tolerance);
      if (!Number.isFinite(move)) return { coefficients, failure: "unbounded" };
      addScaled(coefficients, move, directions[j]);
      addScaled(residuals, -move, line);
      largest = Math.max(largest, Math.abs(move));
    }
    if (lines.length === 1 || largest < SETTLED) return { coefficients, iterations };
    step = Math.min(step, largest);
    mle.fit(residuals);
    const scores = lines.map((line) => scoreOf(data, mle, line, bandwidth));
    const size = sum(
      scores.map(({ score, variance }) => (variance > 0 ? square(score) / variance : 0)),
    );
    if (size < best.size * (1 - 1e-9)) best = { coefficients: coefficients.slice(), size };
  }
  // At the true coefficients the size is about their number; a crossing must do well better.
  const failure = best.size < lines.length / 4 ? undefined : "unsettled";
  return { coefficients: best.coefficients, iterations: MOST_SWEEPS, failure };
}

/**
 * The sum of x (status - F), each term times f / (F (1 - F)) for the efficient score; and its
 * variance.
 */
function scoreOf(
  { positive, total }: LinearData,
  mle: ResidualMle,
  covariate: Float64Array,
  bandwidth?: number,
): { score: number; variance: number } {
  const { rows, sorted, start } = mle;
  const density = bandwidth === undefined ? undefined : errorDensity(mle, bandwidth);
  let score = 0;
  let variance = 0;
  for (let level = 0; level < mle.levels; level++) {
    const cdf = mle.height(level);
    if (cdf < TRUNCATION || cdf > 1 - TRUNCATION) continue;
    const binomial = cdf * (1 - cdf);
    for (let place = start[level]; place < start[level + 1]; place++) {
      const row = rows[place];
      const factor = density
        ? (covariate[row] * density(sorted[place])) / binomial
        : covariate[row];
      score += factor * (positive[row] - total[row] * cdf);
      variance += factor * factor * total[row] * binomial;
    }
  }
  return { score, variance };
}

/**
 * Where a sign that rises on the whole passes from -1 to 1; the middle of a stretch of 0. Infinite
 * if it never does.
 */
export function zeroCrossing(sign: (x: number) => number, step: number, tolerance: number): number {
  let [low, high] = [-step, step];
  let bounded = false;
  for (let found = sign(low); found >= 0; found = sign((low *= 2))) {
    if (low < -UNBOUNDED) return -Infinity;
    if (found > 0) [high, bounded] = [low, true];
  }
  for (let found = bounded ? 1 : sign(high); found <= 0; found = sign((high *= 2))) {
    if (high > UNBOUNDED) return Infinity;
    if (found < 0) low = high;
  }
  const edge = (from: number, to: number, isBelow: (found: number) => boolean): number => {
    while (to - from > 1.1 * tolerance) {
      const middle = (from + to) / 2;
      if (isBelow(sign(middle))) from = middle;
      else to = middle;
    }
    return (from + to) / 2;
  };
  while (high - low > 1.1 * tolerance) {
    const middle = (low + high) / 2;
    const found = sign(middle);
    if (found === 0)
      return (edge(low, middle, (each) => each < 0) + edge(middle, high, (each) => each <= 0)) / 2;
    if (found < 0) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}
