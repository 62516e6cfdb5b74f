// Support reduction (Groeneboom and Jongbloed 2014, section 7.4): minimises c'Mc / 2 - Y'c over c
// >= 0, where there are many candidates and the answer uses few. `npmle/mixture.ts` has the
// likelihood loop around it.
import { GrowingCholesky } from "../linear/growing-cholesky.ts";

/** Coefficients of the candidates in `support`; all others are 0. */
export interface Combination {
  support: number[];
  coefficients: number[];
}

/** The problem of minimising c'Mc/2 - Y'c over c >= 0. M is never stored. */
export interface Quadratic {
  /** The candidates 0 to `free - 1` may have any sign, and always stay in the support. */
  free?: number;
  /** The entries of M in the row of `candidate` and the columns `others`. */
  entries(candidate: number, others: readonly number[]): ArrayLike<number>;
  /**
   * Mc - Y, for every candidate. Computed from residuals, it also corrects the rounding of earlier
   * solves.
   */
  derivatives(combination: Combination): ArrayLike<number>;
}

export interface QuadraticFit extends Combination {
  /** Minus the least derivative outside the support, or 0 if none is negative. */
  gap: number;
  converged: boolean;
  iterations: number;
}

export interface ReductionSettings {
  /** On the derivatives, so scale the problem to make them of order 1. */
  tolerance?: number;
  maxIterations?: number;
  /** Constrained coefficients must be 0 or more. */
  start?: Combination;
}

/** The support comes back in the order in which it was found, free terms first. */
export function reduceSupport(problem: Quadratic, settings: ReductionSettings = {}): QuadraticFit {
  const {
    tolerance = 1e-10,
    maxIterations = 10_000,
    start = { support: [], coefficients: [] },
  } = settings;
  const { free = 0 } = problem;
  const fit: Combination = { support: [], coefficients: [] };
  const factor = new GrowingCholesky();
  const enter = (candidate: number, coefficient: number): void => {
    fit.support.push(candidate);
    fit.coefficients.push(coefficient);
    factor.append(problem.entries(candidate, fit.support));
  };
  for (let term = 0; term < free; term++)
    enter(term, start.coefficients[start.support.indexOf(term)] ?? 0);
  start.support.forEach((candidate, k) => {
    if (candidate >= free && start.coefficients[k] > 0) enter(candidate, start.coefficients[k]);
  });

  let derivatives = problem.derivatives(fit);
  for (let iterations = 0, newest = -1, refusals = 0; ; iterations++) {
    descend(fit, factor, derivatives, free);
    derivatives = problem.derivatives(fit);
    // In exact arithmetic a candidate with a negative derivative stays. If it keeps leaving, only
    // rounding is left.
    refusals = newest < 0 || fit.support.includes(newest) ? 0 : refusals + 1;
    newest = steepest(derivatives, fit.support);
    const gap = fit.coefficients.every(Number.isFinite)
      ? Math.max(0, -(derivatives[newest] ?? 0))
      : NaN;
    if (!(gap > tolerance) || iterations === maxIterations || refusals === 3)
      return { ...fit, gap, converged: gap <= tolerance, iterations };
    enter(newest, 0);
  }
}

/** The candidate outside the support with the most negative derivative; -1 if none is negative. */
function steepest(derivatives: ArrayLike<number>, support: number[]): number {
  const taken = new Set(support);
  let [best, least] = [-1, 0];
  for (let candidate = 0; candidate < derivatives.length; candidate++) {
    if (derivatives[candidate] < least && !taken.has(candidate)) {
      best = candidate;
      least = derivatives[candidate];
    }
  }
  return best;
}

/**
 * Moves towards the unconstrained minimum on the support, dropping each point whose coefficient
 * reaches 0 on the way.
 */
function descend(
  { support, coefficients }: Combination,
  factor: GrowingCholesky,
  derivatives: ArrayLike<number>,
  free: number,
): void {
  const downhill = support.map((candidate) => -derivatives[candidate]);
  for (;;) {
    const step = factor.solve(downhill);
    let [length, blocking] = [1, -1];
    for (let k = free; k < support.length; k++) {
      if (!(coefficients[k] + length * step[k] <= 0)) continue;
      length = step[k] < 0 ? -coefficients[k] / step[k] : 0;
      blocking = k;
    }
    for (let k = 0; k < support.length; k++) {
      coefficients[k] = Math.max(coefficients[k] + length * step[k], k < free ? -Infinity : 0);
      downhill[k] *= 1 - length;
    }
    if (blocking < 0) return;
    for (const list of [support, coefficients, downhill]) list.splice(blocking, 1);
    factor.remove(blocking);
  }
}
