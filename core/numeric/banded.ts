import { borrowScratch, wasm } from "./wasm.ts";

/** How many vectors one pass multiplies. */
export const LANES = 8;

/** Beyond this many entries (256 MB) a matrix is not kept: each row is computed again when it is needed. */
const MOST_KEPT = 32_000_000;

/** One row of a banded matrix: zero outside the columns `first` to `end - 1`. */
export interface Band {
  first: number;
  end: number;
  /** Writes the entries from column `first` on. */
  fill(entries: Float64Array): void;
}

/** A banded matrix that multiplies eight vectors at a time, with SIMD. */
export class BandedMatrix {
  private readonly entries: number;

  constructor(
    private readonly bands: readonly Band[],
    private readonly columns: number,
  ) {
    this.entries = bands.reduce((total, band) => total + band.end - band.first, 0);
  }

  /**
   * `write` puts element i of each vector at `i * LANES + lane`, and the product is laid out likewise.
   * Lanes do not affect each other. The product lasts until the next multiplication by any matrix.
   */
  multiply(write: (vectors: Float64Array) => void): Float64Array {
    const keep = this.entries <= MOST_KEPT;
    const productAt = this.columns * LANES;
    const bandsAt = productAt + this.bands.length * LANES;
    const { scratch, kept } = borrowScratch(this, bandsAt + (keep ? this.entries : this.columns));
    write(scratch.subarray(0, productAt));

    const address = scratch.byteOffset;
    let at = bandsAt;
    for (let row = 0; row < this.bands.length; row++) {
      const band = this.bands[row];
      const length = band.end - band.first;
      if (!keep || !kept) band.fill(scratch.subarray(at, at + length));
      wasm.bandTimesEight(
        address + 8 * at,
        length,
        address + 8 * LANES * band.first,
        address + 8 * (productAt + LANES * row),
      );
      if (keep) at += length;
    }
    return scratch.subarray(productAt, bandsAt);
  }
}
