// The nonparametric maximum likelihood estimate from interval-censored data, which maximises
//
//   sum of w log{F(right) - F(left)}
//
// over distribution functions (Huang and Wellner 1997, section 2.1). Its steps are self-consistency
// (equation 2.6), the iterative convex minorant (2.3 to 2.5), and our own Newton step on the
// support.
import { Pava } from "../numeric/isotonic/pava.ts";
import { clamp } from "../numeric/math.ts";
import { sum, tabulate } from "../numeric/vectors.ts";
import { denseLaplacian, solveLaplacian } from "./information.ts";
import { type Coverage, onSupport } from "./innermost.ts";
import { IntervalLikelihood } from "./interval-likelihood.ts";

export interface NpmleFit {
  /** One per cell; exactly 0 off the support. */
  mass: Float64Array;
  loglik: number;
  /** The optimality certificate: `loglik` is within `gap` times the total weight of the maximum. */
  gap: number;
  converged: boolean;
  iterations: number;
}

/** Arrays that the steps overwrite, so that an iteration allocates next to nothing. */
class Workspace {
  readonly pava: Pava;
  readonly curvature: Float64Array;
  readonly target: Float64Array;
  readonly direction: Float64Array;
  readonly ends: Int32Array[];

  constructor(cells: number, rows: number) {
    this.pava = new Pava(cells);
    this.curvature = new Float64Array(cells + 1);
    this.target = new Float64Array(cells - 1);
    this.direction = new Float64Array(cells);
    this.ends = [new Int32Array(rows), new Int32Array(rows)];
  }
}

interface Algorithm {
  /** What one iteration does. */
  steps: ((likelihood: IntervalLikelihood, workspace: Workspace) => void)[];
  maxIterations: number;
}

export const NPMLE_ALGORITHMS = {
  hybrid: { steps: [selfConsistencyStep, convexMinorantStep, newtonStep], maxIterations: 500 },
  icm: { steps: [convexMinorantStep], maxIterations: 10_000 },
  em: { steps: [selfConsistencyStep], maxIterations: 100_000 },
} satisfies Record<string, Algorithm>;

export interface NpmleSettings {
  algorithm?: keyof typeof NPMLE_ALGORITHMS;
  tolerance?: number;
  maxIterations?: number;
  /** Masses to start from. Every row must have some. */
  start?: Float64Array;
}

/** Rows of weight 0 are ignored, so a bootstrap resample is just another weight vector. */
export function solveNpmle(
  coverage: Coverage,
  weight: Float64Array,
  settings: NpmleSettings = {},
): NpmleFit {
  const { tolerance = 1e-10, algorithm = "hybrid" } = settings;
  const { steps, maxIterations: usualLimit }: Algorithm = NPMLE_ALGORITHMS[algorithm];
  const { maxIterations = usualLimit } = settings;
  const rows = mergeRows(coverage, weight);
  const direct = algorithm === "hybrid" ? currentStatusMasses(rows) : undefined;
  const start = direct ?? settings.start?.slice() ?? new Float64Array(rows.cells).fill(1);
  const likelihood = new IntervalLikelihood(rows, rows.weight, start);
  const workspace = new Workspace(rows.cells, rows.weight.length);

  let iterations = 0;
  for (; likelihood.gap > tolerance && iterations < maxIterations; iterations++) {
    for (const step of steps) step(likelihood, workspace);
  }
  dropVanishingMasses(likelihood, workspace, tolerance);
  const { mass, gap } = likelihood;
  return {
    mass,
    loglik: sum(rows.weight) * likelihood.value(),
    gap: Math.max(gap, 0),
    converged: gap <= tolerance,
    iterations,
  };
}

export type WeightedRows = Coverage & { weight: Float64Array };

/** Merges rows that cover the same cells, and sorts them by their first cell. */
export function mergeRows({ cells, first, end }: Coverage, weight: Float64Array): WeightedRows {
  const n = first.length;
  const [head, next] = [new Int32Array(cells).fill(-1), new Int32Array(n)];
  for (let row = n - 1; row >= 0; row--) {
    if (weight[row] === 0) continue;
    next[row] = head[first[row]];
    head[first[row]] = row;
  }
  const [firsts, ends, weights] = [new Int32Array(n), new Int32Array(n), new Float64Array(n)];
  const slotOfEnd = new Int32Array(cells + 1).fill(-1);
  let size = 0;
  for (let cell = 0; cell < cells; cell++) {
    const opening = size;
    for (let row = head[cell]; row >= 0; row = next[row]) {
      if (slotOfEnd[end[row]] < opening) {
        firsts[size] = cell;
        ends[size] = end[row];
        slotOfEnd[end[row]] = size++;
      }
      weights[slotOfEnd[end[row]]] += weight[row];
    }
  }
  return {
    cells,
    first: firsts.subarray(0, size),
    end: ends.subarray(0, size),
    weight: weights.subarray(0, size),
  };
}

