import { addScaled, dot, tabulate } from "../vectors.ts";

/**
 * The inverse of a square matrix that need not be symmetric, row by row; undefined if it is
 * singular. Gauss-Jordan elimination with partial pivoting.
 */
export function invert(matrix: Float64Array, size: number): Float64Array | undefined {
  const rows = Array.from({ length: size }, (_, i) =>
    tabulate(2 * size, (j) => (j < size ? matrix[i * size + j] : Number(j - size === i))),
  );
  for (let k = 0; k < size; k++) {
    let largest = k;
    for (let i = k + 1; i < size; i++)
      if (Math.abs(rows[i][k]) > Math.abs(rows[largest][k])) largest = i;
    const pivotRow = rows[largest].map((value) => value / rows[largest][k]);
    rows[largest] = rows[k];
    rows[k] = pivotRow;
    for (const row of rows) if (row !== pivotRow) addScaled(row, -row[k], pivotRow);
  }
  const inverse = Float64Array.from(rows.flatMap((row) => [...row.subarray(size)]));
  return inverse.every(Number.isFinite) ? inverse : undefined;
}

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
