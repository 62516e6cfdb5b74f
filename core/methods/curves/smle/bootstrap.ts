// The studentized bootstrap for the smoothed MLE F (Groeneboom and Hendrickx 2017, equations 4.6
// and 4.7). The limits are F - sqrt(S) times the percentiles of (F* - F) / sqrt(S*), where
//
//   S(t) = sum over subjects of K_h(t - visit)^2 (status - MLE(visit))^2 / n^2.
import type { CurrentStatus } from "../../../data/shapes/current-status.ts";
import type { Bootstrap } from "../../../inference/bootstrap.ts";
import {
  type Limits,
  SmoothCurve,
  type Smoothing,
  pivotOf,
  scalesOf,
} from "../../../npmle/smooth/smle-curve.ts";
import {
  StatusMle,
  type StatusRefit,
  redrawStatuses,
  withResiduals,
} from "../../../npmle/status-mle.ts";
import { LANES } from "../../../numeric/linear/banded.ts";
import { clamp } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import type { Support } from "../../../numeric/smoothing/kernel.ts";
import { type Steps, stepsOf } from "../../../numeric/smoothing/steps.ts";
import { tabulate } from "../../../numeric/vectors.ts";
import { byElement } from "../../../rounds/folds.ts";
import { recordDraws } from "../../../rounds/record.ts";
import { type Rounds, batches } from "../../../rounds/rounds.ts";
import { resampleSubjects } from "./resampled-mle.ts";

export interface BootstrapSettings {
  /**
   * For the smooth bootstrap: keep the visits, and draw each status from the smoothed MLE with this
   * bandwidth.
   */
  sourceBandwidth?: number;
  /** Taken off both limits. */
  bias?: Float64Array;
}

export function* studentizedLimits(
  sample: CurrentStatus,
  smoothing: Smoothing,
  count: number,
  level: number,
  { sourceBandwidth, bias }: BootstrapSettings = {},
): Rounds<Bootstrap<Limits[]>> {
  const curve = new SmoothCurve(smoothing);
  const { points } = curve;
  const mle = new StatusMle(sample);
  const { refit, source } =
    sourceBandwidth === undefined
      ? { refit: resampleSubjects(sample), source: mle }
      : ofStatuses(mle, sourceBandwidth, smoothing.support);
  const [estimate, atRisk, centre] = [
    curve.evaluate(mle),
    curve.atRisk(mle),
    curve.evaluate(source),
  ];
  const influence = curve.squaredInfluence(mle.time);
  const residuals = new Float64Array(mle.time.length);
  mle.squaredResiduals(residuals);
  const scale = scalesOf(influence, residuals);

  const drawPivots = (streams: Random[]): Float64Array[] => {
    const block = new Float64Array(streams.length * points);
    const pivots = streams.map((_, i) => block.subarray(i * points, (i + 1) * points));
    for (let first = 0; first < streams.length; first += LANES) {
      const lanes = Math.min(LANES, streams.length - first);
      const variances = influence.multiply((vectors, lane) => {
        const star = refit(streams[first + lane], vectors, lane);
        curve.deviation(star, centre, pivots[first + lane]);
      }, lanes);
      for (let lane = 0; lane < lanes; lane++)
        studentize(pivots[first + lane], scale, variances, lane);
    }
    return pivots;
  };

  const limits = (pivots: Float64Array, point: number): Limits =>
    curve.limits(
      pivots,
      estimate[point] - (bias?.[point] ?? 0),
      scale[point],
      level,
      atRisk?.[point],
    );
  // An isotonic fit cannot fail, so every resample counts.
  const summary = yield* batches(count, drawPivots, byElement(limits), {
    blockSize: 5 * LANES,
    record: recordDraws("pivot", smoothing.at),
  });
  return { summary, warnings: [] };
}

/** The refits of the smooth bootstrap, and the distribution that they are drawn from. */
function ofStatuses(
  mle: StatusMle,
  bandwidth: number,
  support: Support,
): { refit: StatusRefit; source: Steps } {
  const cdf = (visit: number): number => mle.smoothed(visit, bandwidth, support);
  return {
    refit: withResiduals(redrawStatuses(mle.sample, cdf)),
    source: smoothedMasses(mle, bandwidth, support),
  };
}

function studentize(
  deviation: Float64Array,
  scale: Float64Array,
  variances: Float64Array,
  lane: number,
): void {
  for (let point = 0; point < deviation.length; point++)
    deviation[point] = pivotOf(
      deviation[point],
      Math.sqrt(variances[point * LANES + lane]),
      scale[point],
    );
}

/**
 * The smoothed MLE as masses on a fine grid. Smoothing these again gives what the smooth bootstrap
 * is centred on.
 */
export function smoothedMasses(mle: StatusMle, bandwidth: number, support: Support): Steps {
  const { time } = mle.sample;
  const start = Math.max(support[0], time[0] - bandwidth);
  const length = Math.min(support[1], time.at(-1)! + bandwidth) - start;
  const cells = clamp(Math.round((50 * length) / bandwidth), 2000, 50_000);
  const cdf = tabulate(cells + 1, (edge) =>
    mle.smoothed(start + (length * edge) / cells, bandwidth, support),
  );
  return stepsOf(
    tabulate(cells, (cell) => start + (length * (cell + 0.5)) / cells),
    tabulate(cells, (cell) => cdf[cell + 1] - cdf[cell]),
  );
}
