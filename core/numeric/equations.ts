import { LuDecomposition, Matrix } from "ml-matrix";
import { dot, tabulate } from "./vectors.ts";

/** The inverse of a square matrix that need not be symmetric, row by row; undefined if it is singular. */
export function invert(matrix: Float64Array, size: number): Float64Array | undefined {
  const factors = new LuDecomposition(Matrix.from1DArray(size, size, matrix));
  if (factors.isSingular()) return undefined;
  const inverse = Float64Array.from(factors.solve(Matrix.eye(size)).to1DArray());
  return inverse.every(Number.isFinite) ? inverse : undefined;
}

export interface Root {
  parameters: Float64Array;
  converged: boolean;
  iterations: number;
}

const DIFFERENCE = 1e-6;

/**
 * Newton's method for as many equations as parameters, with a numerical Jacobian and steps halved until the equations
 * shrink. Parameters must be of about unit size. Equations that only vanish towards infinity do not converge.
 */
export function solveEquations(
  equations: (parameters: Float64Array) => Float64Array,
  start: Float64Array,
): Root {
  const size = start.length;
  let [parameters, here] = [start, equations(start)];
  for (let iterations = 0; ; iterations++) {
    const slopes = Array.from(start, (_, k) =>
      equations(parameters.map((value, j) => (j === k ? value + DIFFERENCE : value))).map(
        (value, j) => (value - here[j]) / DIFFERENCE,
      ),
    );
    const inverse = invert(
      tabulate(size * size, (k) => slopes[k % size][Math.floor(k / size)]),
      size,
    );
    if (!inverse || iterations === 50) return { parameters, converged: false, iterations };
    const step = tabulate(size, (j) => -dot(here, inverse.subarray(j * size)));
    const moved = (length: number): Float64Array => parameters.map((value, j) => value + length * step[j]);
    if (step.every((change) => Math.abs(change) < 1e-7))
      return { parameters: moved(1), converged: true, iterations };
    for (let length = 1; ; length /= 2) {
      if (length < 1e-8) return { parameters, converged: false, iterations };
      const there = equations(moved(length));
      if (!(dot(there, there) < dot(here, here))) continue;
      [parameters, here] = [moved(length), there];
      break;
    }
  }
}
