import { addScaled, dot } from "../vectors.ts";

/** A linear map that writes into `out`. */
export type Operator = (vector: Float64Array, out: Float64Array) => void;

/**
 * Solves H x = b for a positive definite H. It stops when the preconditioned residual's energy has fallen to
 * `reduction` times its first value.
 */
export function conjugateGradients(
  multiply: Operator,
  precondition: Operator,
  b: Float64Array,
  { reduction, maxIterations }: { reduction: number; maxIterations: number },
): { x: Float64Array; exhausted: boolean } {
  const size = b.length;
  const [x, smoothed, product] = [
    new Float64Array(size),
    new Float64Array(size),
    new Float64Array(size),
  ];
  const residual = b.slice();
  precondition(residual, smoothed);
  const direction = smoothed.slice();
  let energy = dot(residual, smoothed);
  const goal = reduction * energy;
  for (let iteration = 0; iteration < maxIterations && energy > goal; iteration++) {
    multiply(direction, product);
    const step = energy / dot(direction, product);
    addScaled(x, step, direction);
    addScaled(residual, -step, product);
    precondition(residual, smoothed);
    const next = dot(residual, smoothed);
    for (let k = 0; k < size; k++) direction[k] = smoothed[k] + (next / energy) * direction[k];
    energy = next;
  }
  return { x, exhausted: energy > goal };
}

/**
 * Solves the tridiagonal system of a chain of springs, to precondition with: `ground[k]` holds node k, and `link[k]` ties it
 * to the next. It leaves the nodes outside `first` to `end - 1` alone.
 */
export function chainSolver(
  ground: Float64Array,
  link: Float64Array,
  first = 0,
  end = ground.length,
): Operator {
  // Elimination as springs in series: sums of positive terms, so nothing cancels.
  const pivot = new Float64Array(end);
  for (let k = first, carried = 0; k < end; k++) {
    const grounded = ground[k] + carried;
    pivot[k] = grounded + link[k] || 1;
    carried = (link[k] * grounded) / pivot[k];
  }
  return (load, out) => {
    for (let k = first, pull = 0; k < end; k++) {
      out[k] = (load[k] + pull) / pivot[k];
      pull = link[k] * out[k];
    }
    for (let k = end - 2; k >= first; k--) out[k] += (link[k] * out[k + 1]) / pivot[k];
  };
}
