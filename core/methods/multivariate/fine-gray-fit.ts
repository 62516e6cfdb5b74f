// The sieve maximum likelihood fit of the Fine-Gray model, and its variance (Li 2016, sections 3 and 5).
import type { BSplineBasis } from "../../numeric/bspline.ts";
import { invertSymmetric } from "../../numeric/cholesky.ts";
import { log, log1p } from "../../numeric/math.ts";
import { type Maximum, maximise } from "../../numeric/newton.ts";
import { sum, tabulate } from "../../numeric/vectors.ts";
import { FineGrayLikelihood, type SieveDerivatives, type SieveRows } from "./fine-gray-likelihood.ts";

export interface CauseFit {
  /** On the scaled columns, like `covariance` and `step`. */
  parameters: Float64Array;
  covariance?: Float64Array;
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
    // Starting near each cause's share of the subjects takes half the steps of the paper's fixed start.
    const events = rows.weight.reduce((total, each, row) => total + (rows.cause[row] === own ? each : 0), 0);
    const [low, high] = [0.3, 0.95].map((part) => log(-log1p((-part * events) / sum(rows.weight))));
    start.fill((high - low) / (basis.size - 1), splineStart[own], splineStart[own + 1])[splineStart[own]] =
      low;
    lower.fill(0, splineStart[own] + 1, splineStart[own + 1]);
  });
  const maximum = climb(likelihood, rows, start, { lower, maxIterations });
  const { outer } = likelihood.evaluate(maximum.parameters);

  const [count, effects] = [rows.columns.length, splineStart[0]];
  const covariance = invertSymmetric(residualProducts(outer, size, effects), effects);
  const coefficients = likelihood.coefficients(maximum.parameters);
  const causes = bases.map((_, own): CauseFit => {
    const first = own * count;
    const entry = (k: number): number =>
      covariance![(first + Math.floor(k / count)) * effects + first + (k % count)];
    return {
      parameters: coefficients.slice(first, first + count),
      ...(covariance && { covariance: tabulate(count * count, entry) }),
      step: maximum.step.slice(first, first + count),
      spline: coefficients.slice(splineStart[own], splineStart[own + 1]),
    };
  });
  return { causes, loglik: maximum.value, converged: maximum.converged, iterations: maximum.iterations };
}

/**
 * Censored rows are all that keeps the incidences' sum below 1. Where they weigh little beside the events, Newton's method runs
 * up against that wall and crawls along it. It then starts again as an interior point method: their weights begin high, and fall.
 */
function climb(
  likelihood: FineGrayLikelihood,
  { weight, cause }: SieveRows,
  start: Float64Array,
  { lower, maxIterations }: { lower: Float64Array; maxIterations: number },
): Maximum {
  let iterations = 0;
  const run = (from: Float64Array, weights: Float64Array, most: number): Maximum => {
    const settings = { lower, maxIterations: Math.min(most, maxIterations - iterations) };
    const found = maximise((parameters) => likelihood.evaluate(parameters, weights), from, settings);
    return { ...found, iterations: (iterations += found.iterations) };
  };
  const direct = run(start, weight, 60);
  if (direct.converged || iterations === maxIterations) return direct;
  let from = start;
  for (let floor = sum(weight) / 10; weight.some((each, row) => cause[row] < 0 && each < floor); floor /= 4) {
    const raised = weight.map((each, row) => (cause[row] < 0 ? Math.max(each, floor) : each));
    from = run(from, raised, 15).parameters;
  }
  return run(from, weight, maxIterations);
}

/**
 * The cross-products of the first `kept` scores' residuals, after least squares on all the others (the paper's equation 11).
 * Those are eliminated in order of what is left of them, until the rest depend on the ones already used.
 */
function residualProducts(outer: SieveDerivatives["outer"], size: number, kept: number): Float64Array {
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
