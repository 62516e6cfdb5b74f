// The isotonic regression of npmle/status-mle.ts, tuned for the bootstrap. The pooling is our own.
import type { CurrentStatus } from "../../../data/shapes/current-status.ts";
import { type Resampler, resampler } from "../../../inference/resample.ts";
import type { StatusFit, StatusRefit } from "../../../npmle/status-mle.ts";
import { Pava } from "../../../numeric/isotonic/pava.ts";
import type { Random } from "../../../numeric/probability/random.ts";

/**
 * The maximum likelihood estimate from a resample of current status subjects; at first, from the
 * sample itself.
 *
 * A cell holds the subjects of one time and one status, positives first. Whatever is drawn,
 * positives followed by negatives end in one level, so such runs are pooled before the isotonic
 * fit, which leaves a quarter of its work.
 */
export class ResampledMle implements StatusFit {
  levels = 0;
  /** Of each cell. */
  readonly time: Float64Array;

  private readonly counts: Float64Array;
  private readonly status: Float64Array;
  private readonly resample: Resampler;
  /** Run r has its positives from cell `edges[2r]`, and its negatives from `edges[2r + 1]`. */
  private readonly edges: Int32Array;
  private readonly before: Float64Array;
  private readonly runPositive: Float64Array;
  private readonly runTotal: Float64Array;
  private readonly pava: Pava;

  /** `sample` is pooled by time. */
  constructor(sample: CurrentStatus) {
    const [time, counts, status, edges]: number[][] = [[], [], [], [0]];
    const addCell = (row: number, isPositive: number, count: number): void => {
      if (count === 0) return;
      if (isPositive !== edges.length % 2) edges.push(time.length);
      time.push(sample.time[row]);
      counts.push(count);
      status.push(isPositive);
    };
    sample.positive.forEach((positive, row) => {
      addCell(row, 1, positive);
      addCell(row, 0, sample.total[row] - positive);
    });
    const runs = Math.ceil(edges.length / 2);
    this.edges = new Int32Array(2 * runs + 1).fill(time.length);
    this.edges.set(edges);
    this.time = Float64Array.from(time);
    this.counts = Float64Array.from(counts);
    this.status = Float64Array.from(status);
    this.resample = resampler(this.counts.slice());
    this.before = new Float64Array(time.length + 1);
    this.runPositive = new Float64Array(runs);
    this.runTotal = new Float64Array(runs);
    this.pava = new Pava(runs);
    this.fit();
  }

  /** Draws subjects with replacement, by default as many as there are, and fits them. */
  redraw(random: Random, size?: number): this {
    this.resample(random, this.counts, size);
    return this.fit();
  }

  jump(level: number): number {
    return this.pava.level(level) - (level > 0 ? this.pava.level(level - 1) : 0);
  }

  jumpTime(level: number): number {
    let cell = this.firstCell(level);
    while (this.counts[cell] === 0) cell++;
    return this.time[cell];
  }

  squaredResiduals(out: Float64Array, offset = 0, stride = 1): void {
    const { counts, status } = this;
    for (let level = 0, cell = 0, at = offset; level < this.levels; level++) {
      const height = this.pava.level(level);
      for (const end = this.firstCell(level + 1); cell < end; cell++, at += stride) {
        const residual = status[cell] - height;
        out[at] = counts[cell] * (residual * residual);
      }
    }
  }

  private firstCell(level: number): number {
    return this.edges[2 * this.pava.start[level]];
  }

  /** By running sums, since loops over runs of random length would mispredict their branches. */
  private fit(): this {
    const { counts, before, edges, runPositive, runTotal } = this;
    for (let cell = 0, total = 0; cell < counts.length; cell++)
      before[cell + 1] = total += counts[cell];
    for (let run = 0; run < runTotal.length; run++) {
      const start = before[edges[2 * run]];
      runPositive[run] = before[edges[2 * run + 1]] - start;
      runTotal[run] = before[edges[2 * run + 2]] - start;
    }
    this.levels = this.pava.fit(runPositive, runTotal).blocks;
    return this;
  }
}

export function resampleSubjects(sample: CurrentStatus, size?: number): StatusRefit {
  const mle = new ResampledMle(sample);
  return (random) => mle.redraw(random, size);
}
