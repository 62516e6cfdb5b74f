// The EM algorithm for masses p on ordered cells, with a smoothing step after each EM step (Pan and
// Chappell 1998, as in Goodall 2007, section 3.2.5):
//
//   e_j = p_j dl / dp_j,     then p_j = (e_(j-1) + 2 e_j + e_(j+1)) / 4.
import { runKernel } from "../../numeric/wasm.ts";
import type { Coverage } from "../innermost.ts";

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
  /** Masses above 0 to start from; by default equal ones. */
  start?: Float64Array;
}

/** The fixed point of the two steps. Only the cells in the range `smoothed` are averaged. */
export function solveSmoothedEm(
  { cells, first, end }: Coverage,
  weight: Float64Array,
  smoothed: [first: number, end: number],
  { tolerance = 1e-12, maxIterations = 100_000, start }: SmoothedSettings = {},
): SmoothedFit {
  const [mass, found] = [start ?? new Float64Array(cells).fill(1), new Float64Array(2)];
  const iterations = runKernel(
    "solveSmoothedEm",
    [first, end, weight, ...smoothed, tolerance, maxIterations],
    [mass, found],
  );
  const [loglik, move] = found;
  return { mass, loglik, converged: move < tolerance, iterations };
}
