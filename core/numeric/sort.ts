// Sorting, searching and order statistics on typed arrays.
import type { Numbers } from "./vectors.ts";

/** Up to this many, insertion is the quickest sort. */
const FEW = 48;

/** The indices that sort `values`, ties in their first order. No value may be NaN. */
export function order(values: Numbers): Uint32Array {
  const indices = new Uint32Array(values.length);
  for (let i = 0; i < indices.length; i++) indices[i] = i;
  if (indices.length > FEW) return radixOrder(values, indices);
  insertionSort(values, indices, 0, indices.length);
  return indices;
}

function insertionSort(values: Numbers, indices: Uint32Array, first: number, end: number): void {
  for (let i = first + 1; i < end; i++) {
    const index = indices[i];
    let j = i;
    for (; j > first && values[indices[j - 1]] > values[index]; j--) indices[j] = indices[j - 1];
    indices[j] = index;
  }
}

/**
 * Radix sort on the bits of the doubles, flipped so that they sort as unsigned words. The high
 * words settle nearly everything, so the low words are looked at only where those tie.
 */
function radixOrder(values: Numbers, unsorted: Uint32Array): Uint32Array {
  const n = values.length;
  const double = new Float64Array(1);
  const halves = new Int32Array(double.buffer);
  const [high, low] = [new Int32Array(n), new Int32Array(n)];
  for (let i = 0; i < n; i++) {
    double[0] = values[i] + 0; // -0 ties with 0
    const negative = halves[1] >> 31;
    low[i] = halves[0] ^ negative;
    high[i] = halves[1] ^ (negative | 0x80000000);
  }
  const indices = sortByWord(high, unsorted);
  for (let first = 0, end = 1; first < n; first = end++) {
    let differs = false;
    for (; end < n && high[indices[end]] === high[indices[first]]; end++)
      differs ||= low[indices[end]] !== low[indices[first]];
    if (!differs) continue;
    if (end - first <= FEW) insertionSort(values, indices, first, end);
    else indices.set(sortByWord(low, indices.slice(first, end)), first);
  }
  return indices;
}

/** Least significant digit first. May overwrite `indices`. */
function sortByWord(words: Int32Array, indices: Uint32Array): Uint32Array {
  const n = indices.length;
  const bits = n < 2000 ? 8 : 11;
  const mask = (1 << bits) - 1;
  const starts = new Int32Array(mask + 2);
  let spare: Uint32Array = new Uint32Array(n);
  for (let shift = 0; shift < 32; shift += bits) {
    starts.fill(0);
    for (let i = 0; i < n; i++) starts[((words[indices[i]] >>> shift) & mask) + 1]++;
    if (starts[((words[indices[0]] >>> shift) & mask) + 1] === n) continue;
    for (let digit = 0; digit <= mask; digit++) starts[digit + 1] += starts[digit];
    for (let i = 0; i < n; i++) spare[starts[(words[indices[i]] >>> shift) & mask]++] = indices[i];
    [indices, spare] = [spare, indices];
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
