// The NPMLE from current status data: the isotonic regression of positive / total on time, with the
// totals as weights (Huang and Wellner 1997, equation 2.2; Groeneboom and Jongbloed 2014, lemma
// 2.3).
import type { CurrentStatus } from "../data/shapes/current-status.ts";
import { requireCounts } from "../inference/resample.ts";
import { Pava } from "../numeric/isotonic/pava.ts";
import { LANES } from "../numeric/linear/banded.ts";
import { clamp, log } from "../numeric/math.ts";
import type { Random } from "../numeric/probability/random.ts";
import { type Support, reflectedCdf } from "../numeric/smoothing/kernel.ts";
import type { Steps } from "../numeric/smoothing/steps.ts";

/**
 * The maximum likelihood estimate from current status data, refitted for any new counts on the same
 * sorted times. It jumps at visit times, and is not rescaled if it ends below 1.
 */
export class StatusMle implements Steps {
  readonly time: Float64Array;
  /** Row i's positives at 2i and its negatives at 2i + 1. Change them, then call `fit`. */
  readonly counts: Float64Array;
  /**
   * How many levels the fit has. Level k starts at row `start[k]`; `start[levels]` is the number of
   * rows.
   */
  levels = 0;
  readonly start: Int32Array;
  readonly height: Float64Array;

  private readonly positive: Float64Array;
  private readonly total: Float64Array;
  private readonly pava: Pava;

  /** `sample` is pooled by time. */
  constructor(readonly sample: CurrentStatus) {
    const { time, positive, total } = sample;
    const rows = total.length;
    this.time = time;
    this.counts = new Float64Array(2 * rows);
    for (let row = 0; row < rows; row++) {
      this.counts[2 * row] = positive[row];
      this.counts[2 * row + 1] = total[row] - positive[row];
    }
    this.positive = new Float64Array(rows);
    this.total = new Float64Array(rows);
    this.pava = new Pava(rows);
    this.start = new Int32Array(rows + 1);
    this.height = new Float64Array(rows);
    this.fit();
  }

  fit(): this {
    const { counts, positive, total, pava, start, height } = this;
    for (let row = 0; row < total.length; row++) {
      positive[row] = counts[2 * row];
      total[row] = counts[2 * row] + counts[2 * row + 1];
    }
    this.levels = pava.fit(positive, total).blocks;
    for (let level = 0; level < this.levels; level++) {
      let row = pava.start[level];
      while (total[row] === 0) row++;
      start[level] = row;
      height[level] = pava.level(level);
    }
    start[this.levels] = total.length;
    return this;
  }

  jump(level: number): number {
    return this.height[level] - (level > 0 ? this.height[level - 1] : 0);
  }

  jumpTime(level: number): number {
    return this.time[this.start[level]];
  }

  /** The step function itself. */
  cdf(time: number): number {
    let level = this.levels - 1;
    while (level >= 0 && this.jumpTime(level) > time) level--;
    return level < 0 ? 0 : this.height[level];
  }

  /**
   * The smoothed MLE (Groeneboom and Hendrickx 2017, equation 4.1), reflected at the ends of the
   * support.
   */
  smoothed(time: number, bandwidth: number, support: Support): number {
    let cdf = 0;
    for (let level = 0; level < this.levels; level++)
      cdf += this.jump(level) * reflectedCdf(time, this.jumpTime(level), bandwidth, support);
    return cdf;
  }

  /** Writes the sum of the squared residuals of each row, `stride` apart. */
  squaredResiduals(out: Float64Array, offset = 0, stride = 1): void {
    const { counts, start, height } = this;
    for (let level = 0, row = 0; level < this.levels; level++) {
      const ofPositive = (1 - height[level]) * (1 - height[level]);
      const ofNegative = height[level] * height[level];
      for (const end = start[level + 1]; row < end; row++) {
        out[offset + row * stride] =
          counts[2 * row] * ofPositive + counts[2 * row + 1] * ofNegative;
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

/**
 * Draws a new sample and fits it. The fit lasts until the next draw. Its squared residuals go to a
 * lane of `residuals`, the vectors that a banded matrix is about to multiply.
 */
export type StatusRefit = (random: Random, residuals?: Float64Array, lane?: number) => Steps;

export function withResiduals(refit: (random: Random) => StatusMle): StatusRefit {
  return (random, residuals, lane) => {
    const mle = refit(random);
    if (residuals) mle.squaredResiduals(residuals, lane, LANES);
    return mle;
  };
}

/** Keeps the visits, and draws each status from a distribution function. */
export function redrawStatuses(
  sample: CurrentStatus,
  cdf: (time: number) => number,
): (random: Random) => StatusMle {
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
