// Within-cluster resampling for any statistic (Follmann and Fay 2010, sections 3.1 and 4). A
// resample takes one row from each cluster. The statistics are averaged over resamples, not their
// p-values.
import { type PValue, monteCarloP } from "../../../inference/p-values.ts";
import { normalCdf } from "../../../numeric/probability/distributions.ts";
import { noMoments, observe, standardErrorOfMean } from "../../../numeric/probability/moments.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { addScaled, tabulate } from "../../../numeric/vectors.ts";
import type { Alternative } from "../../../options/common.ts";
import { sums } from "../../../rounds/folds.ts";
import { type Rounds, replicates } from "../../../rounds/rounds.ts";
import { weightBelow } from "./scores.ts";
import type { Arrangement, ClusterStatistic } from "./statistics.ts";

const DECISIVE = 6;
const FIRST_STAGE = 10;
const PIECES = 32;

export function countResamples(clusters: number[][]): number {
  return clusters.reduce((product, rows) => product * rows.length, 1);
}

function randomResample(clusters: number[][], random: Random, rows: Int32Array): Int32Array {
  for (let i = 0; i < rows.length; i++) rows[i] = clusters[i][random.integer(clusters[i].length)];
  return rows;
}

function numberedResample(clusters: number[][], index: number, rows: Int32Array): Int32Array {
  for (let i = 0; i < rows.length; i++) {
    rows[i] = clusters[i][index % clusters[i].length];
    index = Math.floor(index / clusters[i].length);
  }
  return rows;
}

interface Averaged {
  /** The mean statistic, or the mean rank, of the observed arrangement. */
  observed: number;
  /** How many of the others have a mean at most, and at least, that. */
  atMost: number;
  atLeast: number;
}

/**
 * Averages the observed and the other arrangements over the same resamples: all of them, or so many
 * at random.
 */
export function averageOverResamples(
  statistic: ClusterStatistic,
  clusters: number[][],
  others: Arrangement[],
  { resamples, ranks }: { resamples?: number; ranks: boolean },
): Rounds<Averaged> {
  const arrangements = [statistic.observed, ...others];
  const count = resamples ?? countResamples(clusters);
  const pieces = Math.min(count, PIECES);
  const draw = (random: Random, piece: number): Float64Array => {
    const totals = new Float64Array(arrangements.length);
    const rows = new Int32Array(clusters.length);
    for (let index = piece; index < count; index += pieces) {
      const of = statistic.on(
        resamples
          ? randomResample(clusters, random, rows)
          : numberedResample(clusters, index, rows),
      );
      const values = tabulate(arrangements.length, (k) => of(arrangements[k]));
      addScaled(totals, 1, ranks ? weightBelow(values, statistic.tie) : values);
    }
    return totals;
  };
  const finish = (totals: Float64Array): Averaged => {
    const tie = ranks ? 0 : count * statistic.tie + 1e-13 * Math.abs(totals[0]);
    const rest = totals.subarray(1);
    return {
      // A mid-rank is a half more than the count below.
      observed: totals[0] / count + (ranks ? 0.5 : 0),
      atMost: rest.filter((total) => total <= totals[0] + tie).length,
      atLeast: rest.filter((total) => total >= totals[0] - tie).length,
    };
  };
  return replicates(pieces, draw, sums(finish), { blockSize: 4 });
}

/**
 * The mean excess of a statistic over the observed one in so many new resamples, and its standard
 * error.
 */
type Stage = (resamples: number) => { mean: number; se: number };

/**
 * The 6-tens rule: ten times as many resamples until the mean excess is 6 standard errors from 0.
 * Returns that ratio; 0 is a tie. No spread settles nothing before the last stage, as a discrete
 * statistic can repeat itself by chance.
 */
export function sixTens(stage: Stage, least: number, most: number): number {
  for (let resamples = Math.min(least, most); ; resamples = Math.min(10 * resamples, most)) {
    const { mean, se } = stage(resamples);
    const ratio = mean === 0 ? 0 : mean / (se || 0);
    if (resamples === most || (se > 0 && Math.abs(ratio) >= DECISIVE)) return ratio;
  }
}

interface Sequential extends PValue {
  /** The share of arrangements that stayed within 6 standard errors of the observed one. */
  unresolved: number;
  /** The part of the Monte Carlo error of one tail that comes from resampling (equation 10). */
  resamplingError: number;
}

/**
 * Each random arrangement gets its own resamples, so that the verdicts are independent. With
 * `fixed`, in one stage.
 */
export function sequentialResampling(
  statistic: ClusterStatistic,
  clusters: number[][],
  {
    count,
    resamples,
    fixed,
    tail,
  }: { count: number; resamples: number; fixed: boolean; tail: Alternative },
): Rounds<Sequential> {
  const draw = (random: Random): Float64Array => {
    const arrangement = statistic.draw(random);
    if (arrangement.every((label, i) => label === statistic.observed[i]))
      return Float64Array.of(1, 1, 0, 0);
    const rows = new Int32Array(clusters.length);
    const stage: Stage = (size) => {
      const excesses = noMoments();
      for (let i = 0; i < size; i++) {
        const of = statistic.on(randomResample(clusters, random, rows));
        const excess = of(arrangement) - of(statistic.observed);
        observe(excesses, Math.abs(excess) <= statistic.tie ? 0 : excess);
      }
      const tied = Math.abs(excesses.mean) <= statistic.tie;
      return { mean: tied ? 0 : excesses.mean, se: standardErrorOfMean(excesses) };
    };
    const ratio = sixTens(stage, fixed ? resamples : FIRST_STAGE, resamples);
    const doubt = ratio === 0 ? 0 : normalCdf(ratio) * normalCdf(-ratio);
    return Float64Array.of(
      Number(ratio <= 0),
      Number(ratio >= 0),
      doubt,
      Number(ratio !== 0 && Math.abs(ratio) < DECISIVE),
    );
  };
  const finish = ([atMost, atLeast, doubt, unresolved]: Float64Array): Sequential => {
    const { p, mcse } = monteCarloP(atMost, atLeast, count, tail);
    const sides = tail === "two-sided" ? 2 : 1;
    const resamplingError = Math.sqrt(doubt) / count;
    const variance = mcse * mcse + sides * sides * resamplingError * resamplingError;
    return { p, mcse: Math.sqrt(variance), unresolved: unresolved / count, resamplingError };
  };
  return replicates(count, draw, sums(finish), { blockSize: 25 });
}

/** The observed statistic, averaged over random resamples. */
export function meanStatistic(
  statistic: ClusterStatistic,
  clusters: number[][],
  resamples: number,
  random: Random,
): number {
  const rows = new Int32Array(clusters.length);
  let total = 0;
  for (let i = 0; i < resamples; i++)
    total += statistic.on(randomResample(clusters, random, rows))(statistic.observed);
  return total / resamples;
}
