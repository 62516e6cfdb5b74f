// Bootstrap intervals and bands for the product-limit estimator (Patilea and Rolin 2006, sections 3.3 and 4).
import { InputError } from "../../errors.ts";
import type { Random } from "../../numeric/random.ts";
import { resampler } from "../../numeric/resample.ts";
import { orderStatistic } from "../../numeric/sort.ts";
import { addScaled, tabulate } from "../../numeric/vectors.ts";
import { collect } from "../../study/folds.ts";
import { type Rounds, replicates } from "../../study/rounds.ts";
import { type RecallCounts, productCurve, riskSets } from "./product-limit-fit.ts";

/** The curve of all causes, or of one. */
export interface Series {
  name: string | null;
  events: Float64Array;
  curve: Float64Array;
  se: Float64Array;
}

export interface Resampled {
  /** By series, then by reported time: what to add to the estimate. */
  margins: [lower: number, upper: number][][];
  /** Resamples without an exact time, which have no estimate. */
  failed: number;
}

export interface Request {
  steps: number[];
  level: number;
  replicates: number;
}

/** The basic bootstrap interval: the resamples' deviations, turned about the estimate. */
export function* pointwiseMargins(
  counts: RecallCounts,
  series: Series[],
  request: Request,
): Rounds<Resampled> {
  const { steps, level } = request;
  const { quantiles, failed } = yield* resampledQuantiles(
    counts,
    series,
    request,
    [(1 + level) / 2, (1 - level) / 2],
    (curves) =>
      tabulate(series.length * steps.length, (i) => {
        const [own, step] = [Math.floor(i / steps.length), steps[i % steps.length]];
        return curves[own][step] - series[own].curve[step];
      }),
  );
  const margins = series.map((_, own) =>
    steps.map((_, i): [number, number] => {
      const [high, low] = quantiles[own * steps.length + i];
      return [-high, -low];
    }),
  );
  return { margins, failed };
}

/** A band in proportion to `width`, that holds at every time up to the furthest reported one where the curve is above 0. */
export function* bandMargins(
  counts: RecallCounts,
  series: Series[],
  request: Request,
  width: "curve" | "se",
): Rounds<Resampled> {
  const { steps, level } = request;
  const furthest = Math.max(...steps);
  const largestDeviation = (resampled: Float64Array, own: Series): number => {
    let largest = 0;
    for (let step = 1; step <= furthest; step++) {
      if (own[width][step] > 0)
        largest = Math.max(largest, Math.abs(resampled[step] - own.curve[step]) / own[width][step]);
    }
    return largest;
  };
  const { quantiles, failed } = yield* resampledQuantiles(counts, series, request, [level], (curves) =>
    tabulate(series.length, (own) => largestDeviation(curves[own], series[own])),
  );
  const margins = series.map((own, i) =>
    steps.map((step): [number, number] => [
      -quantiles[i][0] * own[width][step],
      quantiles[i][0] * own[width][step],
    ]),
  );
  return { margins, failed };
}

/** Resamples subjects, estimating the exact share anew each time. The first series is of all causes. */
function resampledQuantiles(
  counts: RecallCounts,
  series: Series[],
  request: Request,
  probabilities: number[],
  statistics: (curves: Float64Array[]) => Float64Array,
): Rounds<{ quantiles: number[][]; failed: number }> {
  const times = counts.exact.length;
  const byCause = series.length > 1;
  const kinds = [counts.waiting, ...series.slice(byCause ? 1 : 0).map(({ events }) => events)];
  const frequencies = new Float64Array(kinds.length * times + 1).fill(counts.untimed);
  kinds.forEach((kind, i) => frequencies.set(kind, i * times));
  const resample = resampler(frequencies);
  const drawn = new Float64Array(frequencies.length);
  const [waiting, ...causes] = kinds.map((_, i) => drawn.subarray(i * times, (i + 1) * times));

  const draw = (random: Random): Float64Array | null => {
    resample(random, drawn);
    const exact = new Float64Array(times);
    for (const events of causes) addScaled(exact, 1, events);
    const sets = riskSets({ exact, waiting, untimed: drawn.at(-1)! });
    if (!(sets.exactShare > 0)) return null;
    return statistics([exact, ...(byCause ? causes : [])].map((events) => productCurve(events, sets)));
  };
  const summarise = (draws: (Float64Array | null)[]): { quantiles: number[][]; failed: number } => {
    const kept = draws.filter((each) => each !== null);
    if (kept.length === 0)
      throw new InputError({ cause: "No resample has an exact time.", remedy: "Raise `replicates`." });
    const quantiles = Array.from(kept[0], (_, element) => {
      const column = tabulate(kept.length, (i) => kept[i][element]);
      return probabilities.map((probability) => orderStatistic(column, probability));
    });
    return { quantiles, failed: draws.length - kept.length };
  };
  return replicates(request.replicates, draw, collect(summarise), { blockSize: 100 });
}
