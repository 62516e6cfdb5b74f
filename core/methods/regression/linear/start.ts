// Where the search for the coefficients of a current status regression starts, and along which
// lines it moves. The start is our own: beta = -b / c, from least squares of the status on b'x + c
// time.
import type { CurrentStatus } from "../../../data/shapes/current-status.ts";
import { cholesky, solveCholesky } from "../../../numeric/linear/cholesky.ts";
import { bilinear, crossProducts } from "../../../numeric/linear/cross-products.ts";
import { addScaled, dot, pick, sum, tabulate } from "../../../numeric/vectors.ts";

/** Rows with subjects, and their covariates. Times and covariates are of about unit size. */
export interface LinearData extends CurrentStatus {
  columns: Float64Array[];
}

export interface Start {
  coefficients: Float64Array;
  /**
   * Moves along one of these barely change the score along the others. A unit move is about a
   * standard error.
   */
  directions: Float64Array[];
  /**
   * The t statistic of time in a straight-line fit of the status: how clearly positives rise with
   * it.
   */
  rise: number;
}

export function withSubjects({ time, positive, total, columns }: LinearData): LinearData {
  const rows: number[] = [];
  for (let row = 0; row < total.length; row++) if (total[row] > 0) rows.push(row);
  return {
    time: pick(time, rows),
    positive: pick(positive, rows),
    total: pick(total, rows),
    columns: columns.map((column) => pick(column, rows)),
  };
}

export function residualsOf(
  { time, columns }: LinearData,
  coefficients: Float64Array,
): Float64Array {
  const residuals = time.slice();
  columns.forEach((column, j) => addScaled(residuals, -coefficients[j], column));
  return residuals;
}

export function centred(values: Float64Array, weight: Float64Array): Float64Array {
  const mean = dot(values, weight) / sum(weight);
  const deviations = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) deviations[i] = values[i] - mean;
  return deviations;
}

/**
 * From least squares of the status on time and covariates, whose slopes are in the right ratios for
 * normal covariates. Undefined if time and the covariates are collinear.
 */
export function startOf({ time, positive, total, columns }: LinearData): Start | undefined {
  const [n, size] = [sum(total), columns.length];
  const variables = [...columns, time].map((values) => centred(values, total));
  const covariance = crossProducts(variables, total).map((product) => product / n);
  const factor = cholesky(covariance, size + 1, 1e-10);
  if (!factor || variables.some((_, j) => covariance[j * (size + 2)] < 1e-20)) return undefined;
  const slopes = solveCholesky(
    factor,
    variables.map((values) => dot(values, positive) / n),
  );
  const share = sum(positive) / n;
  const rise = (slopes[size] * factor.at(-1)! * Math.sqrt(n)) / Math.sqrt(share * (1 - share));
  const coefficients = tabulate(size, (j) => (rise > 1e-6 ? -slopes[j] / slopes[size] : 0));

  // The score's slope is about the covariance of x given the residual time: Gram-Schmidt, starting
  // from that time.
  const inner = (a: Float64Array, b: Float64Array): number => bilinear(a, covariance, b);
  const residual = tabulate(size + 1, (j) => (j < size ? -coefficients[j] : 1));
  const basis = [residual];
  const directions: Float64Array[] = [];
  const moves: Float64Array[] = [new Float64Array(size)];
  for (let j = 0; j < size; j++) {
    const [vector, move] = [size + 1, size].map((length) =>
      tabulate(length, (k) => Number(k === j)),
    );
    basis.forEach((earlier, k) => {
      const overlap = inner(vector, earlier) / inner(earlier, earlier);
      addScaled(vector, -overlap, earlier);
      addScaled(move, -overlap, moves[k]);
    });
    basis.push(vector);
    moves.push(move);
    const unit = Math.sqrt(inner(residual, residual) / inner(vector, vector) / n);
    directions.push(move.map((value) => value * unit));
  }
  return directions.every((direction) => direction.every(Number.isFinite))
    ? { coefficients, directions, rise }
    : undefined;
}
