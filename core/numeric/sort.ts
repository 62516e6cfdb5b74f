import type { Numbers } from "./vectors.ts";

/** The indices that sort `values`, ties in their first order. No value may be NaN. */
export function order(values: Numbers): Uint32Array {
  const indices = new Uint32Array(values.length);
  for (let i = 0; i < indices.length; i++) indices[i] = i;
  if (indices.length > 48) return radixOrder(values, indices);
  for (let i = 1; i < indices.length; i++) {
    let j = i;
    for (; j > 0 && values[indices[j - 1]] > values[i]; j--) indices[j] = indices[j - 1];
    indices[j] = i;
  }
  return indices;
}

/** Least-significant-digit radix sort on the bits of the doubles, flipped so that they sort as unsigned words. */
function radixOrder(values: Numbers, indices: Uint32Array): Uint32Array {
  const n = values.length;
  const doubles = new Float64Array(n);
  for (let i = 0; i < n; i++) doubles[i] = values[i] + 0; // -0 ties with 0
  const words = new Int32Array(doubles.buffer);
  for (let i = 0; i < n; i++) {
    const negative = words[2 * i + 1] >> 31;
    words[2 * i] ^= negative;
    words[2 * i + 1] ^= negative | 0x80000000;
  }

  const bits = n < 2000 ? 8 : 11;
  const mask = (1 << bits) - 1;
  const starts = new Int32Array(mask + 2);
  let spare: Uint32Array = new Uint32Array(n);
  for (let half = 0; half < 2; half++) {
    for (let shift = 0; shift < 32; shift += bits) {
      starts.fill(0);
      for (let i = 0; i < n; i++) starts[((words[2 * i + half] >>> shift) & mask) + 1]++;
      if (starts[((words[half] >>> shift) & mask) + 1] === n) continue;
      for (let digit = 0; digit <= mask; digit++) starts[digit + 1] += starts[digit];
      for (let i = 0; i < n; i++)
        spare[starts[(words[2 * indices[i] + half] >>> shift) & mask]++] = indices[i];
      [indices, spare] = [spare, indices];
    }
  }
  return indices;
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

/** The value that would stand at index `rank` after sorting (Hoare's selection). Reorders `values`. */
export function select(values: Float64Array, rank: number): number {
  let [low, high] = [0, values.length - 1];
  while (low < high) {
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
