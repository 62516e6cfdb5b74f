// Which column of X follows from the others: the first whose Cholesky pivot in X'WX vanishes. The
// pivot is the column's residual sum of squares on the earlier ones.
import { sum, tabulate } from "../vectors.ts";
import { cholesky, solveCholesky } from "./cholesky.ts";
import { weightedDot } from "./cross-products.ts";

/** A column with less than this share of its variance left is taken to follow from the others. */
const TOLERANCE = 1e-11;

/**
 * The first column that is a combination of earlier ones, and those that it needs: none if it is
 * all but 0. The columns must be of about unit size.
 */
export function firstDependent(
  columns: Float64Array[],
  weight: Float64Array,
): { column: number; on: number[] } | undefined {
  const total = sum(weight);
  const products = columns.map((column, j) =>
    tabulate(j + 1, (k) => weightedDot(column, columns[k], weight) / total),
  );
  const factorOf = (size: number): Float64Array | undefined =>
    cholesky(
      tabulate(size * size, (k) => products[Math.floor(k / size)][k % size] ?? 0),
      size,
      TOLERANCE,
    );

  const vanishing = products.findIndex((row, j) => row[j] < TOLERANCE);
  if (vanishing >= 0) return { column: vanishing, on: [] };
  if (factorOf(columns.length)) return undefined;
  const column = columns.findIndex((_, j) => !factorOf(j + 1));
  const shares = solveCholesky(factorOf(column)!, products[column].subarray(0, column));
  return { column, on: [...shares.keys()].filter((j) => Math.abs(shares[j]) > 1e-5) };
}
