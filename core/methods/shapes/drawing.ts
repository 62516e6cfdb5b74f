// Bootstrap samples from a fitted step density or hazard, by inversion: F^-1(uniform), or
// H^-1(exponential) (Groeneboom and Jongbloed 2014, sections 9.1 and 9.2). They are drawn in order,
// so no refit has to sort.
import type { Input } from "../../data/input.ts";
import { type PValue, monteCarloP } from "../../inference/p-values.ts";
import { requireCounts } from "../../inference/resample.ts";
import { type StepFunction, integralsAtEdges } from "../../numeric/isotonic/minorant.ts";
import type { Random } from "../../numeric/probability/random.ts";
import { sum } from "../../numeric/vectors.ts";
import { sums } from "../../rounds/folds.ts";
import { type Rounds, replicates } from "../../rounds/rounds.ts";

const MOST_DRAWN = 10_000_000;

/** Subjects are drawn one by one, so the weights must count them, and not too many. */
export function requireDrawable(input: Input, weight: Float64Array): void {
  requireCounts(weight);
  if (sum(weight) > MOST_DRAWN)
    input.fail(
      `This test takes up to ${MOST_DRAWN} subjects.`,
      "Check that the weights are frequencies.",
    );
}

/** The inverse of the integral of a step function. */
export class InverseIntegral {
  readonly total: number;
  private readonly integrals: number[];

  constructor(private readonly steps: StepFunction) {
    this.integrals = integralsAtEdges(steps);
    this.total = this.integrals.at(-1)!;
  }

  /**
   * Replaces `values[1]` to `values[count]`, which increase. Beyond `total` the last level goes on.
   */
  apply(values: Float64Array, count: number): void {
    const { edges, levels } = this.steps;
    for (let i = 1, k = 0; i <= count; i++) {
      while (values[i] > this.integrals[k + 1] && k < levels.length - 1) k++;
      values[i] = edges[k] + (values[i] - this.integrals[k]) / levels[k];
    }
  }
}

/** Upper-tail p-values of several statistics from the same draws. */
export function upperTails(
  observed: number[],
  count: number,
  draw: (random: Random) => number[],
): Rounds<PValue[]> {
  // The allowance lets a draw that equals the statistic count, whatever the rounding.
  const exceeds = (random: Random): Float64Array =>
    new Float64Array(draw(random).map((value, i) => Number(value >= observed[i] - 1e-12)));
  const fold = sums((totals) =>
    Array.from(totals, (total) => monteCarloP(0, total, count, "greater")),
  );
  return replicates(count, exceeds, fold);
}
