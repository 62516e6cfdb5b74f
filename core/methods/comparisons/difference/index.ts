// By how much do groups differ? The difference in the share that is free of the event, and in the
// restricted mean, from each group's NPMLE. Assumes no model; visits and entry may depend on the
// group, but not on the event time. Royston and Parmar (2013); Groeneboom and Jongbloed (2014).
import * as z from "zod";
import { rowsByLevel } from "../../../data/factor.ts";
import { readGroups } from "../../../data/shapes/groups.ts";
import { validationVariances } from "../../../inference/validation.ts";
import { curveGiven, fitCurve } from "../../../model/curve/fit.ts";
import { partOf, readCurveSample, thinRiskWarnings } from "../../../model/curve/sample.ts";
import {
  checkSpan,
  freeAt,
  meanOf,
  spanWarnings,
  summariser,
  timeFree,
  type Summary,
  overfitFactor,
} from "../../../model/curve/summaries.ts";
import { waldInterval } from "../../../model/options.ts";
import { stepLayers } from "../../../npmle/step-cdf.ts";
import { finiteRange, sum } from "../../../numeric/vectors.ts";
import { accuracyOptions } from "../../../options/accuracy.ts";
import { alternative, at, given, level, rmst } from "../../../options/common.ts";
import type { Layer } from "../../../results/figure.ts";
import type { GroupFit } from "../../../results/fit.ts";
import {
  curveFigure,
  differenceFigures,
  differenceSentences,
  perGroup,
} from "../../../results/presenting.ts";
import { formatValue, listOf } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { type Quantity, contrastsOf, rowOf, sidesOf, standardError } from "./contrasts.ts";

const MOST_GROUPS = 50;
const MOST_CURVES = 8;

const options = z.strictObject({
  at: at.describe("The times at which the shares free of the event are compared."),
  rmst: rmst.describe(
    `${rmst.description} Without \`at\`, by default the last time up to which every group is followed.`,
  ),
  given,
  margin: z
    .number()
    .optional()
    .describe(
      "Test for non-inferiority: the null hypothesis is this difference, as -0.1 for a share that is 10 points lower. The test is one-sided, by default towards 0. Give either `at` or `rmst` with it.",
    ),
  alternative: alternative.describe("`greater`: the second group stays free of the event longer."),
  interval: waldInterval,
  level,
  ...accuracyOptions,
});

