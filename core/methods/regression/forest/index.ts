// Interval censored recursive forests (Cho, Jewell and Kosorok 2022): a survival curve for any
// covariates, with no model.
import { clamp, pow } from "../../../numeric/math.ts";
import { sum } from "../../../numeric/vectors.ts";
import type { Figure } from "../../../results/figure.ts";
import type { Fit, GroupFit } from "../../../results/fit.ts";
import { curveFigure, curveLayers, perGroup, rowsOf } from "../../../results/presenting.ts";
import type { Finding } from "../../../results/rows.ts";
import { type Rounds, once } from "../../../rounds/rounds.ts";
import { formatNumber, listOf } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import {
  type Curve,
  POINTS,
  STEPS,
  curvesIn,
  interquartileRange,
  npmleCurve,
  smoother,
  survivalAt,
} from "./curves.ts";
import { type Forest, type ForestInputs, growForest, predict } from "./fit.ts";
import { importance } from "./importance.ts";
import { type ForestOptions, forestOptions } from "./options.ts";
import { type ForestSample, inSteps, readForestSample } from "./sample.ts";

const SHOWN_CURVES = 8;
const SHOWN_BARS = 25;

interface Recursion {
  inputs: ForestInputs;
  forest: Forest;
  /** NaN if no row was out of bag. */
  error: number;
}

function bandwidthOf(
  { subjects, end }: ForestSample,
  { bandwidth, leafSize }: ForestOptions,
  marginal: Curve,
): number {
  if (typeof bandwidth === "number") return STEPS * (bandwidth / end);
  const factors = { narrow: pow(subjects.left.length, -0.2) / 2, wide: pow(leafSize, -0.2) };
  return interquartileRange(marginal) * factors[bandwidth];
}

function* analyse(sample: ForestSample, options: ForestOptions): Rounds<Fit> {
  const { subjects, end, targets } = sample;
  const [n, width] = [subjects.left.length, subjects.columns.length];
  const { marginal, converged } = yield* once(() => {
    const curve = new Float64Array(POINTS);
    return { marginal: curve, converged: npmleCurve(subjects, options.tailCorrection, curve) };
  });
  const bandwidth = bandwidthOf(sample, options, marginal);
  const smooth = smoother(bandwidth);
  const settings = {
    ...options,
    splitCovariates: Math.min(width, options.splitCovariates ?? Math.ceil(Math.sqrt(width))),
  };

  const recursions: Recursion[] = [];
  let working = new Array<Curve>(n).fill(options.start === "smle" ? smooth(marginal) : marginal);
  while (recursions.length < options.recursions) {
    const inputs = { subjects, settings, marginal, smooth, working };
    const forest = yield* growForest(inputs);
    recursions.push({ inputs, forest, error: sum(forest.errors) / forest.errors.length });
    working = curvesIn(forest.fitted);
  }
  const last = recursions.at(-1)!;
  const chosen =
    options.keep === "last"
      ? last
      : recursions.reduce((best, each) => (each.error < best.error ? each : best), last);

  const curvesOf = ({ inputs, forest }: Recursion): Rounds<Curve[]> =>
    once(() => predict(inputs, forest.trees, targets.columns));
  const curves = yield* curvesOf(chosen);
  let estimates: Finding[] = [
    { term: "recursion", estimate: recursions.indexOf(chosen) + 1 },
    { term: "bandwidth", estimate: (end * bandwidth) / STEPS },
    ...recursions.map(({ error }, k) => ({ term: "out_of_bag_error", at: k + 1, estimate: error })),
    ...(options.replicates > 0 ? yield* importanceRows(sample, options, chosen) : []),
    ...curves.map((curve, i) => ({
      term: "restricted_mean",
      series: targets.labels[i],
      estimate: (end * (sum(curve) - (curve[0] + curve[STEPS]) / 2)) / STEPS,
    })),
    ...survivalRows(sample, curves, null),
  ];
  for (const [k, recursion] of options.keep === "all" ? recursions.entries() : [])
    estimates = estimates.concat(survivalRows(sample, yield* curvesOf(recursion), k + 1));

  const warnings = [
    chosen.forest.trees.every(({ bounds }) => bounds.length === 2) &&
      "No tree could be split, so the curves do not depend on the covariates. Lower `leafSize`, or use more rows.",
    Number.isNaN(last.error) &&
      options.recursions > 1 &&
      "No row was out of bag, so the last recursion is reported.",
    estimates.some(({ term, estimate }) => term === "importance" && estimate === null) &&
      "Shuffling a covariate never raised the error, so there is no importance to rank.",
    marginal[STEPS / 20] < 0.5 &&
      "Half of the events fall in the first twentieth of the study, where curves are coarse. Shorten `support`.",
  ].filter((warning) => warning !== false);
  return {
    estimates,
    n,
    iterations: recursions.length,
    converged: converged && recursions.every(({ forest }) => forest.unconverged === 0),
    warnings,
  };
}

