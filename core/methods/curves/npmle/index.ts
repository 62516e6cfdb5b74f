// The distribution of an event time, from any mix of exact and censored rows, with no model for its
// shape. Assumes that visits are independent of the event time. Turnbull (1976); Huang and Wellner
// (1997).
import * as z from "zod";
import type { Input } from "../../../data/input.ts";
import { type CurveFit, curveGiven, fitCurve, hazardSteps } from "../../../model/curve/fit.ts";
import {
  type CurveSample,
  readCurveSample,
  thinRiskWarnings,
} from "../../../model/curve/sample.ts";
import { checkSpan, spanWarnings } from "../../../model/curve/summaries.ts";
import { innermostIntervals } from "../../../npmle/innermost.ts";
import { asCurrentStatus } from "../../../npmle/pointwise.ts";
import { NPMLE_ALGORITHMS, mergeRows, solveNpmle } from "../../../npmle/solver.ts";
import {
  type StepCdf,
  cdfAt,
  isUndetermined,
  massRows,
  quantileRange,
  stepCdf,
  stepLayers,
  steppedBand,
} from "../../../npmle/step-cdf.ts";
import { finiteRange, sum } from "../../../numeric/vectors.ts";
import { accuracyOptions } from "../../../options/accuracy.ts";
import {
  at,
  curve,
  given,
  level,
  quantiles,
  refuseUnused,
  replicateCount,
  rmst,
  support,
} from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import type { Layer } from "../../../results/figure.ts";
import type { GroupFit } from "../../../results/fit.ts";
import {
  asCurve,
  curveFigure,
  curveSentence,
  limitsText,
  meanSentences,
  perGroup,
  rowsOf,
} from "../../../results/presenting.ts";
import type { Finding } from "../../../results/rows.ts";
import { inUnit } from "../../../results/words.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import { formatLevel, formatNumber, formatTime, formatValue, listOf } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { cohortLimits } from "./cohort-limits.ts";
import { INTERVALS, type Limits, MOST_DEFAULT_POINTS, innerTimes } from "./limits.ts";
import { meanRows } from "./means.ts";

interface Detail {
  fitted: StepCdf;
  last: number;
  /** The kind of limits. */
  limits?: string;
}

/** From one subject, 95% limits for a share run from 32% where exact ones run from 2.5%. */
const FEWEST_SUBJECTS = 5;

const options = z.strictObject({
  at: at.describe(
    "Where the curve is reported; by default at the right end of each support interval.",
  ),
  curve,
  quantiles,
  given,
  rmst,
  mean: z
    .boolean()
    .default(false)
    .describe(
      "Report the mean time free of the event; or, if some mass lies beyond the last visit, the restricted mean.",
    ),
  ...accuracyOptions,
  interval: choiceOf({ ...INTERVALS, none: undefined })
    .default("auto")
    .describe(
      "`likelihood-ratio` is `banerjee-wellner` for current status data and `profile` (Goodall's) otherwise, but mended beside gaps between visits. `auto` is `likelihood-ratio`, but beyond some thousands of distinct rows it warns and gives fewer limits, or Wald limits if many times are exact. `wald` uses the information of the support intervals, `wald-all` of all innermost intervals. `chernoff`, `sen-xu` (current status only) and `subsampling` need visit times that are spread out.",
    ),
  level,
  replicates: replicateCount(1000, "How many resamples, for `sen-xu` and `subsampling`."),
  resampleSize: z
    .int()
    .min(1)
    .max(1_000_000)
    .optional()
    .describe("Subjects in each subsample; by default n^(2/3)."),
  support: support.describe(
    "The range that `chernoff` and `sen-xu` smooth over; by default from 0 to the largest time.",
  ),
  algorithm: choiceOf(NPMLE_ALGORITHMS)
    .default("hybrid")
    .describe(
      "`em` is Turnbull's self-consistency, `icm` the iterative convex minorant; `hybrid` follows a step of each with Newton's, and is by far the fastest.",
    ),
  maxIterations: z
    .int()
    .min(1)
    .optional()
    .describe(
      "Give up, and say so, after this many iterations; by default 500, for `icm` 10,000 and for `em` 100,000.",
    ),
});

type Options = z.output<typeof options>;

