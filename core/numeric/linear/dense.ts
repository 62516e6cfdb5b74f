// Inverses and eigenvalues, by ml-matrix, of square matrices stored row by row in one typed array.
// Its decompositions use only arithmetic and square roots, so their bits are the same on every
// machine. Its elementwise methods (`exp`, `pow` and their kin) call Math, and must not be used.
import { CholeskyDecomposition, EigenvalueDecomposition, LuDecomposition, Matrix } from "ml-matrix";

/** A pivot below this share of its diagonal entry is rounding error. */
export const LEAST_PIVOT = 1e-13;

/** Reads the lower triangle only. Undefined if the matrix is not positive definite. */
export function invertSymmetric(matrix: Float64Array, size: number): Float64Array | undefined {
  const full = symmetric(matrix, size);
  if (!full) return undefined;
  const decomposition = new CholeskyDecomposition(full);
  const roots = decomposition.lowerTriangularMatrix.diag();
  if (!roots.every((root, j) => root * root > LEAST_PIVOT * Math.abs(full.get(j, j))))
    return undefined;
  return new Float64Array(decomposition.solve(Matrix.eye(size)).to1DArray());
}

/** Of a matrix that need not be symmetric; undefined if it is singular. */
export function invert(matrix: Float64Array, size: number): Float64Array | undefined {
  const decomposition = new LuDecomposition(Matrix.from1DArray(size, size, matrix));
  if (decomposition.isSingular()) return undefined;
  const inverse = new Float64Array(decomposition.solve(Matrix.eye(size)).to1DArray());
  return inverse.every(Number.isFinite) ? inverse : undefined;
}

/** Of a symmetric matrix, from its lower triangle; NaN if an entry is not finite. */
export function leastEigenvalue(matrix: Float64Array, size: number): number {
  const full = symmetric(matrix, size);
  return full ? Math.min(...new EigenvalueDecomposition(full).realEigenvalues) : NaN;
}

/** The lower triangle, mirrored; undefined if an entry is not finite. */
function symmetric(matrix: Float64Array, size: number): Matrix | undefined {
  const full = new Matrix(size, size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const entry = matrix[i * size + j];
      if (!Number.isFinite(entry)) return undefined;
      full.set(i, j, entry).set(j, i, entry);
    }
  }
  return full;
}
