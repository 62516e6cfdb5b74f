// Telling a maximum from a likelihood that levels off towards infinity. In both the gain of a Newton step vanishes,
// but only at a maximum does the step itself.
import { finiteRange, sum, tabulate } from "../numeric/vectors.ts";

/** A step that moves no subject's index by more than this is no step. */
const SETTLED = 1e-6;

/** How many more steps a fit gets to settle, once their gain has vanished. */
export const LAST_STEPS = 4;

/** A gain in log-likelihood that is small against what the lightest row can add, but above rounding. */
export function negligibleGain(weight: Float64Array): number {
  return Math.max(1e-10 * finiteRange(weight)[0], 1e-20 * sum(weight));
}

/** How far a unit change of each coefficient can move an index. */
export function reachOf(columns: Float64Array[]): Float64Array {
  return tabulate(columns.length, (j) => Math.max(...finiteRange(columns[j]).map(Math.abs)));
}

export function isSettled(step: Float64Array, reach: Float64Array): boolean {
  return step.every((change, j) => Math.abs(change) * reach[j] <= SETTLED);
}

/** Of a fit that has not settled, the parameters that still move; all of them if the likelihood is simply flat. */
export function stillMoving(step: Float64Array, reach: Float64Array): number[] {
  const moves = step.map((change, j) => Math.abs(change) * reach[j]);
  const largest = Math.max(...moves);
  return [...moves.keys()].filter((j) => !(largest > 1e-9 && moves[j] < 0.01 * largest));
}
