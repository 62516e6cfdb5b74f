// The mean log-likelihood of masses p on cells (Huang and Wellner 1997, section 2.1). Row i has the
// share w_i of the weight, and the probability P_i = the sum of p over its cells:
//
//   l = sum of w_i log P_i,     dl / dp_j = sum of w_i / P_i over the rows that cover cell j.
//
// The line search is that of Groeneboom and Jongbloed (2014, section 7.3), simplified.
import { log, log1p } from "../numeric/math.ts";
import { RunningSums } from "../numeric/running-sums.ts";
import { sum } from "../numeric/vectors.ts";
import type { Coverage } from "./innermost.ts";

/**
 * The mean log-likelihood of masses on cells, with its derivatives, as the NPMLE's steps need it.
 */
export class IntervalLikelihood {
  /** Each row's share of the total weight. */
  readonly share: Float64Array;
  /** Each row's probability under `mass`. */
  readonly probability: Float64Array;
  /** Minus the second derivative in each row's probability. */
  readonly rowInformation: Float64Array;
  /**
   * The derivative in each cell's mass. At the maximum it is at most 1, and 1 where there is mass.
   */
  readonly gradient: Float64Array;
  /** The largest gradient less 1, which bounds the distance to the maximum. */
  gap = Infinity;

  private readonly rowChange: Float64Array;
  private readonly change: Float64Array;
  private readonly sums: RunningSums;

  constructor(
    readonly coverage: Coverage,
    weight: Float64Array,
    readonly mass: Float64Array,
  ) {
    const total = sum(weight);
    this.share = new Float64Array(weight.length);
    for (let row = 0; row < weight.length; row++) this.share[row] = weight[row] / total;
    this.probability = new Float64Array(weight.length);
    this.rowInformation = new Float64Array(weight.length);
    this.rowChange = new Float64Array(weight.length);
    this.change = new Float64Array(mass.length);
    this.gradient = new Float64Array(coverage.cells + 1);
    this.sums = new RunningSums(coverage.cells);
    this.update();
  }

  /** Call after changing `mass`; it is rescaled to sum to 1. */
  update(): void {
    const { mass, share, probability, rowInformation, gradient } = this;
    const { cells, first, end } = this.coverage;
    const total = sum(mass);
    for (let cell = 0; cell < cells; cell++) mass[cell] /= total;
    this.sumOverRows(mass, probability);

    gradient.fill(0);
    for (let row = 0; row < share.length; row++) {
      const inverse = 1 / probability[row];
      const rowScore = share[row] * inverse;
      rowInformation[row] = rowScore * inverse;
      gradient[first[row]] += rowScore;
      gradient[end[row]] -= rowScore;
    }
    let largest = gradient[0];
    for (let cell = 1, running = largest; cell < cells; cell++) {
      gradient[cell] = running += gradient[cell];
      largest = Math.max(largest, running);
    }
    this.gap = largest - 1;
  }

  value(): number {
    let total = 0;
    for (let row = 0; row < this.share.length; row++)
      total += this.share[row] * log(this.probability[row]);
    return total;
  }

  /**
   * Moves the masses by the first of `direction`, its half, its quarter … that gains a tenth of
   * what its slope promises (Jongbloed 1998), with masses cut at 0.
   */
  advance(direction: Float64Array): void {
    const { mass, gradient, change, share, probability, rowChange } = this;
    for (let step = 1; step > 1e-9; step /= 2) {
      let slope = 0;
      for (let cell = 0; cell < mass.length; cell++) {
        change[cell] = Math.max(step * direction[cell], -mass[cell]);
        slope += change[cell] * (gradient[cell] - 1);
      }
      if (!(slope > 0)) continue;
      this.sumOverRows(change, rowChange);
      if (shortfall(share, probability, rowChange) <= 0.9 * slope) {
        for (let cell = 0; cell < mass.length; cell++) mass[cell] += change[cell];
        return this.update();
      }
    }
  }

  private sumOverRows(values: Float64Array, out: Float64Array): void {
    const { first, end } = this.coverage;
    const sums = this.sums.of(values);
    for (let row = 0; row < out.length; row++) out[row] = sums.between(first[row], end[row]);
  }
}

/**
 * How far the gain from moving the rows' probabilities by `length * change` falls short of its
 * linear part. Unlike a difference of log-likelihoods, it keeps its digits.
 */
export function shortfall(
  share: Float64Array,
  probability: Float64Array,
  change: Float64Array,
  length = 1,
): number {
  let total = 0;
  for (let row = 0; row < share.length; row++) {
    if (share[row] === 0) continue;
    const x = (length * change[row]) / probability[row];
    // No step may all but empty a row: rounding could then hide that it is empty.
    if (x < -0.999) return Infinity;
    // The Padé form of x - log(1 + x) is within 3% there, which is all that a line search needs.
    total += share[row] * (Math.abs(x) < 0.5 ? (3 * x * x) / (6 + 4 * x) : x - log1p(x));
  }
  return total;
}
