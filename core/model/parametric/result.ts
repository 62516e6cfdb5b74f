// From a parametric fit to a method's result and its report.
import type { Intervals } from "../../data/shapes/ends.ts";
import { FAMILIES, type Family, MODELS } from "../../laws/families.ts";
import { log } from "../../numeric/math.ts";
import { finiteRange, grid, sum } from "../../numeric/vectors.ts";
import { refuse } from "../../results/errors.ts";
import type { Figure, Layer } from "../../results/figure.ts";
import type { Fit, GroupFit, Presentation } from "../../results/fit.ts";
import { curveFigure, limitsText, perGroup, rowsOf } from "../../results/presenting.ts";
import type { Finding } from "../../results/rows.ts";
import { formatNumber } from "../../text.ts";
import {
  coefficientRows,
  jointRows,
  ratioRows,
  unboundedWarning,
  waldStatistic,
  withTest,
} from "../inference/coefficients.ts";
import { checkFigures, checkLayers, npmleLayers } from "../reporting/model-check.ts";
import { effectsHeadline, forestFigure } from "../reporting/presenting.ts";
import { type Predictors, robustCovariance } from "../sample.ts";
import { linearPredictor } from "../terms/covariates.ts";
import { type ParametricFit, fittedLaw, ratioStatistic } from "./fit.ts";
import { ParametricRows, fittedCoefficients } from "./rows.ts";

const MOST_CURVES = 8;

export interface ParametricOptions {
  family: keyof typeof FAMILIES;
  model: keyof typeof MODELS;
  at?: number[];
  profiles?: unknown[];
  curve: "cdf" | "survival";
  quantiles: number[];
  level: number;
  interval: "wald" | "none";
  variance?: "information" | "robust";
  inference?: "wald" | "likelihood-ratio";
}

export interface ParametricDetail {
  names: string[];
  curves: Layer[];
  check: Layer[];
}

/** The intervals are what the plots compare the fit with. */
type Sample = Intervals & Predictors & { entry?: Float64Array };

export function parametricResult(
  sample: Sample,
  found: ParametricFit,
  options: ParametricOptions,
  parametersOf: Family["parameters"] = (baseline, logUnit) =>
    FAMILIES[options.family].parameters(baseline, logUnit),
): Fit<ParametricDetail> & { warnings: string[] } {
  const { covariates, targets } = sample;
  const { names } = covariates;
  const { loglik, iterations, converged, likelihood } = found;
  const diagnostics = { n: sum(sample.weight), loglik, iterations, converged };
  const fit = { ...found, covariance: covarianceOf(sample, found, options) };
  const rows = new ParametricRows(fit, options.level);
  const baseline = rows.baseline(sample, parametersOf);
  const clash = baseline.find(({ term }) => names.includes(term));
  if (clash)
    refuse(
      `The covariate "${clash.term}" has the name of one of the family's parameters.`,
      "Rename the column.",
    );
  if (!converged) {
    const estimates = [
      ...names.map((term) => ({ term })),
      ...baseline.map(({ term, series }) => ({ term, series })),
    ];
    const detail = (): ParametricDetail => ({ names, curves: [], check: [] });
    return { ...diagnostics, estimates, warnings: [whyNoMaximum(names, found)], detail };
  }

  const fitted = fittedCoefficients(fit);
  const byRatio = options.inference === "likelihood-ratio";
  const test = (chosen: number[]): number =>
    byRatio ? ratioStatistic(found, chosen, options) : waldStatistic(fitted, chosen);
  const coefficients = coefficientRows(covariates, fitted, options.level).map((row, j) =>
    byRatio ? withTest(row, test([j])) : row,
  );
  const predicts = names.length === 0 || options.at !== undefined || options.profiles !== undefined;
  const last = finiteRange(sample.left, sample.right)[1];
  const estimates: Finding[] = [
    ...coefficients,
    ...ratioRows(coefficients, MODELS[options.model].ratio),
    ...baseline,
    ...(fit.covariance || byRatio ? jointRows(covariates, test) : []),
    { term: "aic", estimate: 2 * (likelihood.size - loglik), df: likelihood.size },
    ...(predicts ? targets : []).flatMap((target) => [
      ...rows.quantiles(target, options.quantiles),
      ...rows.curve(target, options.curve, options.at ?? grid(0, last, 20)),
    ]),
  ];
  const warnings = baseline.some(({ term, estimate }) => term === "shape" && estimate! < 0)
    ? ["The Gompertz shape is negative, so by this fit some subjects never have the event."]
    : [];
  const detail = (): ParametricDetail => ({
    names,
    curves: curveLayers(sample, rows, options, last),
    check: names.length > 0 && !sample.entry ? check(sample, fit) : [],
  });
  return { ...diagnostics, estimates, warnings, detail };
}

