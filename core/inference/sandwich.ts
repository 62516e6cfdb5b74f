// The textbook robust variance of the root of an estimating equation: B (sum of s s') B'.
import { addScaled, dot, tabulate } from "../numeric/vectors.ts";

/**
 * B is `bread`, the inverse of the estimating
 * equations' derivative, and each s is the score of one independent unit. Matrices are stored row
 * by row.
 */
export function sandwich(
  bread: Float64Array,
  scores: Iterable<Float64Array>,
  size: number,
): Float64Array {
  const variance = new Float64Array(size * size);
  const [breadRows, varianceRows] = [bread, variance].map((matrix) =>
    Array.from({ length: size }, (_, i) => matrix.subarray(i * size, (i + 1) * size)),
  );
  for (const score of scores) {
    const influence = tabulate(size, (i) => dot(breadRows[i], score));
    for (let i = 0; i < size; i++) addScaled(varianceRows[i], influence[i], influence);
  }
  return variance;
}