export const difference = defineMethod({
  name: "difference",
  summary: "How far groups differ in the share free of the event, and in the restricted mean.",
  data: "Intervals, current status or right-censored times; `group`; optionally `entry` and weights.",
  citation: "Royston and Parmar (2013); Groeneboom and Jongbloed (2014)",
  example: "{ method: difference, columns: { group: arm }, at: [12], rmst: 24 }",
  options,
  estimands: (chosen) => ({ oneSided: sidesOf(chosen) !== "two-sided" }),

  read(input, chosen) {
    const { at, rmst, margin, given } = chosen;
    const sample = readCurveSample(input, chosen);
    const groups = readGroups(input);
    if (groups.levels.length > MOST_GROUPS)
      input.fail(
        `This compares up to ${MOST_GROUPS} groups, and there are ${groups.levels.length}.`,
        "Merge groups.",
      );
    checkSpan(input, sample, chosen, rmst !== undefined || !at);
    if (at?.some((time) => time <= given!))
      input.refuse("The times in `at` must lie after `given`.", "Leave out the earlier ones.");
    if (margin !== undefined && (at === undefined) === (rmst === undefined))
      input.refuse("A `margin` is a share or a time.", "Give either `at` or `rmst` with it.");
    if (at && Math.abs(margin!) >= 1)
      input.refuse("With `at`, the `margin` is a share.", "Write -0.1 for 10 points lower.");
    const rows = rowsByLevel(groups);
    const parts = rows.map((own) => partOf(sample, own));
    const followed = Math.min(...parts.map(({ left, right }) => finiteRange(left, right)[1]));
    if (!(followed > (given ?? sample.origin)))
      input.fail("A group has no time of follow-up.", "Leave it out with `where`.");
    return { sample, levels: groups.levels, rows, parts, horizon: rmst ?? (at ? rmst : followed) };
  },

  *analyse({ sample, levels, rows, parts, horizon }, options) {
    const { given, at = [] } = options;
    const quantities: Quantity[] = [
      ...at.map((time) => ({ term: "survival" as const, at: time, value: freeAt(time) })),
      ...(horizon === undefined
        ? []
        : [{ term: "rmst" as const, at: horizon, value: timeFree(horizon, given) }]),
    ];
    const fits = parts.map((part) => fitCurve(part));
    const converged = fits.every((fit) => fit.converged);
    const hasErrors = converged && options.interval !== "none";
    const summaries = fits.map(({ steps }, group) => {
      const summarise = summariser(parts[group], steps, given);
      const factor = overfitFactor(parts[group], steps);
      return quantities.map(({ value }) => inflated(summarise(value), factor));
    });
    const contrasts = contrastsOf(
      quantities,
      levels,
      summaries.map((own) => own.map(({ estimate }) => estimate)),
    );
    const added = validationVariances(options, sample.accuracy, (accuracy) => {
      const curves = parts.map((part) => curveGiven(fitCurve({ ...part, accuracy }).steps, given));
      const means = curves.map((curve) => quantities.map(({ value }) => meanOf(curve, value)));
      return contrastsOf(quantities, levels, means).map(({ estimate }) => estimate);
    });
    const estimates = contrasts.map((contrast, k) => {
      const se = standardError(contrast, summaries, rows, sample, added(k));
      return rowOf(contrast, hasErrors ? se : NaN, options, sample);
    });

    const latest = Math.max(...quantities.map(({ at }) => at));
    const warnings = fits.flatMap(({ steps, converged }, group) =>
      [
        ...thinRiskWarnings(parts[group], given),
        ...spanWarnings(steps, given, latest),
        ...(converged ? [] : ["The estimate did not converge."]),
      ].map((warning) => `Group "${levels[group]}": ${warning}`),
    );
    const lacking = new Set(estimates.filter(({ se }) => !se).map(({ at }) => formatValue(at!)));
    if (hasErrors && lacking.size > 0)
      warnings.push(
        `At ${listOf([...lacking], 3)} a group's estimate has no standard error, as when none or all of it have had the event. Limits are missing there, or too narrow.`,
      );
    const last = finiteRange(sample.left, sample.right, [0])[1];
    return {
      estimates,
      warnings,
      n: sum(sample.weight),
      loglik: sum(fits.map(({ loglik }) => loglik)),
      converged,
      detail: (): Layer[] =>
        fits
          .slice(0, MOST_CURVES)
          .flatMap(({ steps }, group) =>
            stepLayers(curveGiven(steps, given), last, levels[group], "survival"),
          ),
    };
  },

  present: (fits, options) => ({
    headline: perGroup(fits, (fit) => sentences(fit, options)),
    figures: [
      ...fits.map(({ group, detail }) => ({
        ...curveFigure(
          "survival",
          detail,
          "The nonparametric estimate in each group. Inside a shaded box the data do not say where the curve runs; it is taken to be straight.",
        ),
        title: group ?? undefined,
      })),
      ...differenceFigures(fits, options.level),
    ],
  }),
});

function inflated({ estimate, variance, influence }: Summary, factor: number): Summary {
  return {
    estimate,
    variance: factor * variance,
    influence: () => influence().map((own) => Math.sqrt(factor) * own),
  };
}

function sentences(fit: GroupFit, { level, margin }: z.output<typeof options>): string {
  const test = margin === undefined ? "" : `against the margin ${margin}, `;
  return differenceSentences(fit, level, test).join(" ");
}
