// A smooth distribution function, density or hazard: the maximum likelihood estimate, smoothed with a kernel.
// Assumes a smooth distribution, and visits independent of the event time. Groeneboom and Hendrickx (2017).
import { type Support, WHOLE_LINE } from "../../numeric/kernel.ts";
import type { Finding } from "../../study/results.ts";
import type { Rounds } from "../../study/rounds.ts";
import { defineMethod } from "../method.ts";
import { pointsIn, supportOf } from "../options.ts";
import { fewResamplesWarnings } from "../limits.ts";
import { CANDIDATES, bestCandidates } from "./smle-bandwidth.ts";
import { SmoothCurve, type Smoothing, bandwidthShare, isShare } from "./smle-curve.ts";
import { fitIntervals } from "./smle-intervals.ts";
import { type Options, checkOptions, options, ruleOf } from "./smle-options.ts";
import { fitStatus } from "./smle-status.ts";
import {
  type SmoothSample,
  curveRows,
  isCurrentStatus,
  observedShares,
  presentSmoothCurve,
  readSmoothSample,
  subjectsIn,
  timesIn,
} from "./smoothing.ts";

export const smle = defineMethod({
  name: "smle",
  summary: "A smooth distribution function, density or hazard, with pointwise intervals.",
  description: `Smooths the maximum likelihood estimate with a triweight kernel, corrected at both ends of the support. The
distribution must be smooth, and visits independent of the event time. For current status data the bootstrap is studentized.
For other intervals each mass is put at the right end of its support interval, and the limits are bootstrap percentiles, for
which there is no theory. A hazard divides the density by one minus the distribution function at W n^(-1/5).

Measured coverage of 95% intervals for the distribution function (design \`current-status\`, n = 200 and 1000, 1500 data sets,
t from 0.2 to 1.8): the default 94% to 97% for uniform and 91% to 97% for exponential events (93.4% to 95.3%
from t = 0.4 to 1.6 at n = 1000, in 8000 data sets). For the latter \`rule-of-thumb\`
falls to 90%, \`local-third\` to 79% (n = 200, t = 1.8), and the paper's \`local\` to 58% (n = 200) and 74% (n = 1000) at
t = 0.2. Within one bandwidth of an end the intervals are too narrow if the curve is steep there.
With \`local-mse\` (exponential, n = 1000, 200 data sets) coverage at t = 0.2 was 35%; with \`bias\` by subsampling 54%, direct
73%, and from the true slope 98%.
At n = 500 (500 data sets) the smooth bootstrap covered 93% to 98%; Wald intervals 92% to 97% in the middle but 58% to 89% at
t = 0.2 and 1.8; the density's bootstrap 91% to 96%; the hazard's 92% to 95%, and 66% to 87% at t = 1.8. With two visits
(\`two-uniform-visits\`, n = 200, 200 data sets) the percentiles covered 95% in the middle and 85% near the ends.

Rows: the curve; \`bandwidth\`, along \`at\` for a local rule; and \`bias\`, the amount taken off the curve, if any.`,
  data: "Current status or intervals; weights.",
  citation: "Groeneboom and Hendrickx (2017); Groeneboom and Jongbloed (2014)",
  example: "{ method: smle, replicates: 10000 }",
  options,
  extendable: true,

  read(input, options) {
    const sample = readSmoothSample(input);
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
    return { bandwidths: at.map(() => unit), rows: [{ term: "bandwidth", estimate: unit }], warnings: [] };

  const candidates = yield* bestCandidates(sample, at, length, support, search);
  const bandwidths = candidates.map((candidate) => (unit * search.largest * candidate) / CANDIDATES);
  const atEdge = candidates.filter((candidate) => candidate === 1 || candidate === CANDIDATES).length;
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
    isShare(curve) && isCurrentStatus(sample) && !Array.isArray(bias) && ruleOf(options)?.undercovers;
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
  const nearEnd = at.filter((time, i) => Math.min(time - support[0], support[1] - time) < bandwidths[i]);
  if (nearEnd.length > 0) {
    warnings.push(
      `Within one bandwidth of an end of the support (${nearEnd.length} of ${at.length} points) the intervals can be too narrow, above all if the curve is steep there.`,
    );
  }
  const resampled = interval !== "wald" || variance === "bootstrap" || !isCurrentStatus(sample);
  return resampled ? [...warnings, ...fewResamplesWarnings(replicates, level)] : warnings;
}
