import type { CurrentStatus } from "../../data/shapes/current-status.ts";
import { type Support, reflectedCdf } from "../../numeric/kernel.ts";
import { clamp, log } from "../../numeric/math.ts";
import { Pava } from "../../numeric/pava.ts";
import type { Random } from "../../numeric/random.ts";
import { requireCounts, resampler } from "../../numeric/resample.ts";

/**
 * The maximum likelihood estimate from current status data, refitted for any new counts on the same sorted times.
 * It jumps at visit times, and is not rescaled if it ends below 1.
 */
export class StatusMle {
  /** Row i's positives at 2i and its negatives at 2i + 1. Change them, then call `fit`. */
  readonly counts: Float64Array;
  /** How many levels the fit has. Level k starts at row `start[k]`; `start[levels]` is the number of rows. */
  levels = 0;
  readonly start: Int32Array;
  readonly height: Float64Array;

  private readonly runStart: Int32Array;
  private readonly runPositive: Float64Array;
  private readonly runTotal: Float64Array;
  private readonly before: Float64Array;
  private readonly pava: Pava;

  /**
   * `sample` is pooled by time. With `resampled`, later counts must be whole, and 0 wherever the sample's are: then positives
   * followed by negatives always end in one level, and pooling such runs first leaves a quarter of the work.
   */
  constructor(
    readonly sample: CurrentStatus,
    private readonly resampled = false,
  ) {
    const { positive, total } = sample;
    const rows = total.length;
    this.counts = new Float64Array(2 * rows);
    const starts: number[] = [];
    for (let row = 0; row < rows; row++) {
      this.counts[2 * row] = positive[row];
      this.counts[2 * row + 1] = total[row] - positive[row];
      if (!resampled || row === 0 || (positive[row - 1] < total[row - 1] && positive[row] > 0))
        starts.push(row);
    }
    this.runStart = Int32Array.from([...starts, rows]);
    this.runPositive = new Float64Array(starts.length);
    this.runTotal = new Float64Array(starts.length);
    this.before = new Float64Array(2 * rows + 2);
    this.pava = new Pava(starts.length);
    this.start = new Int32Array(starts.length + 1);
    this.height = new Float64Array(starts.length);
    this.fit();
  }

  fit(): this {
    const { counts, runStart, runPositive, runTotal, pava, start, height } = this;
    if (this.resampled) this.poolRuns();
    else {
      for (let row = 0; row < runTotal.length; row++) {
        runPositive[row] = counts[2 * row];
        runTotal[row] = counts[2 * row] + counts[2 * row + 1];
      }
    }
    this.levels = pava.fit(runPositive, runTotal).blocks;
    for (let level = 0; level < this.levels; level++) {
      let row = runStart[pava.start[level]];
      while (counts[2 * row] + counts[2 * row + 1] === 0) row++;
      start[level] = row;
      height[level] = pava.level(level);
    }
    start[this.levels] = counts.length / 2;
    return this;
  }

  /** Running sums, since loops over runs of random length would mispredict their branches. */
  private poolRuns(): void {
    const { counts, before, runStart, runPositive, runTotal } = this;
    for (let i = 0, positives = 0, negatives = 0; i < counts.length; i += 2) {
      before[i + 2] = positives += counts[i];
      before[i + 3] = negatives += counts[i + 1];
    }
    for (let run = 0; run < runTotal.length; run++) {
      const first = 2 * runStart[run];
      const end = 2 * runStart[run + 1];
      runPositive[run] = before[end] - before[first];
      runTotal[run] = runPositive[run] + before[end + 1] - before[first + 1];
    }
  }

  jump(level: number): number {
    return this.height[level] - (level > 0 ? this.height[level - 1] : 0);
  }

  jumpTime(level: number): number {
    return this.sample.time[this.start[level]];
  }

  /** The step function itself. */
  cdf(time: number): number {
    let level = this.levels - 1;
    while (level >= 0 && this.jumpTime(level) > time) level--;
    return level < 0 ? 0 : this.height[level];
  }

  /** The smoothed MLE (Groeneboom and Hendrickx 2017, equation 4.1), reflected at the ends of the support. */
  smoothed(time: number, bandwidth: number, support: Support): number {
    let cdf = 0;
    for (let level = 0; level < this.levels; level++)
      cdf += this.jump(level) * reflectedCdf(time, this.jumpTime(level), bandwidth, support);
    return cdf;
  }

  /** Writes each row's sum of squared residuals, `stride` apart. */
  squaredResiduals(out: Float64Array, offset = 0, stride = 1): void {
    const { counts, start, height } = this;
    for (let level = 0, row = 0; level < this.levels; level++) {
      const ofPositive = (1 - height[level]) * (1 - height[level]);
      const ofNegative = height[level] * height[level];
      for (const end = start[level + 1]; row < end; row++) {
        out[offset + row * stride] = counts[2 * row] * ofPositive + counts[2 * row + 1] * ofNegative;
      }
    }
  }

  /** Of the rows `first` to `end - 1`; by default of all. */
  loglik(first = 0, end = this.sample.time.length): number {
    let total = 0;
    for (let level = 0; level < this.levels; level++) {
      const height = this.height[level];
      if (height === 0 || height === 1) continue;
      const [ofPositive, ofNegative] = [log(height), log(1 - height)];
      const stop = Math.min(end, this.start[level + 1]);
      for (let row = Math.max(first, this.start[level]); row < stop; row++)
        total += this.counts[2 * row] * ofPositive + this.counts[2 * row + 1] * ofNegative;
    }
    return total;
  }
}

/** Draws a new sample and fits it. The fit lasts until the next draw. */
export type StatusRefit = (random: Random) => StatusMle;

/** Draws subjects with replacement; by default as many as there are. */
export function resampleSubjects(sample: CurrentStatus, size?: number): StatusRefit {
  const mle = new StatusMle(sample, true);
  const resample = resampler(mle.counts.slice());
  return (random) => {
    resample(random, mle.counts, size);
    return mle.fit();
  };
}

/** Keeps the visits, and draws each status from a distribution function. */
export function redrawStatuses(sample: CurrentStatus, cdf: (time: number) => number): StatusRefit {
  const { time, total } = sample;
  requireCounts(total);
  const mle = new StatusMle(sample);
  const chance = time.map((visit) => clamp(cdf(visit), 0, 1));
  return (random) => {
    for (let row = 0; row < total.length; row++) {
      const positives = drawPositives(random, total[row], chance[row]);
      mle.counts[2 * row] = positives;
      mle.counts[2 * row + 1] = total[row] - positives;
    }
    return mle.fit();
  };
}

/** A binomial draw that is quick for a single subject. */
export function drawPositives(random: Random, subjects: number, chance: number): number {
  return subjects === 1 ? Number(random.uniform() < chance) : random.binomial(subjects, chance);
}