export const npmle = defineMethod({
  name: "npmle",
  summary: "The distribution of the event time, with no model for its shape.",
  data: "Intervals, current status or right-censored times; optionally `entry` and weights.",
  citation:
    "Turnbull (1976); Huang and Wellner (1997); Banerjee and Wellner (2001); Goodall (2007); Groeneboom and Jongbloed (2014)",
  example: "{ method: npmle, at: [12, 24, 36] }",
  options,
  estimands: () => ({ npmle: true }),
  extendable: true,

  read(input, chosen) {
    const { interval } = chosen;
    if (interval !== "subsampling" && interval !== "none") {
      refuseUnused(options, chosen, ["resampleSize"], `interval: ${interval}`);
      if (interval !== "sen-xu")
        refuseUnused(options, chosen, ["replicates"], `interval: ${interval}`);
    }
    const sample = readCurveSample(input, chosen);
    checkSpan(input, sample, chosen, chosen.mean || chosen.rmst !== undefined);
    if (!isPlain(sample, chosen)) checkCohort(input, sample, chosen);
    return sample;
  },

  *analyse(sample, options) {
    const { algorithm, interval } = options;
    const estimate = isPlain(sample, options) ? estimatePlain : estimateCohort;
    const { fit, fitted, limitsAt } = estimate(sample, options);
    const { steps, gap, ...diagnostics } = fit;
    const times = options.at ?? fitted.to.filter(Number.isFinite);
    const limits =
      interval !== "none" && fit.converged
        ? yield* limitsAt(options.at ?? innerTimes(times, MOST_DEFAULT_POINTS), interval)
        : undefined;
    const means = meanRows(sample, fit, options);

    const estimates: Finding[] = [
      ...massRows(fitted),
      ...times.map((time) =>
        asCurve(options.curve, {
          at: time,
          estimate: cdfAt(fitted, time),
          ...limits?.curve.get(time),
        }),
      ),
      ...options.quantiles.map((probability, i) => {
        const [from, to] = quantileRange(fitted, probability);
        return {
          term: "quantile",
          at: probability,
          from,
          to,
          estimate: from === to ? to : null,
          ...limits?.quantiles[i],
        };
      }),
      ...means.rows,
      ...(gap === undefined ? [] : [{ term: "optimality_gap", statistic: gap }]),
    ];

    const warnings = [
      ...thinRiskWarnings(sample, options.given),
      ...(limits?.warnings ?? []),
      ...spanWarnings(steps, options.given, options.rmst),
      ...means.warnings,
    ];
    if (limits && !sample.survey && !sample.weight.every(Number.isInteger))
      warnings.push(
        "The limits take weights to count subjects. They do not hold for sampling weights.",
      );
    if (limits && sum(sample.weight) < FEWEST_SUBJECTS)
      warnings.push(
        `The limits rest on large samples, and can be far too narrow with under ${FEWEST_SUBJECTS} subjects.`,
      );
    const undetermined = times.filter((time) => isUndetermined(fitted, time)).map(formatValue);
    if (undetermined.length > 0) {
      warnings.push(
        `The data do not determine the curve inside a support interval; at ${listOf(undetermined)} it is given as at the interval's start.`,
      );
    }
    if (!diagnostics.converged) {
      warnings.push(
        gap === undefined
          ? "The estimate did not converge."
          : `The optimality gap is still ${formatNumber(gap)} at the iteration limit. Raise maxIterations${algorithm === "hybrid" ? "" : ", or use algorithm: hybrid"}.`,
      );
    }
    const detail = (): Detail => ({
      limits: limits?.name,
      fitted,
      last: finiteRange(sample.left, sample.right, [0])[1],
    });
    return { estimates, warnings, detail, n: sum(sample.weight), ...diagnostics };
  },

  present(fits, options) {
    const layers = fits.flatMap((fit) => [
      ...limitLayers(fit, options.curve, options.at !== undefined),
      ...stepLayers(fit.detail.fitted, fit.detail.last, fit.group ?? undefined, options.curve),
    ]);
    const kinds = [...new Set(fits.flatMap(({ detail }) => detail.limits ?? []))];
    const limits = layers.some(({ mark }) => mark === "band" || mark === "segments")
      ? `, with pointwise ${formatLevel(options.level)} ${listOf(kinds)} limits`
      : "";
    const among =
      options.given === undefined
        ? ""
        : ` for those free of the event at ${formatValue(options.given)}`;
    const caption = `The nonparametric estimate${among}${limits}. Inside a shaded box the data do not say where the curve runs.`;
    return {
      headline: perGroup(fits, (fit) => sentences(fit, options)),
      figures: [curveFigure(options.curve, layers, caption)],
    };
  },
});

