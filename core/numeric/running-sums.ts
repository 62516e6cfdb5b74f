// A run's sum is the difference of two running sums, each kept with its rounding error by the
// textbook two-sum.
/** Sums over runs of a vector. They are compensated, so that a tiny one keeps its digits. */
export class RunningSums {
  private readonly high: Float64Array;
  private readonly low: Float64Array;

  constructor(length: number) {
    this.high = new Float64Array(length + 1);
    this.low = new Float64Array(length + 1);
  }

  of(values: Float64Array): this {
    const { high, low } = this;
    // The sums are carried in variables: reading back what was just stored is slower.
    for (let i = 0, before = 0, error = 0; i < values.length; i++) {
      const total = before + values[i];
      const added = total - before;
      low[i + 1] = error += before - (total - added) + (values[i] - added);
      high[i + 1] = before = total;
    }
    return this;
  }

  /** Of the values `first` to `end - 1`. */
  between(first: number, end: number): number {
    return this.high[end] - this.high[first] + (this.low[end] - this.low[first]);
  }
}
