// Isotonic regression: the non-decreasing r that minimises the sum of w (y - r)^2 (Groeneboom and
// Jongbloed 2014, lemma 2.1).
/**
 * Pool adjacent violators: the non-decreasing least-squares fit to `sums[i] / weights[i]`, which is
 * the slope of the greatest convex minorant of the cumulative sums. One instance serves many fits
 * without allocating.
 */
export class Pava {
  /** How many blocks the last fit has. */
  blocks = 0;
  /** Block b holds the points `start[b]` to `start[b + 1] - 1`. */
  readonly start: Int32Array;
  private readonly sum: Float64Array;
  private readonly weight: Float64Array;

  constructor(capacity: number) {
    this.start = new Int32Array(capacity + 1);
    this.sum = new Float64Array(capacity);
    this.weight = new Float64Array(capacity);
  }

  /** A point with sum and weight 0 joins the block before it. */
  fit(sums: Float64Array, weights: Float64Array, length = sums.length): this {
    const { start, sum, weight } = this;
    let blocks = 0;
    for (let i = 0; i < length; i++) {
      let pooledSum = sums[i];
      let pooledWeight = weights[i];
      start[blocks] = i;
      while (blocks > 0 && sum[blocks - 1] * pooledWeight >= pooledSum * weight[blocks - 1]) {
        blocks--;
        pooledSum += sum[blocks];
        pooledWeight += weight[blocks];
      }
      sum[blocks] = pooledSum;
      weight[blocks++] = pooledWeight;
    }
    start[blocks] = length;
    this.blocks = blocks;
    return this;
  }

  level(block: number): number {
    return this.sum[block] / this.weight[block];
  }

  /** The fit at every point. */
  fitted(out: Float64Array = new Float64Array(this.start[this.blocks])): Float64Array {
    for (let block = 0; block < this.blocks; block++) {
      const level = this.level(block);
      for (let i = this.start[block]; i < this.start[block + 1]; i++) out[i] = level;
    }
    return out;
  }
}
