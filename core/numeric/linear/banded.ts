// The product of a banded matrix and vectors. It is our own, since it runs in every resample of a
// kernel estimate, and ml-matrix stores every zero.
import { borrowScratch, wasm } from "../wasm.ts";

/** How many vectors one pass multiplies. */
export const LANES = 8;

/**
 * Beyond this many entries (256 MB) a matrix is not kept: each row is computed again when it is
 * needed.
 */
const MOST_KEPT = 32_000_000;

/** One row of a banded matrix: zero outside the columns `first` to `end - 1`. */
export interface Band {
  first: number;
  end: number;
  /** Writes the entries from column `first` on. */
  fill(entries: Float64Array): void;
}

/**
 * Two rows that are multiplied together, both padded with zeros to the columns `first` to `end -
 * 1`.
 */
interface Pair {
  rows: number[];
  first: number;
  end: number;
}

/** A banded matrix that multiplies eight vectors at a time, with SIMD. */
export class BandedMatrix {
  private readonly pairs: Pair[] = [];
  private readonly entries: number;

  constructor(
    private readonly bands: readonly Band[],
    private readonly columns: number,
  ) {
    // Neighbours need the least padding. An odd row out is paired with itself.
    const sorted = [...bands.keys()].sort((a, b) => bands[a].first - bands[b].first);
    for (let k = 0; k < sorted.length; k += 2) {
      const rows = [sorted[k], sorted.at(k + 1) ?? sorted[k]];
      const [upper, lower] = rows.map((row) => bands[row]);
      this.pairs.push({ rows, first: upper.first, end: Math.max(upper.end, lower.end) });
    }
    this.entries = this.pairs.reduce((total, { first, end }) => total + 2 * (end - first), 0);
  }

  /**
   * `write` puts element i of a vector at `i * LANES + lane`, and the product is laid out
   * likewise. Lanes do not affect each other. The product lasts until the next multiplication by
   * any matrix.
   */
  multiply(write: (vectors: Float64Array, lane: number) => void, lanes = 1): Float64Array {
    const keep = this.entries <= MOST_KEPT;
    const productAt = this.columns * LANES;
    const pairsAt = productAt + this.bands.length * LANES;
    const size = pairsAt + (keep ? this.entries : 2 * this.columns);
    const { kept } = borrowScratch(this, size);
    // A kernel that `write` calls may grow the memory, which ends its views.
    for (let lane = 0; lane < lanes; lane++)
      write(borrowScratch(this, size).scratch.subarray(0, productAt), lane);
    const { scratch } = borrowScratch(this, size);

    const base = scratch.byteOffset;
    const address = (index: number): number => base + 8 * index;
    let at = pairsAt;
    for (const pair of this.pairs) {
      const { rows, first } = pair;
      const length = pair.end - first;
      if (!keep || !kept) this.fill(pair, scratch.subarray(at, at + 2 * length));
      wasm.twoRowsTimesEight(
        address(at),
        length,
        address(LANES * first),
        address(productAt + LANES * rows[0]),
        address(productAt + LANES * rows[1]),
      );
      if (keep) at += 2 * length;
    }
    return scratch.subarray(productAt, pairsAt);
  }

  private fill({ rows, first, end }: Pair, entries: Float64Array): void {
    entries.fill(0);
    rows.forEach((row, k) => {
      const band = this.bands[row];
      const offset = k * (end - first) - first;
      band.fill(entries.subarray(offset + band.first, offset + band.end));
    });
  }
}
