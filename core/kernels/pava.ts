// The pool adjacent violators of numeric/isotonic/pava.ts, for the other kernels.
import { Doubles, Ints, doubles, ints } from "./memory";

export class Pava {
  blocks: i32 = 0;
  /** Block b holds the points `start[b]` to `start[b + 1] - 1`. */
  start: Ints;
  private sum: Doubles;
  private weight: Doubles;

  constructor(capacity: i32) {
    this.start = ints(capacity + 1);
    this.sum = doubles(capacity);
    this.weight = doubles(capacity);
  }

  fit(sums: Doubles, weights: Doubles, length: i32): void {
    const start = this.start;
    const sum = this.sum;
    const weight = this.weight;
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
  }

  level(block: i32): f64 {
    return this.sum[block] / this.weight[block];
  }
}