function survivalRows(
  { at, end, targets }: ForestSample,
  curves: Curve[],
  at2: number | null,
): Finding[] {
  return curves.flatMap((curve, i) =>
    at.map((time) => ({
      term: "survival",
      series: targets.labels[i],
      at: time,
      at2,
      estimate: clamp(survivalAt(curve, inSteps(time, end)), 0, 1),
    })),
  );
}

function* importanceRows(
  { groups }: ForestSample,
  options: ForestOptions,
  { inputs, forest }: Recursion,
): Rounds<Finding[]> {
  const rises = yield* importance(inputs, forest, [...groups.values()], options);
  const largest = Math.max(...rises);
  return [
    ...[...groups.keys()].map((series, k) => ({
      term: "importance",
      series,
      estimate: largest > 0 ? rises[k] / largest : null,
    })),
    { term: "importance_scale", estimate: largest },
  ];
}

function ranked(fit: GroupFit): { name: string; value: number }[] {
  return rowsOf(fit, "importance")
    .flatMap(({ series, estimate }) =>
      estimate === null ? [] : { name: series!, value: estimate },
    )
    .sort((a, b) => b.value - a.value);
}

function importanceFigure(fit: GroupFit): Figure[] {
  const bars = ranked(fit).slice(0, SHOWN_BARS);
  if (bars.length === 0) return [];
  const [x, x2] = [bars.map(() => 0), bars.map(({ value }) => value)];
  return [
    {
      title: fit.group ?? undefined,
      caption:
        "The rise in prediction error when a covariate is permuted, as a share of the largest rise.",
      x: { label: "Importance", include: [0, 1] },
      y: { label: "Covariate", categories: bars.map(({ name }) => name) },
      layers: [
        {
          mark: "boxes",
          solid: true,
          x,
          x2,
          y: bars.map((_, k) => k - 0.35),
          y2: bars.map((_, k) => k + 0.35),
        },
      ],
    },
  ];
}

export const forest = defineMethod({
  name: "forest",
  summary:
    "A survival curve for any covariate values, with no model assumed, and which covariates matter.",
  data: "Intervals or current status, and covariates.",
  citation: "Cho, Jewell and Kosorok (2022), Interval censored recursive forests",
  example: "{ method: forest, covariates: [age, dose, sex], newData: patients.csv }",
  options: forestOptions,
  read: readForestSample,
  analyse,

  present(fits) {
    const shown = fits.map((fit) => {
      const rows = rowsOf(fit, "survival").filter(({ at2 }) => at2 === null);
      const names = [...new Set(rows.map(({ series }) => series))].slice(
        0,
        Math.ceil(SHOWN_CURVES / fits.length),
      );
      return { ...fit, estimates: rows.filter(({ series }) => names.includes(series)) };
    });
    return {
      headline: perGroup(fits, (fit) => {
        const kept = rowsOf(fit, "recursion")[0].estimate!;
        const { estimate: error } = rowsOf(fit, "out_of_bag_error")[kept - 1];
        const leading = ranked(fit)
          .slice(0, 3)
          .map(({ name }) => name);
        const ranking =
          leading.length > 0 ? `The predictions depend most on ${listOf(leading)}. ` : "";
        return `${ranking}They are from recursion ${kept}${error === null ? "" : `, whose trees have an out-of-bag error of ${formatNumber(error)}`}.`;
      }),
      figures: [
        curveFigure(
          "survival",
          curveLayers(shown, "survival"),
          "Predicted curves; of many, the first few.",
        ),
        ...fits.slice(0, 4).flatMap(importanceFigure),
      ],
    };
  },
});
