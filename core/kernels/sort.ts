// A stable radix sort on the bits of doubles, flipped so that they sort as unsigned words. The high
// words settle nearly everything, so the low words are looked at only where those tie.
import { Doubles, Ints, addressOf, ints, zero } from "./memory";

/** Up to this many, insertion is the quickest sort. */
const FEW = 48;

/** Writes the indices that sort the first `length` values, ties in their first order. */
export function order(values: Doubles, length: i32, indices: Ints): void {
  for (let i = 0; i < length; i++) indices[i] = i;
  if (length <= FEW) return insertionSort(values, indices, 0, length);
  const sorter = new RadixSort(length);
  sorter.sort(values, 32, indices, 0, length);
  const words = sorter.words;
  for (let first = 0, end = 1; first < length; first = end++) {
    let differs = false;
    for (; end < length && words[end] === words[first]; end++)
      differs = differs || values[indices[end]] !== values[indices[first]];
    if (!differs) continue;
    if (end - first <= FEW) insertionSort(values, indices, first, end);
    else sorter.sort(values, 0, indices, first, end);
  }
}

function insertionSort(values: Doubles, indices: Ints, first: i32, end: i32): void {
  for (let i = first + 1; i < end; i++) {
    const index = indices[i];
    let j = i;
    for (; j > first && values[indices[j - 1]] > values[index]; j--) indices[j] = indices[j - 1];
    indices[j] = index;
  }
}

class RadixSort {
  /** By place; they move with the indices. */
  words: Ints;
  private spareWords: Ints;
  private spareIndices: Ints;
  private starts: Ints = ints(2049);

  constructor(length: i32) {
    this.words = ints(length);
    this.spareWords = ints(length);
    this.spareIndices = ints(length);
  }

  /** Sorts a run of the indices by the word from bit `lowest` on, least significant digit first. */
  sort(values: Doubles, lowest: i32, indices: Ints, first: i32, end: i32): void {
    const words = this.words;
    for (let i = first; i < end; i++) {
      const value = values[indices[i]];
      const bits = value === 0 ? 0 : reinterpret<i64>(value); // -0 ties with 0
      words[i] = <i32>((bits ^ ((bits >> 63) | i64.MIN_VALUE)) >> lowest);
    }
    const width = end - first < 2000 ? 8 : 11;
    for (let shift = 0; shift < 32; shift += width) this.pass(indices, first, end, shift, width);
  }

  private pass(indices: Ints, first: i32, end: i32, shift: i32, width: i32): void {
    const words = this.words;
    const spareWords = this.spareWords;
    const spareIndices = this.spareIndices;
    const starts = this.starts;
    const mask = (1 << width) - 1;
    zero(starts, mask + 2);
    for (let i = first; i < end; i++) starts[((words[i] >>> shift) & mask) + 1]++;
    for (let digit = 0; digit <= mask; digit++) starts[digit + 1] += starts[digit];
    for (let i = first; i < end; i++) {
      const digit = (words[i] >>> shift) & mask;
      const place = starts[digit];
      starts[digit] = place + 1;
      spareWords[place] = words[i];
      spareIndices[place] = indices[i];
    }
    memory.copy(addressOf(words, first), addressOf(spareWords, 0), 4 * (end - first));
    memory.copy(addressOf(indices, first), addressOf(spareIndices, 0), 4 * (end - first));
  }
}
