// Solves A x = b for a symmetric positive definite A by its factor, A = L L'. Matrices are stored
// row by row in one typed array. This is our own, not ml-matrix's, because it runs in every Newton
// step of every resample, where the library's copies and accessors take two to three times as long.
import { LEAST_PIVOT } from "./dense.ts";

/**
 * The lower factor; undefined if a pivot falls to `tolerance` times its diagonal entry. Reads the
 * lower triangle only.
 */
export function cholesky(
  matrix: Float64Array,
  size: number,
  tolerance = LEAST_PIVOT,
): Float64Array | undefined {
  const factor = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i * size + j];
      for (let k = 0; k < j; k++) rest -= factor[i * size + k] * factor[j * size + k];
      if (j < i) factor[i * size + j] = rest / factor[j * size + j];
      else if (rest > tolerance * Math.abs(matrix[i * size + i]))
        factor[i * size + i] = Math.sqrt(rest);
      else return undefined;
    }
  }
  return factor;
}

export function solveCholesky(factor: Float64Array, b: ArrayLike<number>): Float64Array {
  const size = b.length;
  const x = new Float64Array(b);
  for (let i = 0; i < size; i++) {
    for (let k = 0; k < i; k++) x[i] -= factor[i * size + k] * x[k];
    x[i] /= factor[i * size + i];
  }
  for (let i = size - 1; i >= 0; i--) {
    x[i] /= factor[i * size + i];
    for (let k = 0; k < i; k++) x[k] -= factor[i * size + k] * x[i];
  }
  return x;
}
