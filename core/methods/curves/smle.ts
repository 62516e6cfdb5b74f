// A smooth distribution function from current status data, with pointwise bootstrap intervals.
// Assumes a smooth distribution, and visits independent of the event time. Groeneboom and Hendrickx (2017).
import * as z from "zod";
import { type CurrentStatus, poolByTime, readCurrentStatus } from "../../data/shapes/current-status.ts";
import type { Support } from "../../numeric/kernel.ts";
import { clamp, pow } from "../../numeric/math.ts";
import { sum } from "../../numeric/vectors.ts";
import type { Layer } from "../../report/figure.ts";
import { choiceOf } from "../../schema.ts";
import type { Finding } from "../../study/results.ts";
import type { Rounds } from "../../study/rounds.ts";
import { formatLevel, formatValue, listOf, plural } from "../../text.ts";
import { defineMethod } from "../method.ts";
import { at, curve, level, pointsIn, replicateCount, support, supportOf } from "../options.ts";
import { asCurve, curveFigure, curveLayers, curveSentence, perGroup, rowsOf } from "../presenting.ts";
import { CANDIDATES, bestCandidates } from "./smle-bandwidth.ts";
import { studentizedLimits } from "./smle-bootstrap.ts";
import type { Limits, Smoothing } from "./smle-curve.ts";
import { StatusMle } from "./status-mle.ts";

interface Rule {
  /** The constant is found for each point by subsampling; otherwise it is the support's length. */
  local: boolean;
  /** The bandwidth, as a multiple of the constant. */
  factor(n: number): number;
  /** Measured: its intervals fall well short of their level where the distribution function is curved. */
  undercovers?: boolean;
}

const RULES = {
  undersmoothed: { local: false, factor: (n) => pow(n, -1 / 4) },
  "rule-of-thumb": { local: false, factor: (n) => pow(n, -1 / 5) },
  local: { local: true, factor: (n) => pow(n, -1 / 4), undercovers: true },
  "local-mse": { local: true, factor: (n) => pow(n, -1 / 5), undercovers: true },
  "local-third": { local: true, factor: (n) => pow(n, -1 / 5) / 3 },
} satisfies Record<string, Rule>;

const options = z.strictObject({
  at: at.describe("Where the curve is reported; by default at 100 points across the support."),
  support,
  curve,
  bandwidth: z
    .union([z.number().positive(), choiceOf(RULES)], "Give a positive number or the name of a rule")
    .default("undersmoothed")
    .describe(
      "A number, or a rule. With W the support's length and c a constant found for each point by subsampling: `undersmoothed` W n^(-1/4), `rule-of-thumb` W n^(-1/5), `local` c n^(-1/4) (the paper's), `local-mse` c n^(-1/5), `local-third` c n^(-1/5) / 3.",
    ),
  search: z
    .strictObject({
      replicates: replicateCount(1000),
      subsample: z.int().min(1).max(1_000_000).optional(),
      pilot: z.number().positive().default(2),
      largest: z.number().positive().default(2.5),
    })
    .prefault({})
    .describe(
      "For the local rules: how many subsamples, their size, the pilot's constant and the largest candidate for c, the last two in units of W.",
    ),
  interval: z
    .enum(["bootstrap", "none"])
    .default("bootstrap")
    .describe("`bootstrap` resamples subjects and studentizes."),
  level,
  replicates: replicateCount(1000),
});

type Options = z.output<typeof options>;

