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
import { NPMLE_ALGORITHMS, solveNpmle } from "../../../npmle/solver.ts";
import {
  type StepCdf,
  cdfAt,
  isUndetermined,
  massRows,
  quantileRange,
  stepCdf,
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
import { asCurve } from "../../../results/presenting.ts";
import type { Finding } from "../../../results/rows.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import { formatNumber, formatValue, listOf } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import type { Limits } from "../../../model/curve/limits/at-points.ts";
import { cohortLimits } from "./cohort-limits.ts";
import {
  INTERVALS,
  MOST_DEFAULT_POINTS,
  innerTimes,
  npmleOf,
  subjectWarnings,
} from "../../../model/curve/limits/kinds.ts";
import { meanRows } from "./means.ts";
import { type Detail, presentNpmle } from "./presenting.ts";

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
      ...(limits ? subjectWarnings(sample) : []),
    ];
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

  present: presentNpmle,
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
    limitsAt: (times, interval) =>
      INTERVALS[interval](npmleOf(sample, cells, { ...found, mass }), times, options),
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
