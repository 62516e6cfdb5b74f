// The isotonic regression of the status on u = time - x'beta, which estimates the errors'
// distribution for a given beta (Groeneboom and Hendrickx 2017, section 4.2).
import { Pava } from "../../../numeric/isotonic/pava.ts";
import type { Steps } from "../../../numeric/smoothing/steps.ts";
import { order } from "../../../numeric/sort.ts";

/** Beyond this many moves a row, sorting afresh beats mending the last order. */
const MOST_MOVES = 12;

/**
 * The current status MLE of the errors' distribution, from the residual times u = time - x'beta. A
 * search tries one beta close to another, so each fit starts from the last one's order.
 */
export class ResidualMle implements Steps {
  levels = 0;
  /** The rows in order of their residuals, and those residuals. */
  readonly rows: Uint32Array;
  readonly sorted: Float64Array;
  /** Level k holds the places `start[k]` to `start[k + 1] - 1` of that order. */
  readonly start: Int32Array;
  private readonly pava: Pava;
  /** Run r, of positives followed by negatives, begins at the place `runStart[r]`. */
  private readonly runStart: Int32Array;
  private readonly sums: Float64Array;
  private readonly weights: Float64Array;

  /** Every total is above 0. */
  constructor(
    private readonly positive: Float64Array,
    private readonly total: Float64Array,
  ) {
    const n = total.length;
    this.rows = new Uint32Array(n);
    for (let row = 0; row < n; row++) this.rows[row] = row;
    this.sorted = new Float64Array(n);
    this.sums = new Float64Array(n);
    this.weights = new Float64Array(n);
    this.pava = new Pava(n);
    this.start = new Int32Array(n + 1);
    this.runStart = new Int32Array(n + 1);
  }

  fit(residuals: Float64Array): this {
    const { rows, sorted, start, runStart, pava } = this;
    if (!this.mendOrder(residuals)) {
      rows.set(order(residuals));
      for (let place = 0; place < rows.length; place++) sorted[place] = residuals[rows[place]];
    }
    this.levels = pava.fit(this.sums, this.weights, this.poolRuns()).blocks;
    for (let level = 0; level <= this.levels; level++) start[level] = runStart[pava.start[level]];
    return this;
  }

  height(level: number): number {
    return this.pava.level(level);
  }

  jump(level: number): number {
    return this.height(level) - (level > 0 ? this.height(level - 1) : 0);
  }

  jumpTime(level: number): number {
    return this.sorted[this.start[level]];
  }

  /**
   * The MLE can only rise from a time with a negative to one with a positive. Pools the rest, and
   * counts the runs.
   */
  private poolRuns(): number {
    const { rows, sorted, sums, weights, runStart, positive, total } = this;
    sums.fill(0);
    weights.fill(0);
    let run = 0;
    for (let place = 0, afterNegative = 0; place < rows.length;) {
      const residual = sorted[place];
      let positives = 0;
      let subjects = 0;
      do {
        positives += positive[rows[place]];
        subjects += total[rows[place++]];
      } while (place < rows.length && sorted[place] === residual);
      // Arithmetic, as a branch on statuses would be a toss-up for the processor.
      run += afterNegative & +(positives > 0);
      afterNegative = +(positives < subjects);
      sums[run] += positives;
      weights[run] += subjects;
      runStart[run + 1] = place;
    }
    return run + 1;
  }

  /** Insertion sort; false if it gave up. */
  private mendOrder(residuals: Float64Array): boolean {
    const { rows, sorted } = this;
    for (let place = 0, moves = 0; place < rows.length; place++) {
      const row = rows[place];
      const value = residuals[row];
      let slot = place;
      for (; slot > 0 && sorted[slot - 1] > value; slot--) {
        sorted[slot] = sorted[slot - 1];
        rows[slot] = rows[slot - 1];
      }
      sorted[slot] = value;
      rows[slot] = row;
      moves += place - slot;
      if (moves > MOST_MOVES * place + 500) return false;
    }
    return true;
  }
}
