// Least squares of y = "still event-free" on a basis phi at the visits (Bouaziz, Brunel and Comte
// 2019, equations 10 and 11):
//
//   a = G^-1 b,     G = sum of phi phi' / n,     b = sum of y phi / n.
//
// The dimension m minimises the contrast -a'b plus penalty m / n (equation 14).
import { cholesky, solveCholesky } from "../../../numeric/linear/cholesky.ts";
import { weightedDot } from "../../../numeric/linear/cross-products.ts";
import { leastEigenvalue } from "../../../numeric/linear/dense.ts";
import { square } from "../../../numeric/math.ts";
import { addScaled, dot, tabulate } from "../../../numeric/vectors.ts";

/**
 * A function is taken to depend on those before it when no more than this share of its length is
 * its own.
 */
const DEPENDENT = 1e-9;

/**
 * The fit of one dimension. A function that is 0 at every visit, as on an empty bin, has the
 * coefficient NaN.
 */
export interface Projection {
  dimension: number;
  contrast: number;
  coefficients(): Float64Array;
  /**
   * The fit forced to be 1 where the functions take `values` (remark 3), and what that adds to the
   * contrast.
   */
  constrained(values: Float64Array): { coefficients: Float64Array; cost: number };
}

/**
 * Laguerre functions are nearly dependent on a short range, so they are made orthonormal once. A
 * resample is then just other weights, whose normal equations are well conditioned.
 */
export class LeastSquares {
  private readonly columns: Float64Array[] = [];
  /** Column j of the triangular factor: function j in terms of `columns`. */
  private readonly triangle: Float64Array[] = [];

  /**
   * `functions[j][i]` is function j at visit i. `weight` is each visit's share of a subject: its
   * count over n.
   */
  constructor(
    functions: Float64Array[],
    private readonly eventFree: Float64Array,
    weight: Float64Array,
  ) {
    const inner = (a: Float64Array, b: Float64Array): number => weightedDot(a, b, weight);
    for (const [j, values] of functions.entries()) {
      const [column, parts] = [values.slice(), new Float64Array(j + 1)];
      // Gram-Schmidt is as accurate as reflections when it is run twice. Unlike a library's QR, it
      // can stop at the first dependent function, and pass over an empty bin.
      for (let step = 0; step < 2 * j; step++) {
        const part = inner(column, this.columns[step % j]);
        parts[step % j] += part;
        addScaled(column, -part, this.columns[step % j]);
      }
      const [length, own] = [Math.sqrt(inner(values, values)), Math.sqrt(inner(column, column))];
      if (own < DEPENDENT * length) break;
      parts[j] = own || 1;
      this.columns.push(column.map((value) => value / parts[j]));
      this.triangle.push(parts);
    }
  }

  /** Whether the Gram matrix of the first `dimension` functions has no eigenvalue below `least`. */
  isStable(dimension: number, least: number): boolean {
    if (dimension > this.columns.length) return false;
    const gram = tabulate(dimension * dimension, (k) => {
      const [i, j] = [Math.floor(k / dimension), k % dimension];
      return j > i ? 0 : dot(this.triangle[j], this.triangle[i]);
    });
    return leastEigenvalue(gram, dimension) > least;
  }

  /** The fits on the first so many functions, leaving out those that are singular. */
  fit(weight: Float64Array, dimensions: number[]): Projection[] {
    const { columns } = this;
    const weighted = new Float64Array(weight.length);
    const moments = new Float64Array(columns.length);
    const gram = columns.map((column, i) => {
      for (let k = 0; k < weight.length; k++) weighted[k] = weight[k] * column[k];
      moments[i] = dot(weighted, this.eventFree);
      return tabulate(i + 1, (j) => dot(weighted, columns[j]));
    });
    return dimensions.flatMap((dimension) => {
      if (dimension > columns.length) return [];
      const block = new Float64Array(dimension * dimension);
      for (let i = 0; i < dimension; i++) {
        block.set(gram[i], i * dimension);
        block[i * dimension + i] ||= 1;
      }
      const factor = cholesky(block, dimension, 1e-10);
      const isEmpty = (j: number): boolean => gram[j][j] === 0;
      return factor ? [this.projection(factor, moments.subarray(0, dimension), isEmpty)] : [];
    });
  }

  private projection(
    factor: Float64Array,
    moments: Float64Array,
    isEmpty: (j: number) => boolean,
  ): Projection {
    const { triangle } = this;
    const solution = solveCholesky(factor, moments);
    const inBasis = (orthonormal: Float64Array): Float64Array => {
      const coefficients = orthonormal.slice();
      for (let j = moments.length - 1; j >= 0; j--) {
        coefficients[j] /= triangle[j][j];
        for (let i = 0; i < j; i++) coefficients[i] -= triangle[j][i] * coefficients[j];
      }
      return coefficients.map((value, j) => (isEmpty(j) ? NaN : value));
    };
    return {
      dimension: moments.length,
      contrast: -dot(solution, moments),
      coefficients: () => inBasis(solution),
      constrained(values) {
        const constraint = new Float64Array(moments.length);
        for (let j = 0; j < moments.length; j++)
          constraint[j] = (values[j] - dot(triangle[j], constraint)) / triangle[j][j];
        const direction = solveCholesky(factor, constraint);
        const [excess, leverage] = [dot(constraint, solution) - 1, dot(constraint, direction)];
        const moved = solution.map((value, j) => value - (direction[j] * excess) / leverage);
        return { coefficients: inBasis(moved), cost: square(excess) / leverage };
      },
    };
  }
}

/** Equation 14. Ties, up to rounding, go to the smaller dimension. */
export function leastPenalized(fits: Projection[], penalty: number): Projection | undefined {
  const criterion = ({ contrast, dimension }: Projection): number => contrast + penalty * dimension;
  const least = Math.min(...fits.map(criterion));
  return fits.find((fit) => criterion(fit) <= least + 1e-12);
}

export function expansion(coefficients: Float64Array, values: Float64Array): number {
  let total = 0;
  for (let j = 0; j < coefficients.length; j++)
    if (values[j] !== 0) total += coefficients[j] * values[j];
  return total;
}
