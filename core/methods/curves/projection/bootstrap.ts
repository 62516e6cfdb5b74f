// The pointwise median and percentiles of the curve over resamples of subjects, each of which
// chooses its own dimension (Bouaziz, Brunel and Comte 2019, section 5). Quantiles of monotone
// curves are monotone.
import {
  type Bootstrap,
  bootstrap,
  judgeFailures,
  weightResampler,
} from "../../../inference/bootstrap.ts";
import { type Bounds, percentiles } from "../../../inference/limits.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { orderStatistic } from "../../../numeric/sort.ts";
import { recordDraws } from "../../../rounds/record.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import type { Projector } from "./curve.ts";

interface Resampled {
  /** None where the resamples do not vary. */
  limits: (Bounds | undefined)[];
  medians: number[];
  /** How often each candidate dimension was chosen. */
  shares: number[];
  /** Of the time at which most resamples have no estimate. */
  warnings: string[];
}

export function resampleCurve(
  projector: Projector,
  weight: Float64Array,
  at: number[],
  { replicates, level }: { replicates: number; level: number },
): Rounds<Bootstrap<Resampled>> {
  const resample = weightResampler(weight);
  const refit = (random: Random): number[] | undefined => {
    const { best } = projector.fit(resample(random));
    return best && [...projector.survival(best, at), best.dimension];
  };
  const summarise = (columns: Float64Array[]): Resampled => {
    const chosen = columns[at.length];
    // A resample that leaves a bin empty fails at that bin's times only, so each is judged alone.
    const known = at.map((_, i) => columns[i].filter((value) => !Number.isNaN(value)));
    const usable = known.map((values) =>
      judgeFailures(replicates - values.length, replicates).enough ? values : undefined,
    );
    const fewest = known.reduce(
      (least, { length }) => Math.min(least, length || least),
      chosen.length,
    );
    return {
      limits: usable.map((values) => {
        const limits = values && percentiles(values, level);
        return limits && limits.upper - limits.lower > 1e-12 ? limits : undefined;
      }),
      medians: usable.map((values) => (values ? orderStatistic(values, 0.5) : NaN)),
      shares: projector.dimensions.map(
        (size) => chosen.filter((dimension) => dimension === size).length / chosen.length,
      ),
      warnings:
        fewest < chosen.length
          ? judgeFailures(replicates - fewest, replicates, " at some times").warnings
          : [],
    };
  };
  return bootstrap(replicates, refit, summarise, { record: recordDraws("survival", at) });
}
