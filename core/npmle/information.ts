// The observed information H of a distribution function at the cells' boundaries (Turnbull 1974,
// section 6; Goodall 2007, section 2.2.2). For a change x, held at 0 at both ends,
//
//   x'Hx = sum over rows of rowInformation (x[end] - x[first])^2,
//
// where a row of weight w and probability P has the information w / P^2. H is a graph's Laplacian,
// and can be as large as the data, so it is solved by our own sparse methods.
import { cholesky, solveCholesky } from "../numeric/linear/cholesky.ts";
import {
  type Operator,
  chainSolver,
  conjugateGradients,
} from "../numeric/linear/conjugate-gradients.ts";
import type { Coverage } from "./innermost.ts";

/** Prepares to solve H x = b precisely enough for a variance. The solution is NaN if that fails. */
export function preciseLaplacian(
  coverage: Coverage,
  rowInformation: Float64Array,
): (b: Float64Array) => Float64Array {
  const operators = operatorsOf(coverage, rowInformation);
  const limits = { reduction: 1e-18, maxIterations: 200 + 10 * coverage.cells };
  return (b) => {
    const { x, exhausted } = conjugateGradients(...operators, b, limits);
    return exhausted ? x.fill(NaN) : x;
  };
}

/**
 * Exact times make H as large as the data but only tridiagonal, so its tridiagonal part is the
 * preconditioner.
 */
function operatorsOf(
  { cells, first, end }: Coverage,
  rowInformation: Float64Array,
): [multiply: Operator, precondition: Operator] {
  const size = cells + 1;
  // `adjacent[k]` is minus the entry of k and k + 1; `own[k]` is the rest of the diagonal; `far`
  // lists the rows off the three diagonals.
  const [own, adjacent] = [new Float64Array(size), new Float64Array(size)];
  const far: number[] = [];
  for (let row = 0; row < first.length; row++) {
    const inner = first[row] > 0 && end[row] < cells;
    if (inner && end[row] === first[row] + 1) {
      adjacent[first[row]] += rowInformation[row];
    } else {
      own[first[row]] += rowInformation[row];
      own[end[row]] += rowInformation[row];
      if (inner) far.push(row);
    }
  }

  const multiply: Operator = (x, out) => {
    for (let k = 1; k < cells; k++)
      out[k] =
        own[k] * x[k] + adjacent[k - 1] * (x[k] - x[k - 1]) + adjacent[k] * (x[k] - x[k + 1]);
    for (let i = 0; i < far.length; i++) {
      const row = far[i];
      out[first[row]] -= rowInformation[row] * x[end[row]];
      out[end[row]] -= rowInformation[row] * x[first[row]];
    }
  };
  return [multiply, chainSolver(own, adjacent, 1, cells)];
}

/**
 * Solves H x = b by Cholesky's method, which is the quicker on few cells; undefined if it is
 * singular.
 */
export function denseLaplacian(
  coverage: Coverage,
  rowInformation: Float64Array,
): ((b: Float64Array) => Float64Array) | undefined {
  const { cells } = coverage;
  const factor = cholesky(laplacianMatrix(coverage, rowInformation), cells - 1, 1e-10);
  if (!factor) return undefined;
  return (b) => {
    const x = new Float64Array(cells + 1);
    x.set(solveCholesky(factor, b.subarray(1, cells)), 1);
    return x;
  };
}

/** The lower triangle of H, over the inner boundaries. */
export function laplacianMatrix(
  { cells, first, end }: Coverage,
  rowInformation: Float64Array,
): Float64Array {
  const byEnds = new Float64Array((cells + 1) * (cells + 1));
  for (let row = 0; row < first.length; row++)
    byEnds[end[row] * (cells + 1) + first[row]] += rowInformation[row];
  const size = cells - 1;
  const information = new Float64Array(size * size);
  for (let high = 1; high <= cells; high++) {
    for (let low = 0; low < high; low++) {
      const entry = byEnds[high * (cells + 1) + low];
      if (low > 0) information[(low - 1) * (size + 1)] += entry;
      if (high < cells) information[(high - 1) * (size + 1)] += entry;
      if (low > 0 && high < cells) information[(high - 1) * size + low - 1] = -entry;
    }
  }
  return information;
}
