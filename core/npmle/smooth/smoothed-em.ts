// The EM algorithm for masses p on ordered cells, with a smoothing step after each EM step (Pan and
// Chappell 1998, as in Goodall 2007, section 3.2.5):
//
//   e_j = p_j dl / dp_j,     then p_j = (e_(j-1) + 2 e_j + e_(j+1)) / 4.
import { RunningSums } from "../../numeric/running-sums.ts";
import { sum } from "../../numeric/vectors.ts";
import { IntervalLikelihood } from "../interval-likelihood.ts";
import type { WeightedRows } from "../solver.ts";

export interface SmoothedFit {
  mass: Float64Array;
  loglik: number;
  converged: boolean;
  iterations: number;
}

export interface SmoothedSettings {
  /** Stops when a step moves no mass by this much. */
  tolerance?: number;
  maxIterations?: number;
}

/** Keeps vanishing masses clear of 0 and of the slow subnormal numbers. */
const LEAST_MASS = 1e-100;

/**
 * The fixed point of the two steps, from equal masses. Only the cells `first` to `end - 1` are
 * smoothed. The plain iteration needs steps in proportion to the cells; momentum, dropped whenever
 * it opposes the step, needs about the root of that.
 */
export function solveSmoothedEm(
  rows: WeightedRows,
  [first, end]: [number, number],
  { tolerance = 1e-12, maxIterations = 100_000 }: SmoothedSettings = {},
): SmoothedFit {
  const { cells } = rows;
  const expect = expectation(rows);
  const mass = new Float64Array(cells).fill(1 / cells);
  const expected = new Float64Array(cells);
  let [before, next] = [mass.slice(), mass.slice()];
  let [iterations, run, converged] = [0, 0, false];

  while (!converged && iterations < maxIterations) {
    iterations++;
    const scale = expect(mass, expected);
    smooth(expected, first, end, next);
    converged = isStill(mass, scale, next, tolerance);
    run = converged || agreement(before, mass, scale, next) < 0 ? 0 : run + 1;
    extrapolate(before, next, run / (run + 3), mass);
    [before, next] = [next, before];
  }
  const loglik = sum(rows.weight) * new IntervalLikelihood(rows, rows.weight, mass).value();
  return { mass, loglik, converged, iterations };
}

/**
 * The EM step, which does not depend on the scale of the masses. It returns the factor that would
 * make them sum to 1.
 */
function expectation({
  cells,
  first,
  end,
  weight,
}: WeightedRows): (mass: Float64Array, expected: Float64Array) => number {
  const total = sum(weight);
  const share = weight.map((subjects) => subjects / total);
  const sums = new RunningSums(cells);
  const rise = new Float64Array(cells + 1);
  return (mass, expected) => {
    sums.of(mass);
    rise.fill(0);
    for (let row = 0; row < share.length; row++) {
      const score = share[row] / sums.between(first[row], end[row]);
      rise[first[row]] += score;
      rise[end[row]] -= score;
    }
    for (let cell = 0, gradient = 0; cell < cells; cell++) {
      gradient += rise[cell];
      const value = mass[cell] * gradient;
      expected[cell] = value < LEAST_MASS ? LEAST_MASS : value;
    }
    return 1 / sums.between(0, cells);
  };
}

function isStill(mass: Float64Array, scale: number, next: Float64Array, limit: number): boolean {
  for (let cell = 0; cell < mass.length; cell++)
    if (!(Math.abs(next[cell] - scale * mass[cell]) < limit)) return false;
  return true;
}

/** Positive if the step goes the way of the momentum. */
function agreement(
  before: Float64Array,
  mass: Float64Array,
  scale: number,
  next: Float64Array,
): number {
  let total = 0;
  for (let cell = 0; cell < mass.length; cell++)
    total += ((next[cell] - scale * mass[cell]) * (next[cell] - before[cell])) / next[cell];
  return total;
}

/** No mass loses more than half by it. */
function extrapolate(
  before: Float64Array,
  next: Float64Array,
  momentum: number,
  out: Float64Array,
): void {
  for (let cell = 0; cell < out.length; cell++) {
    const ahead = next[cell] + momentum * (next[cell] - before[cell]);
    out[cell] = ahead < next[cell] / 2 ? next[cell] / 2 : ahead;
  }
}

/** Weights 1/4, 1/2, 1/4; an end cell keeps what it cannot pass on. */
function smooth(values: Float64Array, first: number, end: number, out: Float64Array): void {
  out.set(values);
  if (end - first < 2) return;
  out[first] = (3 * values[first] + values[first + 1]) / 4;
  for (let cell = first + 1; cell < end - 1; cell++)
    out[cell] = (values[cell - 1] + 2 * values[cell] + values[cell + 1]) / 4;
  out[end - 1] = (3 * values[end - 1] + values[end - 2]) / 4;
}
