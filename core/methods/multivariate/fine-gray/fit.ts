// The sieve maximum likelihood fit of the Fine-Gray model (Li 2016, section 3). The coefficients'
// variance is (E'E)^-1, where E holds the residuals of the subjects' scores for them, after least
// squares on the scores for the splines (section 5, equation 11).
import { submatrix } from "../../../numeric/linear/cross-products.ts";
import { invertSymmetric } from "../../../numeric/linear/dense.ts";
import { log, log1p } from "../../../numeric/math.ts";
import { type Maximum, maximise } from "../../../numeric/optimise/newton.ts";
import type { BSplineBasis } from "../../../numeric/smoothing/bspline.ts";
import { orderStatistic } from "../../../numeric/sort.ts";
import { pick, sum, tabulate } from "../../../numeric/vectors.ts";
import { FineGrayLikelihood, type SieveDerivatives, type SieveRows } from "./likelihood.ts";

/** A variance on the scaled columns that no data set with any information gives. */
const FLAT = 1e8;

export interface CauseFit {
  /** On the scaled columns, like `covariance` and `step`. */
  parameters: Float64Array;
  covariance?: Float64Array;
  /**
   * Newton's next step; infinite where the likelihood is flat, as when every subject has had an
   * event by the first visit.
   */
  step: Float64Array;
  /** The B-spline coefficients of the log cumulative hazard, at the covariates' means. */
  spline: Float64Array;
}

export interface SieveFit {
  causes: CauseFit[];
  loglik: number;
  converged: boolean;
  iterations: number;
}

/** Fits all the causes that have a basis, together. */
export function fitSieve(rows: SieveRows, bases: BSplineBasis[], maxIterations: number): SieveFit {
  const likelihood = new FineGrayLikelihood(rows, bases);
  const { size, splineStart } = likelihood;
  const [start, lower] = [new Float64Array(size), new Float64Array(size).fill(-Infinity)];
  bases.forEach((basis, own) => {
    // Starting near each cause's share of the subjects takes half the steps of the paper's fixed
    // start.
    const events = rows.weight.reduce(
      (total, each, row) => total + (rows.cause[row] === own ? each : 0),
      0,
    );
    const [low, high] = [0.3, 0.95].map((part) => log(-log1p((-part * events) / sum(rows.weight))));
    start[splineStart[own]] = low;
    start.fill((high - low) / (basis.size - 1), splineStart[own] + 1, splineStart[own + 1]);
    lower.fill(0, splineStart[own] + 1, splineStart[own + 1]);
  });
  // Log-likelihoods and variances are judged in units of a typical row's weight, so that their
  // scale does not matter.
  const typical = orderStatistic(rows.weight.slice(), 0.5);
  const maximum = maximiseSieve(likelihood, rows, start, { lower, maxIterations, typical });
  const { outer } = likelihood.evaluate(maximum.parameters);

  const [count, effects] = [rows.columns.length, splineStart[0]];
  const covariance = invertSymmetric(residualProducts(outer, size, effects), effects);
  const coefficients = likelihood.coefficients(maximum.parameters);
  const step = tabulate(effects, (j) =>
    covariance && covariance[j * effects + j] * typical > FLAT ? Infinity : maximum.step[j],
  );
  const causes = bases.map((_, own): CauseFit => {
    const effectsOfCause = Array.from({ length: count }, (_, j) => own * count + j);
    return {
      parameters: pick(coefficients, effectsOfCause),
      covariance: covariance && submatrix(covariance, effects, effectsOfCause),
      step: pick(step, effectsOfCause),
      spline: coefficients.slice(splineStart[own], splineStart[own + 1]),
    };
  });
  return {
    causes,
    loglik: maximum.value,
    converged: maximum.converged,
    iterations: maximum.iterations,
  };
}

/**
 * Censored rows are all that keeps the incidences' sum below 1. Where they weigh little beside the
 * events, Newton's method meets that boundary and moves slowly along it. It then starts again as an
 * interior point method: their weights begin high, and fall.
 */
function maximiseSieve(
  likelihood: FineGrayLikelihood,
  { weight, cause }: SieveRows,
  start: Float64Array,
  {
    lower,
    maxIterations,
    typical,
  }: { lower: Float64Array; maxIterations: number; typical: number },
): Maximum {
  let iterations = 0;
  const run = (from: Float64Array, weights: Float64Array, most: number, gain = 1e-11): Maximum => {
    const settings = {
      lower,
      maxIterations: Math.min(most, maxIterations - iterations),
      tolerance: gain * typical,
    };
    const found = maximise(
      (parameters) => likelihood.evaluate(parameters, weights),
      from,
      settings,
    );
    return { ...found, iterations: (iterations += found.iterations) };
  };
  const direct = run(start, weight, 60);
  if (direct.converged || iterations === maxIterations) return direct;
  let from = start;
  for (
    let floor = sum(weight) / 10;
    weight.some((each, row) => cause[row] < 0 && each < floor);
    floor /= 4
  ) {
    const raised = weight.map((each, row) => (cause[row] < 0 ? Math.max(each, floor) : each));
    from = run(from, raised, 15).parameters;
  }
  const close = run(from, weight, 60);
  // With more knots than the rows can hold, an end of a spline creeps to infinity long after the
  // coefficients have settled.
  return close.converged
    ? close
    : run(close.parameters, weight, maxIterations, 1e-10 * weight.length);
}

/**
 * The cross-products of the first `kept` scores' residuals, after least squares on all the others
 * (the paper's equation 11). Those are eliminated in order of what is left of them, until the rest
 * depend on the ones already used. ml-matrix has no decomposition with such pivoting.
 */
function residualProducts(
  outer: SieveDerivatives["outer"],
  size: number,
  kept: number,
): Float64Array {
  const products = tabulate(size * size, (k) => {
    const [i, j] = [Math.floor(k / size), k % size];
    return outer[Math.max(i, j) * size + Math.min(i, j)];
  });
  const leftOf = (j: number): number => products[j * size + j] / outer[j * size + j] || 0;
  for (;;) {
    let pivot = kept;
    for (let j = kept + 1; j < size; j++) if (leftOf(j) > leftOf(pivot)) pivot = j;
    if (!(leftOf(pivot) > 1e-12)) break;
    const line = products.slice(pivot * size, (pivot + 1) * size);
    for (let i = 0; i < size; i++)
      for (let j = 0; j < size; j++) products[i * size + j] -= (line[i] / line[pivot]) * line[j];
  }
  const isLost = (j: number): boolean => !(leftOf(j) > 1e-10);
  return tabulate(kept * kept, (k) =>
    isLost(k % kept) ? 0 : products[Math.floor(k / kept) * size + (k % kept)],
  );
}
