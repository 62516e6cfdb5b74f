// Sorting, searching and order statistics on typed arrays.
import type { Numbers } from "./vectors.ts";
import { runKernel } from "./wasm.ts";

/** The indices that sort `values`, ties in their first order. No value may be NaN. */
export function order(values: Numbers): Uint32Array {
  const indices = new Uint32Array(values.length);
  const doubles = values instanceof Float64Array ? values : new Float64Array(values);
  runKernel("order", [doubles, values.length], [indices]);
  return indices;
}

/** Each value once, in rising order. */
export function distinctValues(...vectors: Numbers[]): Float64Array {
  return Float64Array.from(new Set(vectors.flatMap((values) => Array.from(values)))).sort();
}

/** How many of the sorted values are at most `value`. */
export function countAtMost(sorted: Numbers, value: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The value that would stand at index `rank` after sorting (Floyd and Rivest 1975). Reorders
 * `values`.
 */
export function select(
  values: Float64Array,
  rank: number,
  low = 0,
  high = values.length - 1,
): number {
  while (low < high) {
    // The same quantile of an eighth of the values is a pivot close to the answer.
    if (high - low > 200)
      select(values, rank, rank - ((rank - low) >> 3), rank + ((high - rank) >> 3));
    const pivot = values[rank];
    let [i, j] = [low, high];
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const value = values[i];
      values[i++] = values[j];
      values[j--] = value;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
  return values[rank];
}

/** The max(1, floor(p n))-th smallest value, as bootstrap limits use. Reorders `values`. */
export function orderStatistic(values: Float64Array, probability: number): number {
  // The allowance keeps a product such as 0.05 * 1000 from landing just under its whole number.
  return select(values, Math.max(1, Math.floor(probability * values.length + 1e-9)) - 1);
}
