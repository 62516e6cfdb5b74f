// Permutation tests of fixed scores c against coded groups z (Fay and Shih 2012, section 3):
//
//   U = sum of z (c - mean c),     V = (the sample variance of c) sum of (z - mean z)(z - mean z)'.
//
// Both are summed over strata. The statistic is U / sqrt(V), or U' V^-1 U for several groups.
import { square } from "../../numeric/math.ts";
import { chiSquareUpperTail } from "../../numeric/probability/distributions.ts";
import type { Random } from "../../numeric/probability/random.ts";
import { dot, sum } from "../../numeric/vectors.ts";
import type { Alternative } from "../../options/common.ts";
import type { Recorder, Rounds } from "../../rounds/rounds.ts";
import { type PValue, type Tails, monteCarloTest, normalP } from "../p-values.ts";
import { type ScoreCounts, allocatorOf, countScores } from "./allocation.ts";
import { exactChance, exactTails } from "./exact.ts";
import {
  type Coding,
  type Labels,
  type LinearStatistic,
  type TestResult,
  addScatter,
  diagonalOf,
  quadraticForm,
} from "./linear-statistic.ts";

export interface ScoredStratum {
  labels: Labels;
  scores: Float64Array;
}

export interface Sides {
  alternative: Alternative;
  /** Twice the smaller tail, or the chance of a statistic as far from 0. */
  twoSided?: "doubled" | "absolute";
}

/** With centred scores, and their variance. */
type CentredStratum = ScoredStratum & { spread: number };

/**
 * A signed Z where the coding has doses, else a chi-square, standardized by the variance over all
 * permutations.
 */
export class PermutationTest {
  readonly sums: Float64Array;
  readonly df?: number;
  readonly statistic: number;
  private readonly strata: CentredStratum[];
  private readonly se?: number;
  private readonly standardize: (sums: Float64Array) => number;
  /** Statistics closer than this count as tied. */
  private readonly tie: number;

  /** `rounding` is the error that a score may carry; by default, that of a fitted curve. */
  constructor(
    strata: ScoredStratum[],
    private readonly coding: Coding,
    rounding = 1e-9,
  ) {
    this.strata = strata
      .filter(({ labels }) => labels.sizes.length > 1)
      .map(centre)
      .filter(({ spread }) => spread > square(rounding));
    this.sums = new Float64Array(coding.axes);
    for (const { labels, scores } of this.strata) {
      const { group, axis, value, weight } = labels;
      for (let i = 0; i < scores.length; i++)
        this.sums[axis[group[i]]] += weight[i] * value[group[i]] * scores[i];
    }

    if (coding.doses) {
      const se = (this.se = Math.sqrt(this.linear.variance[0]));
      this.standardize = (totals) => totals[0] / se;
    } else if (this.strata.length === 1) {
      this.df = this.strata[0].labels.sizes.length - 1;
      this.standardize = betweenGroups(this.strata[0]);
    } else {
      const { variance } = this.linear;
      const form = quadraticForm(variance, diagonalOf(variance, coding.axes))!;
      this.df = form.rank;
      this.standardize = form.of;
    }
    this.statistic = this.informative ? this.standardize(this.sums) : 0;
    const spread = this.strata.reduce((most, each) => Math.max(most, each.spread), 0);
    this.tie =
      ((10 * rounding) / Math.sqrt(spread) + 1e-12) * Math.max(1, Math.abs(this.statistic));
  }

  /**
   * Whether scores and groups both differ in some stratum. If not, the statistic is 0 and every
   * p-value 1.
   */
  get informative(): boolean {
    return this.strata.length > 0;
  }

  get linear(): LinearStatistic {
    const { axes } = this.coding;
    const variance = new Float64Array(axes * axes);
    for (const { labels, spread } of this.strata) {
      const amounts = labels.sizes.map((size) => size * spread);
      addScatter(variance, axes, labels, amounts);
    }
    return { sums: this.sums, variance };
  }

  /** The columns of the test's row, but for the p-value. */
  get observed(): TestResult {
    return {
      estimate: this.coding.doses && this.sums[0],
      se: this.se,
      statistic: this.statistic,
      df: this.df,
    };
  }

  normal(alternative: Alternative): PValue {
    const { statistic, df } = this;
    if (!this.informative) return { p: 1 };
    return {
      p: df === undefined ? normalP(statistic, alternative) : chiSquareUpperTail(statistic, df),
    };
  }