function covarianceOf(
  sample: Sample,
  fit: ParametricFit,
  options: ParametricOptions,
): Float64Array | undefined {
  if (!fit.covariance || options.interval === "none") return undefined;
  if (!sample.clusters && options.variance !== "robust") return fit.covariance;
  return robustCovariance(fit.covariance, fit.likelihood.scores(fit.parameters), sample);
}

function whyNoMaximum(names: string[], { unbounded, likelihood }: ParametricFit): string {
  const isShape = (j: number): boolean =>
    j >= names.length && (j - names.length) % likelihood.own === 1;
  const terms = names.filter((_, j) => unbounded.includes(j));
  if (terms.length > 0 && !unbounded.some(isShape)) return unboundedWarning(terms);
  return "The likelihood has no finite maximum in this family, as when there are no events, one time fits every row, or events are no more common at later visits. Try npmle, or a family with fewer parameters.";
}

function curveLayers(
  sample: Sample,
  rows: ParametricRows,
  { curve }: ParametricOptions,
  last: number,
): Layer[] {
  const x = [0, ...grid(0, last, 60)];
  const fitted = sample.targets.slice(0, MOST_CURVES).flatMap((target): Layer[] => {
    const points = rows.curve(target, curve, x);
    const column = (key: "estimate" | "lower" | "upper"): number[] =>
      points.map((point) => point[key]!);
    const series = target.label ?? "Fit";
    return [
      { mark: "band", series, x, low: column("lower"), high: column("upper") },
      { mark: "line", series, x, y: column("estimate") },
    ];
  });
  // The NPMLE knows neither covariates nor delayed entry.
  const comparable = sample.targets[0].label === null && !sample.entry;
  return comparable ? [...npmleLayers(sample, last, "NPMLE", curve), ...fitted] : fitted;
}

function check(sample: Sample, fit: ParametricFit): Layer[] {
  const { covariates, strata, weight } = sample;
  const predictor = linearPredictor(
    covariates,
    fittedCoefficients(fit).parameters,
    new Float64Array(weight.length),
  );
  return checkLayers(sample, predictor, (row) => {
    const law = fittedLaw(
      fit,
      covariates.columns.map((column) => column[row]),
      strata?.codes[row],
    );
    return (time) => law.link.cdf(law.index(log(time) - fit.likelihood.times.logUnit).value);
  });
}

/** `noun` is what the times measure. */
export function presentParametric(
  fits: GroupFit<ParametricDetail>[],
  { family, model, level, curve }: ParametricOptions,
  noun = "event time",
): Presentation {
  const { label } = FAMILIES[family];
  const curves = fits
    .filter(({ detail }) => detail.curves.length > 0)
    .map(({ group, detail }): Figure => ({
      ...curveFigure(curve, detail.curves, `The ${label} fit, with pointwise limits.`),
      title: group ?? undefined,
    }));
  if (fits[0].detail.names.length === 0)
    return {
      headline: perGroup(fits, (fit) => quantileSentence(fit, label, noun, level)),
      figures: curves,
    };
  const style = { level, ratio: MODELS[model].ratio };
  return {
    headline: effectsHeadline(fits, style),
    figures: [forestFigure(fits, style), ...curves, ...checkFigures(fits, `the ${label} model`)],
  };
}

function quantileSentence(fit: GroupFit, family: string, noun: string, level: number): string {
  if (!fit.diagnostics.converged) return `The ${family} likelihood has no maximum.`;
  const rows = rowsOf(fit, "quantile");
  const row = rows.find(({ at }) => at === 0.5) ?? rows.at(0);
  const aic = `AIC is ${rowsOf(fit, "aic")[0].estimate!.toFixed(1)}.`;
  if (!row) return `The ${family} fit's ${aic}`;
  const subject = `${row.at === 0.5 ? "median" : `${row.at} quantile of the`} ${noun}${row.series ? ` for ${row.series}` : ""}`;
  return `By the ${family} fit, the ${subject} is ${formatNumber(row.estimate)}${limitsText(row, level)}. The ${aic}`;
}
