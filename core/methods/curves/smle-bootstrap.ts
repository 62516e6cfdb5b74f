// The studentized bootstrap for the smoothed MLE (Groeneboom and Hendrickx 2017, equation 4.6).
import type { CurrentStatus } from "../../data/shapes/current-status.ts";
import { type Band, BandedMatrix, LANES } from "../../numeric/banded.ts";
import { type Support, reflectedCdf, reflectedInfluence } from "../../numeric/kernel.ts";
import { clamp, square } from "../../numeric/math.ts";
import type { Random } from "../../numeric/random.ts";
import { resampler } from "../../numeric/resample.ts";
import { countAtMost, orderStatistic } from "../../numeric/sort.ts";
import { addScaled, tabulate } from "../../numeric/vectors.ts";
import { byElement } from "../../study/folds.ts";
import { recordDraws } from "../../study/record.ts";
import { type Rounds, batches } from "../../study/rounds.ts";
import { StatusMle } from "./status-mle.ts";

/** Where the curve is wanted, and with which bandwidth at each point. */
export interface Smoothing {
  at: number[];
  bandwidths: number[];
  support: Support;
}

export interface Limits {
  lower: number;
  upper: number;
  /** False where the residuals give no scale, and the plain bootstrap stood in. */
  studentized: boolean;
}

export function* studentizedLimits(
  sample: CurrentStatus,
  smoothing: Smoothing,
  count: number,
  level: number,
): Rounds<Limits[]> {
  const mle = new StatusMle(sample, true);
  const resample = resampler(mle.counts.slice());
  const smooth = smoother(mle, smoothing);
  const influence = new BandedMatrix(squaredInfluence(sample.time, smoothing), sample.time.length);
  const points = smoothing.at.length;

  const estimate = smooth(new Float64Array(points));
  const product = influence.multiply((vectors) => mle.squaredResiduals(vectors, 0, LANES));
  // Proportional to the standard error, but not equal to it: it lacks the density of the visits.
  const scale = tabulate(points, (point) => Math.sqrt(product[point * LANES]));

  const drawPivots = (streams: Random[]): Float64Array[] => {
    const block = new Float64Array(streams.length * points);
    const pivots = streams.map((_, i) => block.subarray(i * points, (i + 1) * points));
    for (let first = 0; first < streams.length; first += LANES) {
      const lanes = Math.min(LANES, streams.length - first);
      const variances = influence.multiply((vectors) => {
        for (let lane = 0; lane < lanes; lane++) {
          resample(streams[first + lane], mle.counts);
          mle.fit().squaredResiduals(vectors, lane, LANES);
          smooth(pivots[first + lane]);
        }
      });
      for (let lane = 0; lane < lanes; lane++)
        studentize(pivots[first + lane], estimate, scale, variances, lane);
    }
    return pivots;
  };

  const tail = (1 - level) / 2;
  const limits = (pivots: Float64Array, point: number): Limits => {
    const limit = (probability: number): number =>
      clamp(estimate[point] - orderStatistic(pivots, probability) * (scale[point] || 1), 0, 1);
    return { lower: limit(1 - tail), upper: limit(tail), studentized: scale[point] > 0 };
  };
  return yield* batches(count, drawPivots, byElement(limits), {
    blockSize: 5 * LANES,
    record: recordDraws("pivot", smoothing.at),
  });
}

/** A resample without residuals borrows the sample's scale; where the sample has none, nothing is scaled. */
function studentize(
  curve: Float64Array,
  estimate: Float64Array,
  scale: Float64Array,
  variances: Float64Array,
  lane: number,
): void {
  for (let point = 0; point < curve.length; point++) {
    const divisor = scale[point] === 0 ? 1 : Math.sqrt(variances[point * LANES + lane]) || scale[point];
    curve[point] = (curve[point] - estimate[point]) / divisor;
  }
}

/** Adds the smoothed version of the present fit to `curve`. Fits jump at few rows, so each row's smoothed step is kept. */
function smoother(
  mle: StatusMle,
  { at, bandwidths, support }: Smoothing,
): (curve: Float64Array) => Float64Array {
  const steps = new Map<number, Float64Array>();
  return (curve) => {
    for (let level = 0; level < mle.levels; level++) {
      let step = steps.get(mle.start[level]);
      if (!step) {
        const time = mle.jumpTime(level);
        step = tabulate(at.length, (point) => reflectedCdf(at[point], time, bandwidths[point], support));
        if (steps.size * at.length < 4_000_000) steps.set(mle.start[level], step);
      }
      addScaled(curve, mle.jump(level), step);
    }
    return curve;
  };
}

/** The mirror images of a visit are farther from a point than the visit itself, so one bandwidth bounds the band. */
function squaredInfluence(time: Float64Array, { at, bandwidths, support }: Smoothing): Band[] {
  return at.map((point, i) => {
    const bandwidth = bandwidths[i];
    const first = countAtMost(time, point - bandwidth);
    const fill = (entries: Float64Array): void => {
      for (let k = 0; k < entries.length; k++)
        entries[k] = square(reflectedInfluence(point, time[first + k], bandwidth, support));
    };
    return { first, end: countAtMost(time, point + bandwidth), fill };
  });
}
