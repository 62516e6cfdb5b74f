// Permutation tests of fixed scores against group labels.
import { InputError } from "../../errors.ts";
import { chiSquareUpperTail } from "../../numeric/distributions.ts";
import { square } from "../../numeric/math.ts";
import type { Random } from "../../numeric/random.ts";
import { requireCounts, rowsOfSubjects } from "../../numeric/resample.ts";
import { dot, pick, sum } from "../../numeric/vectors.ts";
import { sums } from "../../study/folds.ts";
import { recordDraws } from "../../study/record.ts";
import { type Rounds, batches } from "../../study/rounds.ts";
import type { Alternative } from "../options.ts";
import { type PValue, monteCarloP, normalP } from "./p-values.ts";

/** Statistics closer than this count as tied: scores carry the rounding of the fit that they came from. */
const TIE = 1e-8;
const MOST_SUBJECTS = 20_000_000;

/** A statistic of the groups' sums of centred scores, standardized by its variance over all permutations. */
export class PermutationTest {
  readonly totals: Float64Array;
  readonly sizes: Float64Array;
  private readonly centred: Float64Array;
  private readonly variance: number;
  private readonly contrast?: Float64Array;

  /** With `doses`, one a group, the statistic is a signed Z for trend; without, a chi-square for any difference. */
  constructor(
    scores: Float64Array,
    private readonly weight: Float64Array,
    groups: Int32Array,
    count: number,
    doses?: readonly number[],
  ) {
    const n = sum(weight);
    const mean = dot(scores, weight) / n;
    this.centred = scores.map((score) => score - mean);
    this.variance = dot(this.centred.map(square), weight) / (n - 1);
    this.totals = new Float64Array(count);
    this.sizes = new Float64Array(count);
    groups.forEach((group, i) => {
      this.totals[group] += weight[i] * this.centred[i];
      this.sizes[group] += weight[i];
    });
    if (!doses) return;
    const meanDose = dot(doses, this.sizes) / n;
    this.contrast = Float64Array.from(doses, (dose) => dose - meanDose);
  }

  /** Whether the scores differ at all. If not, every statistic is 0 and every p-value 1. */
  get informative(): boolean {
    return this.variance > 1e-18;
  }

  /** The sum of score times centred dose, and its standard deviation. */
  get linear(): { estimate: number; se: number } | undefined {
    const { contrast } = this;
    return (
      contrast && {
        estimate: dot(contrast, this.totals),
        se: Math.sqrt(this.variance * dot(contrast.map(square), this.sizes)),
      }
    );
  }

  get df(): number | undefined {
    return this.contrast ? undefined : this.sizes.length - 1;
  }

  get statistic(): number {
    return this.informative ? this.standardizer()(this.totals) : 0;
  }

  normal(alternative: Alternative): PValue {
    if (!this.informative) return { p: 1 };
    return {
      p:
        this.df === undefined
          ? normalP(this.statistic, alternative)
          : chiSquareUpperTail(this.statistic, this.df),
    };
  }

  *monteCarlo(count: number, alternative: Alternative): Rounds<PValue> {
    if (!this.informative) return { p: 1 };
    requireCounts(this.weight);
    if (sum(this.weight) > MOST_SUBJECTS)
      throw new InputError({
        cause: "There are too many subjects to permute.",
        remedy: "Use inference: normal.",
      });
    const subjects = pick(this.centred, rowsOfSubjects(this.weight));
    const [observed, standardize] = [this.statistic, this.standardizer()];
    const totals = new Float64Array(this.sizes.length);
    const permute = (streams: Random[]): Float64Array[] => {
      const scores = subjects.slice();
      return streams.map((random) => {
        const statistic = standardize(this.deal(scores, random, totals));
        return Float64Array.of(
          statistic,
          Number(statistic <= observed + TIE),
          Number(statistic >= observed - TIE),
        );
      });
    };
    const fold = sums(([, atMost, atLeast]) =>
      monteCarloP(atMost, atLeast, count, this.contrast ? alternative : "greater"),
    );
    return yield* batches(count, permute, fold, { blockSize: 250, record: recordDraws("statistic") });
  }

  /** Deals the scores out at random. They sum to 0, so the largest group needs no draws. */
  private deal(scores: Float64Array, random: Random, totals: Float64Array): Float64Array {
    const { sizes } = this;
    let largest = 0;
    for (let group = 1; group < sizes.length; group++) if (sizes[group] > sizes[largest]) largest = group;
    random.shuffle(scores, scores.length - sizes[largest]);
    totals.fill(0);
    for (let group = 0, next = 0; group < sizes.length; group++) {
      if (group === largest) continue;
      for (const end = next + sizes[group]; next < end; next++) totals[group] += scores[next];
      totals[largest] -= totals[group];
    }
    return totals;
  }

  private standardizer(): (totals: Float64Array) => number {
    const { contrast, sizes, variance, linear } = this;
    if (contrast && linear) return (totals) => dot(contrast, totals) / linear.se;
    return (totals) =>
      totals.reduce((total, value, group) => total + (value * value) / sizes[group], 0) / variance;
  }
}
