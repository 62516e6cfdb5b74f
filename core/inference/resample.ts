// Resamples as new weights on the same rows: with replacement, counts ~ Multinomial(size, frequency
// / n); without, the multivariate hypergeometric law. The ways of drawing them are our own.
import type { Random } from "../numeric/probability/random.ts";
import { addScaled, sum } from "../numeric/vectors.ts";
import { InputError } from "../results/errors.ts";

/** With over 50 subjects a row, one binomial draw per row beats one draw per subject. */
export function isCrowded(frequencies: Float64Array): boolean {
  return sum(frequencies) > 50 * frequencies.length;
}

/** Refuses weights that do not count subjects, for methods that resample or permute them. */
export function requireCounts(frequencies: Float64Array): void {
  const odd = frequencies.find((frequency) => !Number.isInteger(frequency));
  if (odd === undefined) return;
  throw new InputError({
    cause: `Resampling draws whole subjects, but a weight or count comes to ${odd}.`,
    remedy: "Use whole-number frequencies, or choose an option that does not resample.",
  });
}

/** Writes how often each row was drawn. By default as many subjects are drawn as there are. */
export type Resampler = (random: Random, counts: Float64Array, size?: number) => void;

/**
 * The bootstrap: draws subjects with replacement from rows that stand for `frequencies` subjects
 * each.
 */
export function resampler(frequencies: Float64Array): Resampler {
  requireCounts(frequencies);
  const subjects = sum(frequencies);
  if (isCrowded(frequencies)) {
    return (random, counts, size = subjects) => {
      let remaining = subjects;
      for (let row = 0; row < frequencies.length; row++) {
        counts[row] =
          frequencies[row] > 0 ? random.binomial(size, frequencies[row] / remaining) : 0;
        size -= counts[row];
        remaining -= frequencies[row];
      }
    };
  }
  const rowOfSubject = rowsOfSubjects(frequencies);
  return (random, counts, size = subjects) => {
    counts.fill(0);
    random.tally(rowOfSubject, size, counts);
  };
}

/** Each row's index, repeated by its frequency. */
export function rowsOfSubjects(frequencies: Float64Array): Int32Array {
  const rows = new Int32Array(sum(frequencies));
  for (let row = 0, subject = 0; row < frequencies.length; row++) {
    for (let copy = 0; copy < frequencies[row]; copy++) rows[subject++] = row;
  }
  return rows;
}

/**
 * How many of each row's subjects are among `size` drawn without replacement. Every candidate is
 * marked with the same chance; too many marks become the candidates, too few are kept. The cost
 * does not grow with the frequencies.
 */
export function drawWithoutReplacement(
  random: Random,
  frequencies: Float64Array,
  size: number,
): Float64Array {
  const drawn = new Float64Array(frequencies.length);
  let candidates = frequencies.slice();
  while (size > 0) {
    const chance = size / sum(candidates);
    const marked = candidates.map((count) => random.binomial(count, chance));
    if (sum(marked) > size) {
      candidates = marked;
    } else {
      addScaled(drawn, 1, marked);
      addScaled(candidates, -1, marked);
      size -= sum(marked);
    }
  }
  return drawn;
}
