// Bootstrap limits for the product-limit estimator S (Patilea and Rolin 2006, sections 3.3 and 4).
// Pointwise, they are 2 S less the percentiles of the resamples' S*. A band is S (1 -+ c), with c a
// quantile of the largest |S* - S| / S.
import { type Bootstrap, bootstrap } from "../../../inference/bootstrap.ts";
import { type Bounds, basicLimits, wilsonLimits } from "../../../inference/limits.ts";
import { resampler } from "../../../inference/resample.ts";
import { clamp } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { orderStatistic } from "../../../numeric/sort.ts";
import { type Numbers, addScaled, tabulate } from "../../../numeric/vectors.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import { type RecallCounts, productCurve, riskSets } from "./fit.ts";

const BLOCK_SIZE = 100;

/** The curve of all causes, or of one. */
export interface Series {
  name: string | null;
  events: Float64Array;
  curve: Float64Array;
  se: Float64Array;
}

/** By series, then by reported time. A resample without an exact time has no estimate. */
export type Resampled = Bootstrap<Bounds[][]>;

export interface Request {
  steps: number[];
  level: number;
  replicates: number;
}

/**
 * Wilson's limits for a share, in as many subjects as would give this standard error. They allow
 * for its changing with the share, as those of the paper do not. `continuity` is in subjects.
 */
export function wilsonAt(
  { curve, se }: Series,
  step: number,
  multiple: number,
  continuity = 0,
): Bounds {
  const share = curve[step];
  const size = (share * (1 - share)) / (se[step] * se[step]);
  const [below, above] = [-continuity, continuity].map((shift) =>
    wilsonLimits(clamp(share + shift / size, 0, 1), size, multiple),
  );
  return { lower: below.lower, upper: above.upper };
}

export function pointwiseLimits(
  counts: RecallCounts,
  series: Series[],
  { steps, level, replicates }: Request,
): Rounds<Resampled> {
  const atSteps = (curves: Float64Array[]): Float64Array =>
    tabulate(
      curves.length * steps.length,
      (i) => curves[Math.floor(i / steps.length)][steps[i % steps.length]],
    );
  const limits = (columns: Float64Array[]): Bounds[][] =>
    series.map(({ curve }, own) =>
      steps.map((step, i) => basicLimits(curve[step], columns[own * steps.length + i], level)),
    );
  return bootstrap(replicates, refitter(counts, series, atSteps), limits, {
    blockSize: BLOCK_SIZE,
  });
}

/**
 * A band in proportion to `width`, that holds at every time up to the furthest reported one where
 * the curve is above 0.
 */
export function bandLimits(
  counts: RecallCounts,
  series: Series[],
  { steps, level, replicates }: Request,
  width: "curve" | "se",
  limitsAt = (own: Series, step: number, multiple: number): Bounds => {
    const margin = multiple * own[width][step];
    return { lower: own.curve[step] - margin, upper: own.curve[step] + margin };
  },
): Rounds<Resampled> {
  const furthest = Math.max(...steps);
  const largestDeviation = (resampled: Float64Array, own: Series): number => {
    let largest = 0;
    for (let step = 1; step <= furthest; step++) {
      if (own[width][step] > 0)
        largest = Math.max(largest, Math.abs(resampled[step] - own.curve[step]) / own[width][step]);
    }
    return largest;
  };
  const deviations = (curves: Float64Array[]): number[] =>
    series.map((own, i) => largestDeviation(curves[i], own));
  const limits = (columns: Float64Array[]): Bounds[][] =>
    series.map((own, i) => {
      const multiple = orderStatistic(columns[i], level);
      return steps.map((step) => limitsAt(own, step, multiple));
    });
  return bootstrap(replicates, refitter(counts, series, deviations), limits, {
    blockSize: BLOCK_SIZE,
  });
}

/**
 * Resamples subjects, estimating the exact share anew each time. The first series is of all causes.
 */
function refitter(
  counts: RecallCounts,
  series: Series[],
  statistics: (curves: Float64Array[]) => Numbers,
): (random: Random) => Numbers | undefined {
  const times = counts.exact.length;
  const byCause = series.length > 1;
  const kinds = [counts.waiting, ...series.slice(byCause ? 1 : 0).map(({ events }) => events)];
  const frequencies = new Float64Array(kinds.length * times + 1).fill(counts.untimed);
  kinds.forEach((kind, i) => frequencies.set(kind, i * times));
  const resample = resampler(frequencies);
  const drawn = new Float64Array(frequencies.length);
  const [waiting, ...causes] = kinds.map((_, i) => drawn.subarray(i * times, (i + 1) * times));

  return (random) => {
    resample(random, drawn);
    const exact = new Float64Array(times);
    for (const events of causes) addScaled(exact, 1, events);
    const sets = riskSets({ exact, waiting, untimed: drawn.at(-1)! });
    if (!(sets.exactShare > 0)) return undefined;
    return statistics(
      [exact, ...(byCause ? causes : [])].map((events) => productCurve(events, sets)),
    );
  };
}
