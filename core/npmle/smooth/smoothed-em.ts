// The EM algorithm for masses p on ordered cells, with a smoothing step after each EM step (Pan and
// Chappell 1998, as in Goodall 2007, section 3.2.5):
//
//   e_j = p_j dl / dp_j,     then p_j = (e_(j-1) + 2 e_j + e_(j+1)) / 4.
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
  const likelihood = new IntervalLikelihood(rows, rows.weight, new Float64Array(cells).fill(1));
  const { mass, gradient } = likelihood;
  const expected = new Float64Array(cells);
  let [before, next] = [mass.slice(), mass.slice()];
  let [iterations, run, converged] = [0, 0, false];

  while (!converged && iterations < maxIterations) {
    iterations++;
    for (let cell = 0; cell < cells; cell++)
      expected[cell] = Math.max(mass[cell] * gradient[cell], LEAST_MASS);
    smooth(expected, first, end, next);
    let [largest, agreement] = [0, 0];
    for (let cell = 0; cell < cells; cell++) {
      const move = next[cell] - mass[cell];
      if (!(Math.abs(move) <= largest)) largest = Math.abs(move);
      agreement += (move * (next[cell] - before[cell])) / next[cell];
    }
    converged = largest < tolerance;
    run = converged || agreement < 0 ? 0 : run + 1;
    const momentum = run / (run + 3);
    for (let cell = 0; cell < cells; cell++)
      mass[cell] = Math.max(next[cell] + momentum * (next[cell] - before[cell]), next[cell] / 2);
    [before, next] = [next, before];
    likelihood.update();
  }
  return { mass, loglik: sum(rows.weight) * likelihood.value(), converged, iterations };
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
