// The factor in A = L L', updated as support reduction adds and drops points. It is our own, since
// ml-matrix could only factor A afresh at every step.
/**
 * The Cholesky factor of a matrix that gains and loses one row and column at a time, each change
 * costing O(size^2).
 */
export class GrowingCholesky {
  // Plain arrays: small typed ones cost more to allocate than to use.
  private readonly rows: number[][] = [];

  /**
   * `entries` is the new last row of the matrix, ending on the diagonal. A row that depends on the
   * others gets a tiny ridge, so a solve runs far along the direction in which the matrix is
   * singular.
   */
  append(entries: ArrayLike<number>): void {
    const last = this.rows.length;
    const row = Array.from(entries);
    this.forward(row);
    const floor = 1e-14 * row[last] || 1e-150;
    for (let k = 0; k < last; k++) row[last] -= row[k] * row[k];
    row[last] = Math.sqrt(Math.max(row[last], floor));
    this.rows.push(row);
  }

  /** Givens rotations make the rows below triangular again. */
  remove(index: number): void {
    const { rows } = this;
    rows.splice(index, 1);
    const [cosines, sines] = [rows.map(() => 1), rows.map(() => 0)];
    for (let i = index; i < rows.length; i++) {
      const row = rows[i];
      for (let k = index; k < i; k++) {
        const rotated = cosines[k] * row[k] + sines[k] * row[k + 1];
        row[k + 1] = cosines[k] * row[k + 1] - sines[k] * row[k];
        row[k] = rotated;
      }
      const length = Math.sqrt(row[i] * row[i] + row[i + 1] * row[i + 1]);
      cosines[i] = row[i] / length;
      sines[i] = row[i + 1] / length;
      row[i] = length;
    }
  }

  solve(b: ArrayLike<number>): number[] {
    const x = Array.from(b);
    this.forward(x);
    for (let i = this.rows.length - 1; i >= 0; i--) {
      const row = this.rows[i];
      const value = (x[i] /= row[i]);
      for (let k = 0; k < i; k++) x[k] -= row[k] * value;
    }
    return x;
  }

  private forward(x: number[]): void {
    for (let i = 0; i < this.rows.length; i++) {
      const row = this.rows[i];
      let rest = x[i];
      for (let k = 0; k < i; k++) rest -= row[k] * x[k];
      x[i] = rest / row[i];
    }
  }
}
