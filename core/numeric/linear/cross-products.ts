// X' diag(w) X and its kin. These are our own, since they run over all rows in every Newton step,
// on columns that ml-matrix would first copy.
import { tabulate } from "../vectors.ts";
import { runKernel } from "../wasm.ts";

/** X' diag(weight) X for the matrix X with these columns, row by row. */
export function crossProducts(columns: Float64Array[], weight: Float64Array): Float64Array {
  const size = columns.length;
  const products = new Float64Array(size * size);
  runKernel("crossProducts", [columns, weight, size], [products]);
  return products;
}

/** Two running sums, so that an addition need not wait for the one before. */
export function weightedDot(a: Float64Array, b: Float64Array, weight: Float64Array): number {
  const n = weight.length;
  let even = n % 2 === 1 ? weight[n - 1] * a[n - 1] * b[n - 1] : 0;
  let odd = 0;
  for (let i = 1; i < n; i += 2) {
    even += weight[i - 1] * a[i - 1] * b[i - 1];
    odd += weight[i] * a[i] * b[i];
  }
  return even + odd;
}

/** `dot` for a column of the data: with two running sums, and compiled for typed arrays alone. */
export function columnDot(column: Float64Array, values: Float64Array): number {
  const n = column.length;
  let even = n % 2 === 1 ? column[n - 1] * values[n - 1] : 0;
  let odd = 0;
  for (let i = 1; i < n; i += 2) {
    even += column[i - 1] * values[i - 1];
    odd += column[i] * values[i];
  }
  return even + odd;
}

/** The rows and columns `chosen` of a square matrix. */
export function submatrix(matrix: Float64Array, size: number, chosen: number[]): Float64Array {
  const count = chosen.length;
  return tabulate(
    count * count,
    (k) => matrix[chosen[Math.floor(k / count)] * size + chosen[k % count]],
  );
}

/** u' matrix v */
export function bilinear(u: ArrayLike<number>, matrix: Float64Array, v: ArrayLike<number>): number {
  let total = 0;
  for (let j = 0; j < u.length; j++) {
    if (u[j] === 0) continue;
    for (let k = 0; k < v.length; k++) total += u[j] * matrix[j * v.length + k] * v[k];
  }
  return total;
}
