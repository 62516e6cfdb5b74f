// The maximum likelihood masses p of a mixture, which maximise
//
//   sum of w_i log P_i - sum of p_j over p >= 0,     P_i = sum of A_ij p_j.
//
// Row i has the share w_i of the weight, and the score w_i / P_i. Newton's method, each step a
// least-squares problem solved by support reduction (Groeneboom and Jongbloed 2014, section 7.4).
import { log } from "../numeric/math.ts";
import type { Combination } from "../numeric/optimise/support-reduction.ts";
import { sum, tabulate } from "../numeric/vectors.ts";
import {
  type Atom,
  type Component,
  approximate,
  iterativeStep,
  newtonStep,
  project,
  spread,
} from "./mixture-steps.ts";

/** Exact times each need an atom, and factoring costs the cube of their number. */
const MOST_FACTORED = 1000;

/**
 * Row i has the likelihood sum_j A_ij p_j, for masses p on the simplex. A is never stored. Number
 * like candidates alike.
 */
export interface Mixture {
  /** A column of A. */
  component(candidate: number): Component;
  /** sum_i rowScore_i A_ij, for every candidate j. The array may be reused by the next call. */
  gradient(rowScore: Float64Array): Float64Array;
  /**
   * Where candidates are too many to list, the gradient has only the best of each group. This names
   * the one that the last gradient had at an index.
   */
  candidateAt?(index: number): number;
}

/** The coefficients are the masses, and the support is in increasing order. */
export interface MixtureFit extends Combination {
  /** Each row's likelihood. Unlike the masses, these are unique. */
  probability: Float64Array;
  loglik: number;
  /** The optimality certificate: `loglik` is within `gap` times the total weight of the maximum. */
  gap: number;
  converged: boolean;
  iterations: number;
}

export interface MixtureSettings {
  tolerance?: number;
  maxIterations?: number;
  /** Must give every row a positive likelihood. */
  start?: Combination;
  /** If the answer has many atoms, that is for rows which a single candidate explains. */
  isolated?: boolean;
}

/** For a matrix small enough to store: one array of the rows' likelihoods per candidate. */
export function storedMixture(columns: Float64Array[]): Mixture {
  const components = columns.map((column): Component => {
    const [rows, values] = [new Int32Array(column.length), new Float64Array(column.length)];
    let size = 0;
    for (let row = 0; row < column.length; row++) {
      if (!(column[row] > 0)) continue;
      rows[size] = row;
      values[size++] = column[row];
    }
    return { rows: rows.subarray(0, size), values: values.subarray(0, size) };
  });
  return {
    component: (candidate) => components[candidate],
    gradient: (rowScore) =>
      tabulate(components.length, (candidate) => project(components[candidate], rowScore)),
  };
}

/** Rows of weight 0 are ignored. If no candidate explains some row, the fit does not converge. */
export function solveMixture(
  mixture: Mixture,
  weight: Float64Array,
  settings: MixtureSettings = {},
): MixtureFit {
  const { tolerance = 1e-10, maxIterations = 500 } = settings;
  const total = sum(weight);
  const share = tabulate(weight.length, (row) => weight[row] / total);
  const { support, coefficients } = settings.start ?? cover(mixture, share);
  let atoms = support.map((candidate, k) => atomOf(mixture, candidate, coefficients[k]));
  const [probability, rowScore] = [new Float64Array(share.length), new Float64Array(share.length)];

  const update = (): void => {
    const mass = atoms.reduce((all, atom) => all + atom.mass, 0);
    probability.fill(0);
    for (const atom of atoms) spread(atom.component, (atom.mass /= mass), probability);
    for (let row = 0; row < share.length; row++)
      rowScore[row] = share[row] && share[row] / probability[row];
  };

  for (let iterations = 0, stalled = false; ; iterations++) {
    // An EM step brings each mass to its scale at once, where Newton's steps could only double it.
    update();
    for (const atom of atoms) atom.mass *= project(atom.component, rowScore);
    atoms = atoms.filter((atom) => atom.mass > 0);
    update();

    const gradient = mixture.gradient(rowScore);
    let gap = rowScore.every(Number.isFinite) ? 0 : NaN;
    for (let j = 0; j < gradient.length; j++) gap = Math.max(gap, gradient[j] - 1);
    if (!(gap > tolerance) || iterations === maxIterations || stalled) {
      atoms.sort((a, b) => a.candidate - b.candidate);
      return {
        support: atoms.map((atom) => atom.candidate),
        coefficients: atoms.map((atom) => atom.mass),
        probability,
        loglik: weight.reduce((all, each, row) => all + (each && each * log(probability[row])), 0),
        gap,
        converged: gap <= tolerance,
        iterations,
      };
    }
    const taken = new Set(atoms.map((atom) => atom.candidate));
    for (const peak of peaks(gradient, 1 + tolerance / 2, Math.max(32, 2 * atoms.length))) {
      const candidate = mixture.candidateAt?.(peak) ?? peak;
      if (!taken.has(candidate)) atoms.push(atomOf(mixture, candidate, 0));
    }
    const step = settings.isolated && atoms.length > MOST_FACTORED ? iterativeStep : newtonStep;
    stalled = !step(approximate(atoms, share, probability, rowScore), Math.min(gap, 1) / 1000);
  }
}

function atomOf(mixture: Mixture, candidate: number, mass: number): Atom {
  return { candidate, component: mixture.component(candidate), mass };
}

/**
 * The best candidate above `floor` in each of `count` runs of candidates. The best of all would be
 * near copies of each other.
 */
function peaks(gradient: Float64Array, floor: number, count: number): number[] {
  const found: number[] = [];
  const length = Math.ceil(gradient.length / count);
  for (let first = 0; first < gradient.length; first += length) {
    let best = first;
    for (let j = first + 1, end = Math.min(first + length, gradient.length); j < end; j++)
      if (gradient[j] > gradient[best]) best = j;
    if (gradient[best] > floor) found.push(best);
  }
  return found;
}

/** A few candidates that together explain every row, chosen greedily. */
function cover(mixture: Mixture, share: Float64Array): Combination {
  const support: number[] = [];
  const unexplained = tabulate(share.length, (row) => Number(share[row] > 0));
  for (let size = -1; size < support.length && unexplained.includes(1);) {
    size = support.length;
    const gradient = mixture.gradient(unexplained);
    for (const peak of peaks(gradient, 0, 4 + size).sort((a, b) => gradient[b] - gradient[a])) {
      const candidate = mixture.candidateAt?.(peak) ?? peak;
      const component = mixture.component(candidate);
      if (project(component, unexplained) === 0) continue;
      support.push(candidate);
      for (const row of component.rows) unexplained[row] = 0;
    }
  }
  return { support, coefficients: support.map(() => 1) };
}
