import { addScaled, dot } from "./vectors.ts";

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
  const [x, smoothed, product] = [new Float64Array(size), new Float64Array(size), new Float64Array(size)];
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