/** Where every row reaches the first or the last cell, one isotonic regression is the answer. */
function currentStatusMasses({
  cells,
  first,
  end,
  weight,
}: WeightedRows): Float64Array | undefined {
  const [positive, total] = [new Float64Array(cells + 1), new Float64Array(cells + 1)];
  for (let row = 0; row < weight.length; row++) {
    if (first[row] > 0 && end[row] < cells) return undefined;
    if (first[row] === 0) positive[end[row]] += weight[row];
    total[first[row] === 0 ? end[row] : first[row]] += weight[row];
  }
  // Anchors at both ends hold the distribution function at 0 and 1.
  total[0] = total[cells] = positive[cells] = 1;
  const cdf = new Pava(cells + 1).fit(positive, total).fitted();
  return tabulate(cells, (cell) => cdf[cell + 1] - cdf[cell]);
}

/** Turnbull's EM step. It brings the masses of exact times to their scale at once. */
function selfConsistencyStep(likelihood: IntervalLikelihood): void {
  const { mass, gradient } = likelihood;
  for (let cell = 0; cell < mass.length; cell++) mass[cell] *= Math.max(gradient[cell], 0);
  likelihood.update();
}

/**
 * The iterative convex minorant step. It finds the support: it can empty a cell, and fill an empty
 * one.
 */
function convexMinorantStep(
  likelihood: IntervalLikelihood,
  { pava, curvature, target, direction }: Workspace,
): void {
  const { mass, gradient, rowInformation } = likelihood;
  const { cells, first, end } = likelihood.coverage;
  curvature.fill(0);
  for (let row = 0; row < rowInformation.length; row++) {
    curvature[first[row]] += rowInformation[row];
    curvature[end[row]] += rowInformation[row];
  }
  const weights = curvature.subarray(1, cells);
  for (let k = 0, cdf = 0; k < cells - 1; k++) {
    cdf += mass[k];
    target[k] = weights[k] > 0 ? weights[k] * cdf + gradient[k] - gradient[k + 1] : 0;
  }
  pava.fit(target, weights).fitted(target);

  for (let cell = 0, before = 0; cell < cells; cell++) {
    const cdf = cell < cells - 1 ? clamp(target[cell], 0, 1) : 1;
    direction[cell] = cdf - before - mass[cell];
    before = cdf;
  }
  likelihood.advance(direction);
}

/** Newton's step on the present support. It converges quadratically once the support is right. */
function newtonStep(likelihood: IntervalLikelihood, { direction, ends }: Workspace): void {
  const { mass, gradient, rowInformation } = likelihood;
  const reduced = onSupport(likelihood.coverage, mass, ends);
  const { cells, support } = reduced;
  const score = new Float64Array(cells + 1);
  for (let k = 1; k < cells; k++) score[k] = gradient[support[k - 1]] - gradient[support[k]];

  const few = cells * cells * cells < 100 * rowInformation.length;
  const solve = few ? denseLaplacian(reduced, rowInformation) : undefined;
  const shift =
    solve?.(score) ??
    solveLaplacian(reduced, rowInformation, score, clamp(likelihood.gap, 1e-4, 0.1));
  direction.fill(0);
  for (let k = 0; k < cells; k++) direction[support[k]] = shift[k + 1] - shift[k];
  likelihood.advance(direction);
}

/** A mass can tend to 0 without reaching it. Such masses go, unless the certificate needs them. */
function dropVanishingMasses(
  likelihood: IntervalLikelihood,
  workspace: Workspace,
  tolerance: number,
): void {
  const { mass } = likelihood;
  const vanishing = (value: number): boolean => value > 0 && value < 1e-9;
  if (likelihood.gap > tolerance || !mass.some(vanishing)) return;
  const kept = mass.slice();
  mass.set(kept.map((value) => (vanishing(value) ? 0 : value)));
  likelihood.update();
  if (Number.isFinite(likelihood.gap)) newtonStep(likelihood, workspace);
  if (likelihood.gap <= tolerance) return;
  mass.set(kept);
  likelihood.update();
}
