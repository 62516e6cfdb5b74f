// Newton's steps for the masses of mixture.ts, and their line search.
import { conjugateGradients } from "../numeric/linear/conjugate-gradients.ts";
import { log1p } from "../numeric/math.ts";
import { type Combination, reduceSupport } from "../numeric/optimise/support-reduction.ts";
import { type Numbers, dot, tabulate } from "../numeric/vectors.ts";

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

export interface Atom {
  candidate: number;
  component: Component;
  mass: number;
}

/** The quadratic approximation of loglik - sum(mass), in a change of the atoms' masses. */
interface Approximation {
  atoms: Atom[];
  share: Float64Array;
  probability: Float64Array;
  slopes: number[];
  /** Minus the second derivative in each row's likelihood. */
  curvature: Float64Array;
  /** It lasts until the next call of either function. */
  rowChange(change: Numbers): Float64Array;
  timesInformation(change: Numbers): number[];
}

export function approximate(
  atoms: Atom[],
  share: Float64Array,
  probability: Float64Array,
  rowScore: Float64Array,
): Approximation {
  const curvature = tabulate(
    share.length,
    (row) => rowScore[row] && rowScore[row] / probability[row],
  );
  const moved = new Float64Array(share.length);
  const rowChange = (change: Numbers): Float64Array => {
    moved.fill(0);
    atoms.forEach(({ component }, k) => change[k] !== 0 && spread(component, change[k], moved));
    return moved;
  };
  return {
    atoms,
    share,
    probability,
    curvature,
    rowChange,
    slopes: atoms.map((atom) => project(atom.component, rowScore) - 1),
    timesInformation(change) {
      rowChange(change);
      for (let row = 0; row < moved.length; row++) moved[row] *= curvature[row];
      return atoms.map((atom) => project(atom.component, moved));
    },
  };
}

/**
 * Maximises the approximation, and moves towards the answer. False
 * if that gains nothing.
 */
export function newtonStep(quadratic: Approximation, tolerance: number): boolean {
  const { atoms, share, probability, slopes, curvature, rowChange, timesInformation } = quadratic;
  const scratch = new Float64Array(curvature.length);
  const changeTo = ({ support, coefficients }: Combination): number[] => {
    const change = atoms.map((atom) => -atom.mass);
    support.forEach((k, i) => (change[k] += coefficients[i]));
    return change;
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
      derivatives: (combination) =>
        timesInformation(changeTo(combination)).map((fall, k) => fall - slopes[k]),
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

/** The same by conjugate gradients, for many atoms that each have a row to themselves. */
export function iterativeStep(quadratic: Approximation, tolerance: number): boolean {
  const { atoms, share, probability, curvature, rowChange, timesInformation } = quadratic;
  const slopes = new Float64Array(quadratic.slopes);
  const diagonal = Float64Array.from(atoms, ({ component }) => project(component, curvature));
  // The first term keeps a shrinking mass from passing 0, the second steadies early steps.
  const damping = slopes.map(
    (slope, k) => (slope < 0 ? -slope / atoms[k].mass : 0) + 100 * tolerance * diagonal[k],
  );
  const { x: direction } = conjugateGradients(
    (change, out) =>
      timesInformation(change).forEach((fall, k) => (out[k] = fall + damping[k] * change[k])),
    (b, out) => b.forEach((value, k) => (out[k] = value / (diagonal[k] + damping[k]))),
    slopes,
    { reduction: 1e-2, maxIterations: 100 },
  );
  for (let length = 1; length > 1e-9; length /= 2) {
    const change = direction.map((amount, k) => Math.max(length * amount, -atoms[k].mass));
    const promised = dot(change, slopes);
    if (!(promised > 0 && shortfall(share, probability, rowChange(change), 1) <= 0.9 * promised))
      continue;
    atoms.forEach((atom, k) => (atom.mass += change[k]));
    return true;
  }
  return false;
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

export function project({ rows, values }: Component, vector: Float64Array): number {
  let total = 0;
  if (values) for (let i = 0; i < rows.length; i++) total += values[i] * vector[rows[i]];
  else for (let i = 0; i < rows.length; i++) total += vector[rows[i]];
  return total;
}

export function spread({ rows, values }: Component, mass: number, vector: Float64Array): void {
  if (values) for (let i = 0; i < rows.length; i++) vector[rows[i]] += mass * values[i];
  else for (let i = 0; i < rows.length; i++) vector[rows[i]] += mass;
}