function isPlain({ entry, survey, accuracy }: CurveSample, { given }: Options): boolean {
  return !entry && !survey && !accuracy && given === undefined;
}

function checkCohort(input: Input, { entry, survey }: CurveSample, chosen: Options): void {
  const { interval } = chosen;
  if (entry) refuseUnused(options, chosen, ["algorithm", "maxIterations"], "delayed entry");
  if (["auto", "wald", "none"].includes(interval)) return;
  if (survey)
    input.refuse(
      `interval: ${interval} would count a sampling weight as so many subjects.`,
      "Leave `interval` at its default.",
    );
  if (interval !== "likelihood-ratio" && interval !== "profile")
    input.refuse(
      `interval: ${interval} has no theory for delayed entry, \`given\` or an imperfect test.`,
      "Use auto, likelihood-ratio, profile or wald.",
    );
}

interface Estimation {
  fit: CurveFit;
  fitted: StepCdf;
  limitsAt(times: number[], interval: keyof typeof INTERVALS): Rounds<Limits>;
}

function estimatePlain(sample: CurveSample, options: Options): Estimation {
  const { algorithm, maxIterations } = options;
  const cells = innermostIntervals(sample);
  const { mass, ...found } = solveNpmle(cells, sample.weight, { algorithm, maxIterations });
  const curve = stepCdf(cells, mass, sample);
  return {
    fit: { ...found, steps: hazardSteps(curve) },
    fitted: curve,
    limitsAt(times, interval) {
      const [rows, status] = [mergeRows(cells, sample.weight), asCurrentStatus(sample)];
      const estimate = { sample, cells, rows, mass, status, curve, loglik: found.loglik };
      return INTERVALS[interval](estimate, times, options);
    },
  };
}

function estimateCohort(sample: CurveSample, options: Options): Estimation {
  const fit = fitCurve(sample, options);
  return {
    fit,
    fitted: curveGiven(fit.steps, options.given),
    limitsAt: (times) => cohortLimits(sample, fit, times, options),
  };
}

/**
 * A band through the points that have limits, or a bar at each if they are too few to stand for the
 * whole curve.
 */
function limitLayers(fit: GroupFit<Detail>, term: string, chosen: boolean): Layer[] {
  const points = rowsOf(fit, term);
  const rows = points
    .filter((row) => row.lower !== null && row.upper !== null)
    .sort((a, b) => a.at! - b.at!);
  if (rows.length === 0) return [];
  const series = fit.group ?? undefined;
  const [x, low, high] = (["at", "lower", "upper"] as const).map((key) =>
    rows.map((row) => row[key]!),
  );
  const everyStep = !chosen && rows.length === points.length;
  if (rows.length < (everyStep ? 3 : 10))
    return [{ mark: "segments", series, x, x2: x, y: low, y2: high }];
  return [{ series, ...steppedBand(fit.detail.fitted, x, low, high) }];
}

/** What the job asked for by name comes first. */
function sentences(fit: GroupFit, { at, curve, given, level }: Options): string {
  const { words = {} } = fit;
  return [
    at !== undefined && curveSentence(rowsOf(fit, curve), level, words),
    ...meanSentences(fit, level, ["mean", "rmst"]),
    quantileSentence(fit, level),
    given !== undefined && `This is of those who are free of the event at ${formatValue(given)}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

function quantileSentence(fit: GroupFit, level: number): string {
  const rows = rowsOf(fit, "quantile");
  const row = rows.find(({ at }) => at === 0.5) ?? rows.at(0);
  if (!row) return `The estimate has ${rowsOf(fit, "mass").length} support intervals.`;
  const subject = `The estimated ${row.at === 0.5 ? "median" : `${row.at} quantile of the`} event time`;
  const limits = limitsText(row, level, formatTime);
  const time = (value: number | null): string => inUnit(fit.words ?? {}, formatTime(value));
  if (row.to === Infinity)
    return `${subject} is not reached: it lies beyond ${time(row.from)}${limits}.`;
  return row.from === row.to
    ? `${subject} is ${time(row.to)}${limits}.`
    : `${subject} lies between ${formatTime(row.from)} and ${time(row.to)}${limits}.`;
}
