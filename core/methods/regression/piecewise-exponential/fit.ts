// The maximum of the piecewise exponential likelihood, where a rate may be 0, infinite or not determined.
import type { Intervals } from "../../../data/shapes/ends.ts";
import { negligibleGain } from "../../../model/finite-maximum.ts";
import { cholesky, invertSymmetric } from "../../../numeric/linear/cholesky.ts";
import { submatrix } from "../../../numeric/linear/cross-products.ts";
import { log } from "../../../numeric/math.ts";
import { type Maximum, maximise } from "../../../numeric/optimise/newton.ts";
import { finiteRange, sum } from "../../../numeric/vectors.ts";
import {
  type Exposures,
  exposuresOf,
  piecewiseLikelihood,
  spreadEvents,
  totalsOf,
} from "./likelihood.ts";

export interface RegressionMaximum {
  /** The coefficients of the scaled columns, then any others. */
  parameters: Float64Array;
  /** A parameter that is held fixed has variance 0. */
  covariance?: Float64Array;
  loglik: number;
  converged: boolean;
  iterations: number;
  /** The coefficients that have no finite maximum. */
  unbounded: number[];
}

export interface PiecewiseFit extends RegressionMaximum {
  /** Of the pieces with a finite rate. The rates follow the coefficients, and are per `unit` of time. */
  starts: number[];
  unit: number;
  /** The rate is infinite from here on: there are later events, and nobody is known to survive. Often Infinity. */
  horizon: number;
  /** False if the visits cannot tell the rates of some pieces apart. */
  separable: boolean;
}

/** The cuts lie before the last finite time, and some row has a left end above 0. */
export function fitPiecewise(
  sample: Intervals,
  columns: Float64Array[],
  cuts: number[],
  approximate: boolean,
): PiecewiseFit {
  const { left, right, weight } = sample;
  const [lastSurvivor, unit] = [finiteRange(left)[1], finiteRange(left, right)[1]];
  const horizon = approximate ? Infinity : (cuts.find((cut) => cut >= lastSurvivor) ?? Infinity);
  const starts = [0, ...cuts.filter((cut) => cut < horizon)];
  const observed = exposuresOf(sample, starts, unit, horizon);
  const spread = spreadEvents(observed);
  const [events, exposure] = [spread.events, spread.survived].map((table) =>
    totalsOf(table, starts.length, weight),
  );

  const start = [...columns.map(() => 0), ...events.map((total, piece) => total / exposure[piece])];
  const lower = start.map((_, j) => (j < columns.length ? -Infinity : 0));
  const used = approximate ? spread : observed;
  const likelihood = piecewiseLikelihood(used, columns, weight);
  const found = maximise(likelihood, start, { lower, tolerance: finalGain(weight) });
  const rates = [...start.keys()].filter((j) => j >= columns.length && found.parameters[j] > 0);
  const fit = regressionMaximum(
    found,
    columns.length,
    sum(weight),
    independent(found.information, start.length, rates),
  );
  const densities = sum(totalsOf(used.events, starts.length, weight));
  const separable = approximate || isSeparable(observed);
  return { ...fit, loglik: fit.loglik - densities * log(unit), starts, unit, horizon, separable };
}

/** Newton stops short of its last step, so this gain leaves about 1e-7 of a standard error. */
export function finalGain(weight: Float64Array): number {
  return 1e-4 * negligibleGain(weight);
}

/** Inverts the information of the first `count` parameters and of the `others`, and checks that the maximum is finite. */
export function regressionMaximum(
  found: Maximum,
  count: number,
  subjects: number,
  others: number[] = [],
): RegressionMaximum {
  const { parameters, information, step, iterations, value: loglik } = found;
  const size = parameters.length;
  const coefficients = Array.from({ length: count }, (_, j) => j);
  const free = [...coefficients, ...others];
  const inverse = invertSymmetric(submatrix(information, size, free), free.length);
  const covariance = new Float64Array(size * size).fill(inverse ? 0 : NaN);
  inverse?.forEach(
    (value, k) =>
      (covariance[free[Math.floor(k / free.length)] * size + free[k % free.length]] = value),
  );
  // Towards infinity the gain vanishes but the step does not, and next to no information is left.
  const loose = coefficients.filter(
    (j) => !(Math.abs(step[j]) < 1e-3 && covariance[j * size + j] * subjects < 1e8),
  );
  // Once the information is singular every coefficient looks loose, but only some have run far.
  const far = loose.filter((j) => Math.abs(parameters[j]) > 3);
  const unbounded = far.length > 0 ? far : loose;
  const converged = found.converged && inverse !== undefined && unbounded.length === 0;
  return {
    parameters,
    covariance: converged ? covariance : undefined,
    loglik,
    converged,
    iterations,
    unbounded,
  };
}

/** Those of the candidates whose rows are not combinations of earlier ones. */
function independent(matrix: Float64Array, size: number, candidates: number[]): number[] {
  const kept: number[] = [];
  for (const j of candidates)
    if (cholesky(submatrix(matrix, size, [...kept, j]), kept.length + 1, 1e-9)) kept.push(j);
  return kept;
}

function isSeparable({ pieces, survived, interval, events }: Exposures): boolean {
  const products = new Float64Array(pieces * pieces);
  for (const table of [survived, interval, events]) {
    for (let first = 0; first < table.length; first += pieces) {
      for (let j = 0; j < pieces; j++) {
        if (table[first + j] === 0) continue;
        for (let k = 0; k <= j; k++)
          products[j * pieces + k] += table[first + j] * table[first + k];
      }
    }
  }
  return cholesky(products, pieces, 1e-11) !== undefined;
}
