// A smooth distribution function, density or hazard: the maximum likelihood estimate, smoothed with
// a kernel. Assumes a smooth distribution, and visits independent of the event time. Groeneboom and
// Hendrickx (2017).
import { fewResamplesWarnings } from "../../../inference/limits.ts";
import { readCurveSample } from "../../../model/curve/sample.ts";
import {
  SmoothCurve,
  type Smoothing,
  bandwidthShare,
  isShare,
} from "../../../npmle/smooth/smle-curve.ts";
import { type Support, WHOLE_LINE } from "../../../numeric/smoothing/kernel.ts";
import { accuracyOf } from "../../../options/accuracy.ts";
import { pointsIn, supportOf } from "../../../options/common.ts";
import type { Finding } from "../../../results/rows.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import { defineMethod } from "../../method.ts";
import {
  type SmoothSample,
  curveRows,
  isCurrentStatus,
  observedShares,
  presentSmoothCurve,
  readSmoothSample,
  subjectsIn,
  timesIn,
} from "../smoothing.ts";
import { CANDIDATES, bestCandidates } from "./bandwidth.ts";
import { fitIntervals } from "./intervals.ts";
import { type Options, checkOptions, options, ruleOf } from "./options.ts";
import { fitStatus } from "./status.ts";

export const smle = defineMethod({
  name: "smle",
  summary: "A smooth distribution function, density or hazard, with pointwise intervals.",
  data: "Current status or intervals; weights.",
  citation: "Groeneboom and Hendrickx (2017); Groeneboom and Jongbloed (2014)",
  example: "{ method: smle, replicates: 10000 }",
  options,
  extendable: true,

  read(input, options) {
    const sample =
      input.reading.weights === "sampling" || accuracyOf(options)
        ? readCurveSample(input, options, { entry: false })
        : readSmoothSample(input);
    checkOptions(input, sample, options);
    return sample;
  },

  *analyse(sample, options) {
    const n = subjectsIn(sample);
    const range = supportOf(options.support, ...timesIn(sample));
    const at = pointsIn(options.at, range);
    const length = range[1] - range[0];
    const support = options.boundary === "none" ? WHOLE_LINE : range;
    const chosen = yield* chooseBandwidths(sample, at, length, support, options);
    const cdfBandwidth = length * bandwidthShare("cdf", n, false);
    const curve = new SmoothCurve({
      at,
      bandwidths: chosen.bandwidths,
      support,
      curve: options.curve,
      cdfBandwidth,
    });

    const { steps, limits, warnings, bias, diagnostics } = isCurrentStatus(sample)
      ? yield* fitStatus(sample, curve, length, options)
      : yield* fitIntervals(sample, curve, options);
    const estimate = curve.evaluate(steps).map((value, point) => value - (bias?.[point] ?? 0));
    const reported = curveRows(options, at, estimate, limits, curve.atRisk(steps));
    const sign = options.curve === "survival" ? -1 : 1;
    const biasRows = Array.from(bias ?? [], (value, i) => ({
      term: "bias",
      at: at[i],
      estimate: sign * value,
    }));
    return {
      estimates: [...reported.rows, ...chosen.rows, ...biasRows],
      warnings: [
        ...chosen.warnings,
        ...reported.warnings,
        ...(limits.length > 0
          ? intervalWarnings(sample, { ...curve.smoothing, support: range }, options)
          : []),
        ...warnings,
      ],
      n,
      ...diagnostics,
      detail: () => observedShares(sample),
    };
  },

  present: presentSmoothCurve,
});

function* chooseBandwidths(
  sample: SmoothSample,
  at: number[],
  length: number,
  support: Support,
  options: Options,
): Rounds<{ bandwidths: number[]; rows: Finding[]; warnings: string[] }> {
  const { bandwidth, search, curve } = options;
  if (typeof bandwidth === "number") {
    const warnings =
      bandwidth > length
        ? ["The bandwidth is longer than the support, so the curve is biased throughout."]
        : [];
    return { bandwidths: at.map(() => bandwidth), rows: [], warnings };
  }
  const { local, undersmoothed, divisor = 1 } = ruleOf(options)!;
  const unit = (length * bandwidthShare(curve, subjectsIn(sample), undersmoothed)) / divisor;
  if (!local || !isCurrentStatus(sample))
    return {
      bandwidths: at.map(() => unit),
      rows: [{ term: "bandwidth", estimate: unit }],
      warnings: [],
    };

  const candidates = yield* bestCandidates(sample, at, length, support, search);
  const bandwidths = candidates.map(
    (candidate) => (unit * search.largest * candidate) / CANDIDATES,
  );
  const atEdge = candidates.filter(
    (candidate) => candidate === 1 || candidate === CANDIDATES,
  ).length;
  return {
    bandwidths,
    rows: at.map((time, i) => ({ term: "bandwidth", at: time, estimate: bandwidths[i] })),
    warnings:
      atEdge > 0
        ? [
            `The bandwidth search ended on its smallest or largest candidate at ${atEdge} of ${at.length} points.`,
          ]
        : [],
  };
}

function intervalWarnings(
  sample: SmoothSample,
  { at, bandwidths, support }: Smoothing,
  options: Options,
): string[] {
  const { bandwidth, bias, curve, interval, variance, level, replicates } = options;
  const warnings: string[] = [];
  const measured =
    isShare(curve) &&
    isCurrentStatus(sample) &&
    !Array.isArray(bias) &&
    ruleOf(options)?.undercovers;
  if (measured) {
    warnings.push(
      `With bandwidth: ${bandwidth} the intervals cover less often than stated: in simulations, 95% intervals fell to ${measured}${bias === "none" ? "" : ", and an estimate of the bias mends only part of that"}. The default rule does better.`,
    );
  }
  if (!isShare(curve)) {
    warnings.push(
      `Intervals for a ${curve} cover less often than stated: in simulations, 95% intervals covered about 92%.`,
    );
  }
  const nearEnd = at.filter(
    (time, i) => Math.min(time - support[0], support[1] - time) < bandwidths[i],
  );
  if (nearEnd.length > 0) {
    warnings.push(
      `Within one bandwidth of an end of the support (${nearEnd.length} of ${at.length} points) the intervals can be too narrow, above all if the curve is steep there.`,
    );
  }
  const resampled = interval !== "wald" || variance === "bootstrap" || !isCurrentStatus(sample);
  return resampled ? [...warnings, ...fewResamplesWarnings(replicates, level)] : warnings;
}
