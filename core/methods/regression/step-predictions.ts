// Predictions of a model whose baseline is a step function. They have no limits: the baseline converges more slowly
// than the coefficients, and not to a normal law.
import type { Intervals } from "../../data/shapes/intervals.ts";
import { finiteRange } from "../../numeric/vectors.ts";
import type { Figure, Layer } from "../../report/figure.ts";
import type { Finding } from "../../study/results.ts";
import { type StepCdf, cdfAt, quantileRange, stepLayers } from "../curves/step-cdf.ts";
import type { GroupFit, Presentation } from "../method.ts";
import { asCurve, curveFigure } from "../presenting.ts";
import type { Ratio } from "./coefficients.ts";
import { checkFigures } from "./model-check.ts";
import { effectsHeadline, forestFigure } from "./presenting.ts";
import type { Target } from "./sample.ts";

const MOST_CURVES = 8;

export const PREDICTION_ROWS = `\`baseline_cdf\` is the distribution function at \`to\`, the end of each support interval, with every
covariate at 0 or its reference level. With \`at\` or \`profiles\` come each profile's curve, with its steps at the right ends of
those intervals, and its \`quantile\` rows, with the probability in \`at\` and the range in \`from, to\`. These have no limits.`;

export interface PredictionOptions {
  at?: number[];
  profiles?: unknown[];
  curve: "cdf" | "survival";
  quantiles: number[];
  level: number;
}

export interface StepDetail {
  names: string[];
  curves: Layer[];
  check: Layer[];
}

export function baselineRows({ from, to, cdf }: StepCdf, series: string | null): Finding[] {
  return cdf.map((estimate, k) => ({ term: "baseline_cdf", series, from: from[k], to: to[k], estimate }));
}

export function predictionRows(
  targets: Target[],
  curveOf: (target: Target) => StepCdf,
  options: PredictionOptions,
): Finding[] {
  if (!options.at && !options.profiles) return [];
  return targets.flatMap((target) => {
    const [series, curve] = [target.label, curveOf(target)];
    const quantiles = options.quantiles.map((at) => {
      const [from, to] = quantileRange(curve, at);
      return { term: "quantile", series, at, from, to, estimate: from === to ? to : null };
    });
    const times = options.at ?? curve.to.filter(Number.isFinite);
    return [
      ...quantiles,
      ...times.map((at) => asCurve(options.curve, { series, at, estimate: cdfAt(curve, at) })),
    ];
  });
}

export function predictionLayers(
  { left, right, targets }: Intervals & { targets: Target[] },
  curveOf: (target: Target) => StepCdf,
  term: "cdf" | "survival",
): Layer[] {
  const last = finiteRange(left, right, [0])[1];
  return targets
    .slice(0, MOST_CURVES)
    .flatMap((target) => stepLayers(curveOf(target), last, target.label ?? undefined, term));
}

export function presentSteps(
  fits: GroupFit<StepDetail>[],
  { level, curve }: PredictionOptions,
  ratio: Ratio,
  assumption: string,
): Presentation {
  const caption =
    "Predicted curves; other covariates are at their means or reference levels. Inside a shaded box the data do not say where a curve runs.";
  const curves = fits
    .filter(({ detail }) => detail.curves.length > 0)
    .map(({ group, detail }): Figure => ({
      ...curveFigure(curve, detail.curves, caption),
      title: group ?? undefined,
    }));
  return {
    headline: effectsHeadline(fits, { level, ratio }),
    figures: [forestFigure(fits, { level, ratio }), ...curves, ...checkFigures(fits, assumption)],
  };
}
