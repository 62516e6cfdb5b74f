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
    for (let i = 0; i < values.length; i++) {
      const total = high[i] + values[i];
      const added = total - high[i];
      low[i + 1] = low[i] + (high[i] - (total - added) + (values[i] - added));
      high[i + 1] = total;
    }
    return this;
  }

  /** Of the values `first` to `end - 1`. */
  between(first: number, end: number): number {
    return this.high[end] - this.high[first] + (this.low[end] - this.low[first]);
  }
}
