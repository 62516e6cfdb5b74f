import { cholesky, solveCholesky } from "./cholesky.ts";
import { conjugateGradients } from "./conjugate-gradients.ts";
import type { Coverage } from "./innermost.ts";

/**
 * Solves H x = b, where x'Hx is the sum over rows of `stiffness * (x[end] - x[first])^2` and x is held at 0 at both
 * ends. This is the information matrix of a distribution function at the cells' boundaries. Exact times make it as
 * large as the data but only tridiagonal, so conjugate gradients are preconditioned with the tridiagonal part.
 */
export function solveLaplacian(
  { cells, first, end }: Coverage,
  stiffness: Float64Array,
  b: Float64Array,
  tolerance: number,
  maxIterations = 200,
): Float64Array {
  const size = cells + 1;
  // `link[k]` ties k to k + 1; `own[k]` is the rest of the diagonal; `far` lists the rows off the three diagonals.
  const [own, link] = [new Float64Array(size), new Float64Array(size)];
  const far: number[] = [];
  for (let row = 0; row < first.length; row++) {
    const inner = first[row] > 0 && end[row] < cells;
    if (inner && end[row] === first[row] + 1) {
      link[first[row]] += stiffness[row];
    } else {
      own[first[row]] += stiffness[row];
      own[end[row]] += stiffness[row];
      if (inner) far.push(row);
    }
  }

  // Elimination as springs in series: sums of positive terms, so nothing cancels.
  const pivot = new Float64Array(size).fill(1);
  for (let k = 1, carried = 0; k < cells; k++) {
    const grounded = own[k] + carried;
    pivot[k] = grounded + link[k] || 1;
    carried = (link[k] * grounded) / pivot[k];
  }
  const precondition = (residual: Float64Array, out: Float64Array): void => {
    for (let k = 1; k < cells; k++) out[k] = (residual[k] + link[k - 1] * out[k - 1]) / pivot[k];
    for (let k = cells - 2; k > 0; k--) out[k] += (link[k] * out[k + 1]) / pivot[k];
  };
  const multiply = (x: Float64Array, out: Float64Array): void => {
    for (let k = 1; k < cells; k++)
      out[k] = own[k] * x[k] + link[k - 1] * (x[k] - x[k - 1]) + link[k] * (x[k] - x[k + 1]);
    for (let i = 0; i < far.length; i++) {
      const row = far[i];
      out[first[row]] -= stiffness[row] * x[end[row]];
      out[end[row]] -= stiffness[row] * x[first[row]];
    }
  };

  return conjugateGradients(multiply, precondition, b, { reduction: tolerance * tolerance, maxIterations }).x;
}

/** Solves the same system by Cholesky's method, which is the quicker on few cells; undefined if it is singular. */
export function denseLaplacian(
  coverage: Coverage,
  stiffness: Float64Array,
): ((b: Float64Array) => Float64Array) | undefined {
  const { cells } = coverage;
  const factor = cholesky(laplacianMatrix(coverage, stiffness), cells - 1, 1e-10);
  if (!factor) return undefined;
  return (b) => {
    const x = new Float64Array(cells + 1);
    x.set(solveCholesky(factor, b.subarray(1, cells)), 1);
    return x;
  };
}

/** The lower triangle of H, over the inner boundaries. */
export function laplacianMatrix({ cells, first, end }: Coverage, stiffness: Float64Array): Float64Array {
  const ties = new Float64Array((cells + 1) * (cells + 1));
  for (let row = 0; row < first.length; row++) ties[end[row] * (cells + 1) + first[row]] += stiffness[row];
  const size = cells - 1;
  const information = new Float64Array(size * size);
  for (let high = 1; high <= cells; high++) {
    for (let low = 0; low < high; low++) {
      const tie = ties[high * (cells + 1) + low];
      if (low > 0) information[(low - 1) * (size + 1)] += tie;
      if (high < cells) information[(high - 1) * (size + 1)] += tie;
      if (low > 0 && high < cells) information[(high - 1) * size + low - 1] = -tie;
    }
  }
  return information;
}
