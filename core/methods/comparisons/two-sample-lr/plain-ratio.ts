// The likelihood ratio between groups of current status data, without smoothing (Groeneboom 2012,
// equation 1.5).
import { type CurrentStatus, poolByTime } from "../../../data/shapes/current-status.ts";
import { Pava } from "../../../numeric/isotonic/pava.ts";
import { log } from "../../../numeric/math.ts";
import type { Support } from "../../../numeric/smoothing/kernel.ts";
import { countAtMost } from "../../../numeric/sort.ts";

/** The groups' rows laid end to end. */
export function stack(groups: CurrentStatus[]): CurrentStatus {
  const column = (key: keyof CurrentStatus): Float64Array =>
    new Float64Array(groups.flatMap((group) => Array.from(group[key])));
  return { time: column("time"), positive: column("positive"), total: column("total") };
}

/** The rows of sorted times that lie in a window, its ends included. */
export function rowsWithin(time: Float64Array, window: Support): [first: number, end: number] {
  const atMost = countAtMost(time, window[0]);
  return [time[atMost - 1] === window[0] ? atMost - 1 : atMost, countAtMost(time, window[1])];
}

/**
 * Equation 1.5, fitted to all rows and summed over those in the window, as a function of the
 * stacked positives.
 */
export function plainRatio(
  groups: CurrentStatus[],
  window: Support,
): (positives: Float64Array) => number {
  const stacked = stack(groups);
  const pooled = poolByTime(stacked);
  const pooledRow = Int32Array.from(stacked.time, (time) => countAtMost(pooled.time, time) - 1);
  const pooledPositives = new Float64Array(pooled.time.length);
  const [common, ...apart] = [pooled, ...groups].map(
    (sample) => new WindowedLikelihood(sample, window),
  );

  return (positives) => {
    pooledPositives.fill(0);
    for (let row = 0; row < positives.length; row++)
      pooledPositives[pooledRow[row]] += positives[row];
    let ratio = -common.maximum(pooledPositives, 0);
    for (let group = 0, offset = 0; group < groups.length; offset += groups[group++].time.length)
      ratio += apart[group].maximum(positives, offset);
    return ratio;
  };
}

/**
 * The log-likelihood of the rows in a window, at the maximum for all rows, for any positives at the
 * same visits.
 */
class WindowedLikelihood {
  private readonly total: Float64Array;
  private readonly window: [first: number, end: number];
  private readonly totalBefore: Float64Array;
  private readonly positiveBefore: Float64Array;
  private readonly runStart: Int32Array;
  private readonly runPositive: Float64Array;
  private readonly runTotal: Float64Array;
  private readonly pava: Pava;

  constructor({ time, total }: CurrentStatus, window: Support) {
    const rows = time.length;
    this.total = total;
    this.window = rowsWithin(time, window);
    this.totalBefore = new Float64Array(rows + 1);
    for (let row = 0; row < rows; row++)
      this.totalBefore[row + 1] = this.totalBefore[row] + total[row];
    this.positiveBefore = new Float64Array(rows + 1);
    this.runStart = new Int32Array(rows + 1);
    this.runPositive = new Float64Array(rows);
    this.runTotal = new Float64Array(rows);
    this.pava = new Pava(rows);
  }

  /** This sample's positives start at `offset`. */
  maximum(positives: Float64Array, offset: number): number {
    const { totalBefore, positiveBefore, runStart, window } = this;
    const pava = this.pava.fit(this.runPositive, this.runTotal, this.poolRuns(positives, offset));
    let loglik = 0;
    for (let block = 0; block < pava.blocks; block++) {
      const cdf = pava.level(block);
      const first = Math.max(window[0], runStart[pava.start[block]]);
      const end = Math.min(window[1], runStart[pava.start[block + 1]]);
      if (first >= end || cdf === 0 || cdf === 1) continue;
      const positive = positiveBefore[end] - positiveBefore[first];
      loglik +=
        positive * log(cdf) + (totalBefore[end] - totalBefore[first] - positive) * log(1 - cdf);
    }
    return loglik;
  }

  /**
   * The estimate can rise only where a positive follows a negative. Pooling the runs between such
   * places, without a branch to mispredict, leaves the isotonic fit a fifth of its work. Returns
   * their number.
   */
  private poolRuns(positives: Float64Array, offset: number): number {
    const { total, totalBefore, positiveBefore, runStart, runPositive, runTotal } = this;
    let runs = 1;
    for (let row = 0, passed = 0, mayRise = 0; row < total.length; row++) {
      const positive = positives[offset + row];
      const hasPositive = Number(positive > 0);
      runStart[runs] = row;
      runs += mayRise & hasPositive;
      mayRise = Number(positive < total[row]) | (1 - hasPositive);
      positiveBefore[row + 1] = passed += positive;
    }
    runStart[runs] = total.length;
    for (let run = 0; run < runs; run++) {
      runPositive[run] = positiveBefore[runStart[run + 1]] - positiveBefore[runStart[run]];
      runTotal[run] = totalBefore[runStart[run + 1]] - totalBefore[runStart[run]];
    }
    return runs;
  }
}