export const smle = defineMethod({
  name: "smle",
  summary: "A smooth distribution function from current status data, with bootstrap intervals.",
  description: `Smooths the maximum likelihood estimate with a triweight kernel, reflected at both ends of the support, and
gives pointwise studentized bootstrap intervals. The distribution must be smooth, and visits independent of the event time.
Within one bandwidth of an end the intervals are too narrow if the curve bends there.

Rows: the curve; and \`bandwidth\`, along \`at\` for a local rule.`,
  data: "Current status; weights.",
  citation: "Groeneboom and Hendrickx (2017)",
  example: "{ method: smle, replicates: 10000 }",
  options,
  extendable: true,

  read: (input) => poolByTime(readCurrentStatus(input)),

  *analyse(sample, options) {
    const support = supportOf(options.support, sample.time);
    const at = pointsIn(options.at, support);
    const { bandwidths, rows, warnings } = yield* chooseBandwidths(sample, at, support, options);
    const smoothing = { at, bandwidths, support };
    const mle = new StatusMle(sample);
    const limits =
      options.interval === "none"
        ? []
        : yield* studentizedLimits(sample, smoothing, options.replicates, options.level);

    const estimates = at.map((time, i) => {
      const estimate = clamp(mle.smoothed(time, bandwidths[i], support), 0, 1);
      return asCurve(options.curve, { at: time, estimate, lower: limits[i]?.lower, upper: limits[i]?.upper });
    });
    if (limits.length > 0) warnings.push(...intervalWarnings(smoothing, limits, options));
    return {
      estimates: [...estimates, ...rows],
      warnings,
      n: sum(sample.total),
      detail: () => observedShares(sample),
    };
  },

  present(fits, { curve, level, interval, replicates }) {
    const dots = fits.map(({ group, detail: { time, share, subjects } }): Layer => {
      const y = share.map((value) => (curve === "cdf" ? value : 1 - value));
      return { mark: "dots", series: group ?? undefined, x: time, y, size: subjects };
    });
    const band =
      interval === "none"
        ? ""
        : `, with pointwise ${formatLevel(level)} intervals from ${plural(replicates, "resample")}`;
    const caption = `The smoothed estimate${band}. Dots are the shares seen in subjects of about that time; larger dots stand for more subjects.`;
    return {
      headline: perGroup(fits, (fit) => curveSentence(rowsOf(fit, curve), level)),
      figures: [curveFigure(curve, [...dots, ...curveLayers(fits, curve)], caption)],
    };
  },
});

function* chooseBandwidths(
  sample: CurrentStatus,
  at: number[],
  support: Support,
  { bandwidth, search }: Options,
): Rounds<{ bandwidths: number[]; rows: Finding[]; warnings: string[] }> {
  const length = support[1] - support[0];
  if (typeof bandwidth === "number") {
    const warnings =
      bandwidth > length
        ? ["The bandwidth is longer than the support, so the curve is biased throughout."]
        : [];
    return { bandwidths: at.map(() => bandwidth), rows: [], warnings };
  }
  const rule: Rule = RULES[bandwidth];
  const unit = length * rule.factor(sum(sample.total));
  if (!rule.local)
    return { bandwidths: at.map(() => unit), rows: [{ term: "bandwidth", estimate: unit }], warnings: [] };

  const candidates = yield* bestCandidates(sample, at, support, search);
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
  { at, bandwidths, support }: Smoothing,
  limits: Limits[],
  { bandwidth, level, replicates }: Options,
): string[] {
  const warnings: string[] = [];
  if (typeof bandwidth === "string" && (RULES[bandwidth] as Rule).undercovers) {
    warnings.push(
      `With bandwidth: ${bandwidth} the intervals cover far less often than stated where the curve bends. The default rule does better.`,
    );
  }
  const nearEnd = at.filter((time, i) => Math.min(time - support[0], support[1] - time) < bandwidths[i]);
  if (nearEnd.length > 0) {
    warnings.push(
      `Within one bandwidth of an end of the support (${nearEnd.length} of ${at.length} points) the intervals can be too narrow, above all if the curve is steep there.`,
    );
  }
  const unscaled = at.filter((time, i) => !limits[i].studentized && !support.includes(time));
  if (unscaled.length > 0) {
    warnings.push(
      `Near ${listOf(unscaled.map(formatValue), 3)} there are no subjects, or all have the same status: the intervals there are not studentized and are too narrow.`,
    );
  }
  if ((replicates * (1 - level)) / 2 < 4.999)
    warnings.push(`${plural(replicates, "resample")} are too few for ${formatLevel(level)} limits.`);
  return warnings;
}

/** The share of positives in up to 30 bins of equal length. */
function observedShares({ time, positive, total }: CurrentStatus): {
  time: number[];
  share: number[];
  subjects: number[];
} {
  const count = clamp(Math.round(sum(total) / 15), 4, 30);
  const length = time.at(-1)! - time[0] || 1;
  const bins = Array.from({ length: count }, () => ({ time: 0, positive: 0, total: 0 }));
  time.forEach((value, i) => {
    const bin = bins[Math.min(count - 1, Math.floor((count * (value - time[0])) / length))];
    bin.time += value * total[i];
    bin.positive += positive[i];
    bin.total += total[i];
  });
  const filled = bins.filter((bin) => bin.total > 0);
  return {
    time: filled.map((bin) => bin.time / bin.total),
    share: filled.map((bin) => bin.positive / bin.total),
    subjects: filled.map((bin) => bin.total),
  };
}
