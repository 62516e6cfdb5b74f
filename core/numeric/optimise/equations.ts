// The root of equations U(b) = 0 by the textbook Newton step, b <- b - J^-1 U(b), with J the
// Jacobian.
import { invert } from "../linear/dense.ts";
import { dot, tabulate } from "../vectors.ts";

export interface Root {
  parameters: Float64Array;
  converged: boolean;
  iterations: number;
}

const DIFFERENCE = 1e-6;
const MOST_STEPS = 50;

/** By forward differences, with a row for each equation. */
export function jacobian(
  equations: (parameters: Float64Array) => Float64Array,
  parameters: Float64Array,
  here = equations(parameters),
): Float64Array {
  const size = parameters.length;
  const moved = Array.from(parameters, (_, k) =>
    equations(parameters.map((value, j) => (j === k ? value + DIFFERENCE : value))),
  );
  return tabulate(size * size, (entry) => {
    const row = Math.floor(entry / size);
    return (moved[entry % size][row] - here[row]) / DIFFERENCE;
  });
}

/**
 * Newton's method for as many equations as parameters, with a numerical Jacobian and steps halved
 * until the equations shrink. Parameters must be of about unit size. Equations that only vanish
 * towards infinity do not converge.
 */
export function solveEquations(
  equations: (parameters: Float64Array) => Float64Array,
  start: Float64Array,
): Root {
  const size = start.length;
  let [parameters, here] = [start, equations(start)];
  for (let iterations = 0; ; iterations++) {
    const inverse = invert(jacobian(equations, parameters, here), size);
    if (!inverse || iterations === MOST_STEPS) return { parameters, converged: false, iterations };
    const step = tabulate(size, (j) => -dot(here, inverse.subarray(j * size)));
    const moved = (length: number): Float64Array =>
      parameters.map((value, j) => value + length * step[j]);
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
