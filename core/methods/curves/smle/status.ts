// The smoothed MLE from current status data (Groeneboom and Hendrickx 2017, equation 4.1): the
// choice of its bias and its limits, and their warnings.
import type { CurrentStatus } from "../../../data/shapes/current-status.ts";
import type { Bootstrap } from "../../../inference/bootstrap.ts";
import {
  type DrawCurve,
  boundedWaldLimits,
  resampledWaldLimits,
} from "../../../npmle/smooth/bootstrap.ts";
import {
  type Limits,
  type SmoothCurve,
  type Smoothing,
  bandwidthShare,
  isShare,
} from "../../../npmle/smooth/smle-curve.ts";
import { StatusMle } from "../../../npmle/status-mle.ts";
import { orderStatistic } from "../../../numeric/sort.ts";
import { sum } from "../../../numeric/vectors.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import { formatValue, listOf } from "../../../text.ts";
import { directBias, limitingBias, subsamplingBias } from "./bias.ts";
import { studentizedLimits } from "./bootstrap.ts";
import type { SmoothedFit } from "./intervals.ts";
import { type Options, ruleOf } from "./options.ts";
import { resampleSubjects } from "./resampled-mle.ts";
import { standardErrors } from "./wald.ts";

interface Problem {
  mle: StatusMle;
  curve: SmoothCurve;
  /** Of the support. */
  length: number;
  options: Options;
  bias?: Float64Array;
}

const BIASES = { subsampling: subsamplingBias, direct: directBias };

const INTERVALS: Record<
  Exclude<Options["interval"], "auto" | "none">,
  (problem: Problem) => Rounds<Bootstrap<Limits[]>>
> = {
  bootstrap: ({ mle, curve, options, bias }) =>
    studentizedLimits(mle.sample, curve.smoothing, options.replicates, options.level, { bias }),

  "smooth-bootstrap": ({ mle, curve: { smoothing }, length, options, bias }) => {
    // Bandwidths that vary from point to point give no distribution function to draw from.
    const sourceBandwidth =
      isShare(options.curve) && !ruleOf(options)?.local
        ? smoothing.bandwidths[0]
        : length * bandwidthShare("cdf", sum(mle.sample.total), false);
    return studentizedLimits(mle.sample, smoothing, options.replicates, options.level, {
      bias,
      sourceBandwidth,
    });
  },

  *wald({ mle, curve, options, bias }) {
    const { variance = "residual" } = options;
    const estimate = curve.evaluate(mle);
    const centre = estimate.map((value, point) => value - (bias?.[point] ?? 0));
    if (variance !== "bootstrap")
      return {
        summary: boundedWaldLimits(centre, standardErrors(mle, curve, variance), options),
        warnings: [],
      };
    const refit = resampleSubjects(mle.sample);
    const draw: DrawCurve = (random) => curve.evaluate(refit(random));
    return yield* resampledWaldLimits(draw, curve.smoothing.at, estimate, options, centre);
  },
};

export function* fitStatus(
  sample: CurrentStatus,
  curve: SmoothCurve,
  length: number,
  options: Options,
): Rounds<SmoothedFit> {
  const { smoothing } = curve;
  const mle = new StatusMle(sample);
  let bias: Float64Array | undefined;
  if (Array.isArray(options.bias)) bias = limitingBias(smoothing, options.bias);
  else if (options.bias !== "none")
    bias = yield* BIASES[options.bias](sample, smoothing, length, options.search);

  const { summary: limits = [], warnings: ofResamples } =
    options.interval === "none"
      ? { warnings: [] }
      : yield* INTERVALS[options.interval === "auto" ? "bootstrap" : options.interval]({
          mle,
          curve,
          length,
          options,
          bias,
        });
  const unscaled = smoothing.at.filter(
    (time, i) =>
      (limits[i]?.studentized === false || (limits[i]?.se !== undefined && !(limits[i].se > 0))) &&
      !(isShare(options.curve) && smoothing.support.includes(time)),
  );
  const warnings =
    unscaled.length > 0
      ? [
          `Near ${listOf(unscaled.map(formatValue), 3)} there are no subjects, or all have the same status: the intervals there have no scale, and are too narrow or missing.`,
        ]
      : [];
  return {
    steps: mle,
    limits,
    bias,
    warnings: [
      ...ofResamples,
      ...warnings,
      ...spacingWarnings(mle, curve, limits),
      ...spikeWarnings(smoothing, limits),
    ],
  };
}

/**
 * Where a window holds only one or two subjects of a status, resamples without them give huge
 * pivots.
 */
function spikeWarnings({ at, curve }: Smoothing, limits: Limits[]): string[] {
  const widths = Float64Array.from(limits, ({ lower, upper }) => upper - lower || 0);
  if (!isShare(curve) || widths.length === 0) return [];
  const usual = orderStatistic(widths.slice(), 0.75);
  const spikes = at.filter((_, i) => widths[i] > Math.max(0.2, 3 * usual)).map(formatValue);
  if (spikes.length === 0) return [];
  return [
    `Near ${listOf(spikes, 3)} nearly all subjects have the same status, which makes the intervals erratic and very wide. Those of npmle are steadier.`,
  ];
}

/**
 * The MLE jumps at a visit for events since the one before. Says where moving each jump half-way
 * back would matter.
 */
function spacingWarnings(mle: StatusMle, curve: SmoothCurve, limits: Limits[]): string[] {
  const { time } = mle.sample;
  const earlier = curve.evaluate({
    levels: mle.levels,
    jump: (level) => mle.jump(level),
    jumpTime: (level) => (mle.jumpTime(level) + time[Math.max(0, mle.start[level] - 1)]) / 2,
  });
  const estimate = curve.evaluate(mle);
  const lagging = curve.smoothing.at.filter((_, i) => {
    const width = limits[i]?.upper - limits[i]?.lower;
    return width > 1e-12 * estimate[i] && Math.abs(earlier[i] - estimate[i]) > width / 4;
  });
  if (lagging.length === 0) return [];
  return [
    `The curve lags by half the gap between visits. Near ${listOf(lagging.map(formatValue), 3)} the gaps are so wide that this exceeds half the margin of error, which does not allow for it. Use bandwidth: adaptive, or npmle.`,
  ];
}
