// A smooth distribution function, density or hazard: the maximum likelihood estimate, smoothed with
// a kernel. Assumes a smooth distribution, and visits independent of the event time. Groeneboom and
// Hendrickx (2017).
import { fewResamplesWarnings } from "../../../inference/limits.ts";
import { readCurveSample } from "../../../model/curve/sample.ts";
import { curveScale } from "../../../npmle/smooth/adaptive.ts";
import { SmoothCurve, type Smoothing, bandwidthShare } from "../../../npmle/smooth/smle-curve.ts";
import { type Support, WHOLE_LINE } from "../../../numeric/smoothing/kernel.ts";
import { accuracyOf } from "../../../options/accuracy.ts";
import { farTimeWarnings } from "../../../options/bulk.ts";
import { pointsIn, supportOf } from "../../../options/common.ts";
import type { Finding } from "../../../results/rows.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import { formatValue, listOf } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import {
  type SmoothSample,
  bulkIn,
  curveRows,
  isCurrentStatus,
  observedShares,
  presentSmoothCurve,
  readSmoothSample,
  statusIn,
  subjectsIn,
  timesIn,
  visitsIn,
} from "../smoothing.ts";
import { fitAdaptive } from "./adaptive.ts";
import { CANDIDATES, bestCandidates } from "./bandwidth.ts";
import { fitIntervals } from "./intervals.ts";
import { fitMasses } from "./masses.ts";
import { type Options, bandwidthOf, checkOptions, options, ruleOf } from "./options.ts";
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
    const bulk = bulkIn(sample, range);
    const at = pointsIn(options.at, options.at || options.support ? range : bulk.range);
    const length = bulk.range[1] - bulk.range[0];
    const support = options.boundary === "none" ? WHOLE_LINE : range;
    const fit = yield* fitMasses(sample, options);
    const scale = curveScale(fit.masses, visitsIn(sample), range[0], length);
    // Intervals with two ends say enough of a density for the bandwidth of a distribution function.
    const share = bandwidthShare(statusIn(sample) ? options.curve : "cdf", n, true);
    const [adapted, narrowest] = [at.map((time) => share * scale.at(time)), share * scale.least];

    const isAdaptive = bandwidthOf(options) === "adaptive";
    const chosen = isAdaptive
      ? { bandwidths: adapted, rows: [{ term: "bandwidth", estimate: narrowest }], warnings: [] }
      : yield* chooseBandwidths(sample, at, length, support, options);
    const curve = new SmoothCurve({
      at,
      bandwidths: chosen.bandwidths,
      support,
      curve: options.curve,
      cdfBandwidth: isAdaptive ? undefined : length * bandwidthShare("cdf", n, false),
    });
    const { steps, limits, warnings, bias } = yield* isAdaptive
      ? fitAdaptive(sample, fit, curve, { start: range[0], narrowest }, options)
      : isCurrentStatus(sample)
        ? fitStatus(sample, curve, length, options)
        : fitIntervals(fit, sample.origin, curve, options);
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
        ...farTimeWarnings(bulk, "A default `bandwidth`"),
        ...flatteningWarnings(curve.smoothing, adapted),
        ...(limits.length > 0 && isResampled(sample, options)
          ? fewResamplesWarnings(options.replicates, options.level)
          : []),
        ...warnings,
      ],
      n,
      ...fit.diagnostics,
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

/** A bandwidth over this many times the adaptive one flattens the curve's rise. */
const TOO_LONG = 3;

function flatteningWarnings({ at, bandwidths }: Smoothing, adapted: number[]): string[] {
  const flattened = at.filter((_, i) => bandwidths[i] > TOO_LONG * adapted[i]).map(formatValue);
  if (flattened.length === 0) return [];
  return [
    `Near ${listOf(flattened, 3)} the bandwidth is long for so steep a curve. The estimate is flattened there, and its limits do not allow for that. Use bandwidth: adaptive.`,
  ];
}

function isResampled(sample: SmoothSample, { interval, variance }: Options): boolean {
  return interval !== "wald" || variance === "bootstrap" || !isCurrentStatus(sample);
}