  /** Undefined if there are too many permutations. */
  exact(sides: Sides): PValue | undefined {
    if (!this.informative) return { p: 1 };
    const [low, high] = this.bounds(sides);
    if (this.se === undefined) {
      const p = exactChance(
        this.scoreCounts(),
        this.coding.axes,
        (totals) => this.standardize(totals) >= high,
      );
      return p === undefined ? undefined : { p: Math.min(1, p) };
    }
    const tails = exactTails(
      this.scoreCounts(),
      [low * this.se, high * this.se],
      1e-3 * this.tie * this.se,
    );
    if (!tails) return undefined;
    const [less, greater] = this.isAbsolute(sides) ? [1, tails[0] + tails[1]] : tails;
    return {
      p: Math.min(1, { less, greater, "two-sided": 2 * Math.min(less, greater) }[this.tail(sides)]),
    };
  }

  *monteCarlo(count: number, sides: Sides, record?: Recorder<Float64Array>): Rounds<PValue> {
    if (!this.informative) return { p: 1 };
    const scoreCounts = this.scoreCounts();
    return yield* monteCarloTest(
      count,
      () => this.sampler(scoreCounts),
      this.tails(sides),
      this.tail(sides),
      record,
    );
  }

  /**
   * How many of `count` permutations from one stream fall in each tail: for a test inside another
   * round.
   */
  countTails(count: number, sides: Sides, random: Random): [atMost: number, atLeast: number] {
    if (!this.informative) return [count, count];
    const [draw, tails] = [this.sampler(this.scoreCounts()), this.tails(sides)];
    let [atMost, atLeast] = [0, 0];
    for (let i = 0; i < count; i++) {
      const found = tails(draw(random));
      atMost += found[0];
      atLeast += found[1];
    }
    return [atMost, atLeast];
  }

  /**
   * Which of the counted tails make the p-value. A chi-square and an absolute value have only the
   * upper one.
   */
  tail(sides: Sides): Alternative {
    return !this.coding.doses || this.isAbsolute(sides) ? "greater" : sides.alternative;
  }

  private isAbsolute({ alternative, twoSided }: Sides): boolean {
    return (
      this.coding.doses !== undefined && alternative === "two-sided" && twoSided === "absolute"
    );
  }

  /**
   * A permutation is in the lower tail up to the first bound, and in the upper one from the second.
   * Ties are in both.
   */
  private bounds(sides: Sides): [number, number] {
    const { statistic, tie } = this;
    const size = Math.abs(statistic);
    return this.isAbsolute(sides) ? [tie - size, size - tie] : [statistic + tie, statistic - tie];
  }

  private tails(sides: Sides): Tails {
    const [[low, high], absolute] = [this.bounds(sides), this.isAbsolute(sides)];
    return (statistic) => [
      Number(statistic <= low),
      Number(statistic >= high || (absolute && statistic <= low)),
    ];
  }

  private scoreCounts(): ScoreCounts[] {
    return this.strata.map(({ labels, scores }) => countScores(labels, scores));
  }

  private sampler(scoreCounts: ScoreCounts[]): (random: Random) => number {
    const allocators = scoreCounts.map(allocatorOf);
    const totals = new Float64Array(this.coding.axes);
    return (random) => {
      for (let axis = 0; axis < totals.length; axis++) totals[axis] = 0;
      for (const allocate of allocators) allocate(random, totals);
      return this.standardize(totals);
    };
  }
}

function centre({ labels, scores }: ScoredStratum): CentredStratum {
  const n = sum(labels.sizes);
  // Measured from one of themselves first, scores with a large common part keep their digits.
  const centred = new Float64Array(scores.length);
  for (let i = 0; i < scores.length; i++) centred[i] = scores[i] - scores[0];
  const mean = dot(centred, labels.weight) / n;
  let squares = 0;
  for (let i = 0; i < scores.length; i++)
    squares += square((centred[i] -= mean)) * labels.weight[i];
  return { labels, scores: centred, spread: squares / (n - 1) };
}

/** In one stratum the chi-square needs no matrix, so any number of groups is cheap. */
function betweenGroups({ labels, spread }: CentredStratum): (sums: Float64Array) => number {
  const { sizes, axis, value } = labels;
  const reference = value.indexOf(0);
  return (totals) => {
    let [squares, others] = [0, 0];
    for (let group = 0; group < sizes.length; group++) {
      squares += square(totals[axis[group]]) / sizes[group];
      others += totals[axis[group]];
    }
    return (squares + (reference < 0 ? 0 : square(others) / sizes[reference])) / spread;
  };
}
