import { cholesky, solveCholesky } from "./cholesky.ts";
import { type Operator, chainSolver, conjugateGradients } from "./conjugate-gradients.ts";

/**
 * The matrix H for which x'Hx is the sum of `ground[k] * x[k]^2` over nodes and of `stiffness * (x[to] - x[from])^2`
 * over springs, with `from` below `to`. The information of a baseline on the scale of its link has this form.
 */
export interface Springs {
  ground: Float64Array;
  from: Int32Array;
  to: Int32Array;
  stiffness: Float64Array;
}

/** Solves H x = load for each load: directly if the nodes are few, else in time and memory linear in their number. NaN on failure. */
export function solveSprings(springs: Springs, loads: Float64Array[]): Float64Array[] {
  const size = springs.ground.length;
  const factor =
    size * size * size <= 600 * springs.from.length
      ? cholesky(denseMatrix(springs), size)
      : undefined;
  if (factor) return loads.map((load) => solveCholesky(factor, load));
  const [multiply, precondition] = [multiplier(springs), preconditioner(springs)];
  const limits = { reduction: 1e-18, maxIterations: 100 + 5 * size };
  return loads.map((load) => {
    const { x, exhausted } = conjugateGradients(multiply, precondition, load, limits);
    return exhausted ? x.fill(NaN) : x;
  });
}

function denseMatrix({ ground, from, to, stiffness }: Springs): Float64Array {
  const size = ground.length;
  const matrix = new Float64Array(size * size);
  for (let k = 0; k < size; k++) matrix[k * size + k] = ground[k];
  for (let s = 0; s < from.length; s++) {
    matrix[from[s] * size + from[s]] += stiffness[s];
    matrix[to[s] * size + to[s]] += stiffness[s];
    matrix[to[s] * size + from[s]] -= stiffness[s];
  }
  return matrix;
}

function multiplier({ ground, from, to, stiffness }: Springs): Operator {
  return (x, out) => {
    for (let k = 0; k < ground.length; k++) out[k] = ground[k] * x[k];
    for (let s = 0; s < from.length; s++) {
      const tension = stiffness[s] * (x[to[s]] - x[from[s]]);
      out[to[s]] += tension;
      out[from[s]] -= tension;
    }
  };
}

/**
 * Solves a tridiagonal system that is like H: a spring across m gaps becomes m springs in series, each m times as
 * stiff. That is exact for smooth displacements, which are the ones that slow conjugate gradients down.
 */
function preconditioner({ ground, from, to, stiffness }: Springs): Operator {
  const size = ground.length;
  const [link, spread] = [new Float64Array(size), new Float64Array(size)];
  for (let s = 0; s < from.length; s++) {
    const gaps = to[s] - from[s];
    if (gaps === 1) {
      link[from[s]] += stiffness[s];
    } else {
      spread[from[s]] += gaps * stiffness[s];
      spread[to[s]] -= gaps * stiffness[s];
    }
  }
  for (let k = 0, across = 0; k < size - 1; k++) link[k] += Math.max((across += spread[k]), 0);
  return chainSolver(ground, link);
}
