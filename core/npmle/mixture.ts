// The maximum likelihood masses p of a mixture, which maximise
//
//   sum of w_i log P_i - sum of p_j over p >= 0,     P_i = sum of A_ij p_j.
//
// Row i has the share w_i of the weight, and the score w_i / P_i. Newton's method, each step a
// least-squares problem solved by support reduction (Groeneboom and Jongbloed 2014, section 7.4).
import { log, log1p } from "../numeric/math.ts";
import { type Combination, reduceSupport } from "../numeric/optimise/support-reduction.ts";
import { sum, tabulate } from "../numeric/vectors.ts";

/**
 * Where atoms outnumber what the rows can tell apart, rounding would else make their products'
 * matrix indefinite.
 */
export const RIDGE = 1e-12;

/**
 * The rows to which a candidate gives a positive likelihood, and that likelihood: 1 if `values` is
 * left out.
 */
export interface Component {
  rows: Int32Array;
  values?: Float64Array;
}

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
    stalled = !newtonStep(atoms, share, probability, rowScore, Math.min(gap, 1) / 1000);
  }
}

interface Atom {
  candidate: number;
  component: Component;
  mass: number;
}

function atomOf(mixture: Mixture, candidate: number, mass: number): Atom {
  return { candidate, component: mixture.component(candidate), mass };
}

/**
 * Maximises the quadratic approximation of loglik - sum(mass), and moves towards the answer. False
 * if that gains nothing.
 */
function newtonStep(
  atoms: Atom[],
  share: Float64Array,
  probability: Float64Array,
  rowScore: Float64Array,
  tolerance: number,
): boolean {
  const n = share.length;
  const slopes = atoms.map((atom) => project(atom.component, rowScore) - 1);
  const curvature = tabulate(n, (row) => rowScore[row] && rowScore[row] / probability[row]);
  const scratch = new Float64Array(n);
  const changeTo = ({ support, coefficients }: Combination): number[] => {
    const change = atoms.map((atom) => -atom.mass);
    support.forEach((k, i) => (change[k] += coefficients[i]));
    return change;
  };
  const rowChange = (change: number[]): Float64Array => {
    scratch.fill(0);
    change.forEach((amount, k) => amount !== 0 && spread(atoms[k].component, amount, scratch));
    return scratch;
  };
  const target = reduceSupport(
    {
      entries(k, others) {
        const { rows, values } = atoms[k].component;
        scratch.fill(0);
        for (let i = 0; i < rows.length; i++)
          scratch[rows[i]] = curvature[rows[i]] * (values ? values[i] : 1);
        return others.map(
          (other) => project(atoms[other].component, scratch) * (other === k ? 1 + RIDGE : 1),
        );
      },
      derivatives(combination) {
        const moved = rowChange(changeTo(combination));
        for (let row = 0; row < n; row++) moved[row] *= curvature[row];
        return atoms.map((atom, k) => project(atom.component, moved) - slopes[k]);
      },
    },
    {
      tolerance,
      start: { support: [...atoms.keys()], coefficients: atoms.map((atom) => atom.mass) },
    },
  );

  const change = changeTo(target);
  const promised = change.reduce((all, amount, k) => all + amount * slopes[k], 0);
  const length = stepLength(share, probability, rowChange(change), promised);
  if (length > 0) atoms.forEach((atom, k) => (atom.mass += length * change[k]));
  return length > 0;
}

/**
 * The first of 1, 1/2, 1/4 … at which a change in the rows' likelihoods gains a tenth of what its
 * slope promises; else 0.
 */
export function stepLength(
  share: Float64Array,
  probability: Float64Array,
  change: Float64Array,
  promised: number,
): number {
  for (let length = 1; promised > 0 && length > 1e-9; length /= 2)
    if (shortfall(share, probability, change, length) <= 0.9 * length * promised) return length;
  return 0;
}

/**
 * How far the gain from moving the rows' probabilities by `length * change` falls short of its
 * linear part. Unlike a difference of log-likelihoods, it keeps its digits.
 */
function shortfall(
  share: Float64Array,
  probability: Float64Array,
  change: Float64Array,
  length: number,
): number {
  let total = 0;
  for (let row = 0; row < share.length; row++) {
    if (share[row] === 0) continue;
    const x = (length * change[row]) / probability[row];
    // No step may all but empty a row: rounding could then hide that it is empty.
    if (x < -0.999) return Infinity;
    // The Padé form of x - log(1 + x) is within 3% there, which is all that a line search needs.
    total += share[row] * (Math.abs(x) < 0.5 ? (3 * x * x) / (6 + 4 * x) : x - log1p(x));
  }
  return total;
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

function project({ rows, values }: Component, vector: Float64Array): number {
  let total = 0;
  if (values) for (let i = 0; i < rows.length; i++) total += values[i] * vector[rows[i]];
  else for (let i = 0; i < rows.length; i++) total += vector[rows[i]];
  return total;
}

function spread({ rows, values }: Component, mass: number, vector: Float64Array): void {
  if (values) for (let i = 0; i < rows.length; i++) vector[rows[i]] += mass * values[i];
  else for (let i = 0; i < rows.length; i++) vector[rows[i]] += mass;
}
