// Solves H x = b, where H is a diagonal matrix plus the Laplacian of a weighted graph:
//
//   x'Hx = sum over nodes of diagonal[k] x[k]^2 + sum over edges of weight (x[to] - x[from])^2.
//
// The information of a baseline has this form, with an edge for each interval. The method is our
// own; a dense library routine would take time cubic in the nodes, at every Newton step.
import { cholesky, solveCholesky } from "./cholesky.ts";
import { type Operator, chainSolver, conjugateGradients } from "./conjugate-gradients.ts";

/**
 * The matrix H, by its nodes and edges. Each edge has `from` below `to`.
 */
export interface GraphLaplacian {
  diagonal: Float64Array;
  from: Int32Array;
  to: Int32Array;
  weight: Float64Array;
}

/**
 * Solves H x = b for each b in `sides`: directly if the nodes are few, else in time and memory
 * linear in their number. NaN on failure.
 */
export function solveLaplacian(laplacian: GraphLaplacian, sides: Float64Array[]): Float64Array[] {
  const size = laplacian.diagonal.length;
  const factor =
    size * size * size <= 600 * laplacian.from.length
      ? cholesky(denseMatrix(laplacian), size)
      : undefined;
  if (factor) return sides.map((b) => solveCholesky(factor, b));
  const [multiply, precondition] = [multiplier(laplacian), preconditioner(laplacian)];
  const limits = { reduction: 1e-18, maxIterations: 100 + 5 * size };
  return sides.map((b) => {
    const { x, exhausted } = conjugateGradients(multiply, precondition, b, limits);
    return exhausted ? x.fill(NaN) : x;
  });
}

function denseMatrix({ diagonal, from, to, weight }: GraphLaplacian): Float64Array {
  const size = diagonal.length;
  const matrix = new Float64Array(size * size);
  for (let k = 0; k < size; k++) matrix[k * size + k] = diagonal[k];
  for (let s = 0; s < from.length; s++) {
    matrix[from[s] * size + from[s]] += weight[s];
    matrix[to[s] * size + to[s]] += weight[s];
    matrix[to[s] * size + from[s]] -= weight[s];
  }
  return matrix;
}

function multiplier({ diagonal, from, to, weight }: GraphLaplacian): Operator {
  return (x, out) => {
    for (let k = 0; k < diagonal.length; k++) out[k] = diagonal[k] * x[k];
    for (let s = 0; s < from.length; s++) {
      const term = weight[s] * (x[to[s]] - x[from[s]]);
      out[to[s]] += term;
      out[from[s]] -= term;
    }
  };
}

/**
 * Solves a tridiagonal system that is like H: an edge across m gaps becomes m edges between
 * neighbours, each of m times its weight. That is exact where x is linear along the edge, and
 * smooth vectors are the ones that slow conjugate gradients down.
 */
function preconditioner({ diagonal, from, to, weight }: GraphLaplacian): Operator {
  const size = diagonal.length;
  const [adjacent, spread] = [new Float64Array(size), new Float64Array(size)];
  for (let s = 0; s < from.length; s++) {
    const gaps = to[s] - from[s];
    if (gaps === 1) {
      adjacent[from[s]] += weight[s];
    } else {
      spread[from[s]] += gaps * weight[s];
      spread[to[s]] -= gaps * weight[s];
    }
  }
  for (let k = 0, across = 0; k < size - 1; k++) adjacent[k] += Math.max((across += spread[k]), 0);
  return chainSolver(diagonal.map(Math.abs), adjacent.map(Math.abs));
}
