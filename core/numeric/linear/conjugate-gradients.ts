// Preconditioned conjugate gradients, in the textbook form: each step minimises x'Hx / 2 - b'x
// along the direction M^-1 r + beta d, where r = b - Hx, M is like H but easy to solve, and beta
// makes the direction conjugate to the last one, d. H is never formed, so a dense library has no
// part here.
import { addScaled, dot } from "../vectors.ts";

/** A linear map that writes into `out`. */
export type Operator = (vector: Float64Array, out: Float64Array) => void;

/**
 * Solves H x = b for a positive definite H. It stops when the residual's squared norm r' M^-1 r has
 * fallen to `reduction` times its first value, and gives up if H turns out not to be positive.
 */
export function conjugateGradients(
  multiply: Operator,
  precondition: Operator,
  b: Float64Array,
  { reduction, maxIterations }: { reduction: number; maxIterations: number },
): { x: Float64Array; exhausted: boolean } {
  const size = b.length;
  const [x, preconditioned, product] = [
    new Float64Array(size),
    new Float64Array(size),
    new Float64Array(size),
  ];
  const residual = b.slice();
  precondition(residual, preconditioned);
  const direction = preconditioned.slice();
  let norm = dot(residual, preconditioned);
  const goal = reduction * norm;
  for (let iteration = 0; iteration < maxIterations && norm > goal; iteration++) {
    multiply(direction, product);
    const step = norm / dot(direction, product);
    if (step < 0) return { x, exhausted: true };
    addScaled(x, step, direction);
    addScaled(residual, -step, product);
    precondition(residual, preconditioned);
    const next = dot(residual, preconditioned);
    for (let k = 0; k < size; k++) direction[k] = preconditioned[k] + (next / norm) * direction[k];
    norm = next;
  }
  return { x, exhausted: norm > goal };
}

/**
 * Solves the tridiagonal system whose quadratic form is the sum of `diagonal[k] * x[k]^2` and
 * `adjacent[k] * (x[k + 1] - x[k])^2`, to precondition with. It leaves the nodes outside `first` to
 * `end - 1` alone.
 */
export function chainSolver(
  diagonal: Float64Array,
  adjacent: Float64Array,
  first = 0,
  end = diagonal.length,
): Operator {
  // Gaussian elimination, written as sums of positive terms, so nothing cancels.
  const pivot = new Float64Array(end);
  for (let k = first, carried = 0; k < end; k++) {
    const reduced = diagonal[k] + carried;
    pivot[k] = reduced + adjacent[k] || 1;
    carried = (adjacent[k] * reduced) / pivot[k];
  }
  return (b, out) => {
    for (let k = first, carried = 0; k < end; k++) {
      out[k] = (b[k] + carried) / pivot[k];
      carried = adjacent[k] * out[k];
    }
    for (let k = end - 2; k >= first; k--) out[k] += (adjacent[k] * out[k + 1]) / pivot[k];
  };
}
