// Predictions of a model whose baseline is a step function. The baseline converges more slowly than the coefficients,
// and not to a normal law, so they have no Wald limits.
import type { Intervals } from "../../data/shapes/ends.ts";
import { type Bounds, percentiles } from "../../inference/limits.ts";
import {
  type StepCdf,
  cdfAt,
  isUndetermined,
  quantileRange,
  stepLayers,
} from "../../npmle/step-cdf.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { finiteRange } from "../../numeric/vectors.ts";
import { at } from "../../options/common.ts";
import { asCurve } from "../../results/presenting.ts";
import type { Finding } from "../../results/rows.ts";
import type { Predictors, Target } from "../sample.ts";
import { linearPredictor } from "../terms/covariates.ts";
import { valuesAtZero, valuesOfRow } from "../terms/profiles.ts";
import { checkLayers } from "./model-check.ts";
import { type CurveDetail, MOST_CURVES } from "./presenting.ts";

export const STEP_CAPTION =
  "Predicted curves; other covariates are at their means or reference levels. Inside a shaded box the data do not say where a curve runs.";

export const predictionTimes = at.describe(
  "Where each profile's curve is reported; by default at the right end of each support interval.",
);

export interface PredictionOptions {
  at?: number[];
  profiles?: unknown[];
  curve: "cdf" | "survival";
  quantiles: number[];
  level: number;
}

/** A fitted model: the distribution of any subject's event time. */
export type CurveOf = (subject: Omit<Target, "label">) => StepCdf;

function predicted(targets: Target[], { at, profiles }: PredictionOptions): Target[] {
  return at || profiles ? targets : [];
}

/** `limits` are those of `predictionLimits`, which need `at`. */
export function predictionRows(
  { targets, covariates, strata }: Predictors,
  curveOf: CurveOf,
  options: PredictionOptions,
  limits: (Bounds | null)[] = [],
): Finding[] {
  const pending = limits.values();
  const predictions = predicted(targets, options).flatMap((target) => {
    const [series, curve] = [target.label, curveOf(target)];
    const quantiles = options.quantiles.map((at) => {
      const [from, to] = quantileRange(curve, at);
      return {
        term: "quantile",
        series,
        at,
        from,
        to,
        estimate: from === to ? to : null,
        ...pending.next().value,
      };
    });
    const points = (options.at ?? curve.to.filter(Number.isFinite)).map((at) =>
      asCurve(options.curve, {
        series,
        at,
        estimate: cdfAt(curve, at),
        ...pending.next().value,
      }),
    );
    return [...quantiles, ...points];
  });
  const baselines = (strata?.levels ?? [null]).flatMap((series, stratum) => {
    const { from, to, cdf } = curveOf({ values: valuesAtZero(covariates), stratum });
    return cdf.map((estimate, k) => ({
      term: "baseline_cdf",
      series,
      from: from[k],
      to: to[k],
      estimate,
    }));
  });
  return [...predictions, ...baselines];
}

/** The least and the largest value of each quantile, and of the curve at each of `at`, wherever in its interval a mass lies. */
export function predictionRanges(
  targets: Target[],
  curveOf: CurveOf,
  options: PredictionOptions,
): number[] {
  return predicted(targets, options).flatMap((target) => {
    const curve = curveOf(target);
    const highest = (time: number): number =>
      isUndetermined(curve, time) ? curve.cdf[countAtMost(curve.to, time)] : cdfAt(curve, time);
    return [
      ...options.quantiles.flatMap((probability) => quantileRange(curve, probability)),
      ...(options.at ?? []).flatMap((time) => [cdfAt(curve, time), highest(time)]),
    ];
  });
}

/** Percentiles of the resamples' `predictionRanges`. Limits without width would pass for certainty, so there are none. */
export function predictionLimits(columns: Float64Array[], level: number): (Bounds | null)[] {
  return Array.from({ length: columns.length / 2 }, (_, k) => {
    const { lower } = percentiles(columns[2 * k], level);
    const { upper } = percentiles(columns[2 * k + 1], level);
    return lower < upper ? { lower, upper } : null;
  });
}

export function stepDetail(
  sample: Intervals & Predictors,
  coefficients: Float64Array,
  curveOf: CurveOf,
  term: "cdf" | "survival",
): CurveDetail {
  const { left, right, covariates, strata, targets } = sample;
  const last = finiteRange(left, right, [0])[1];
  const curves = targets
    .slice(0, MOST_CURVES)
    .flatMap((target) => stepLayers(curveOf(target), last, target.label ?? undefined, term));
  const predictor = linearPredictor(covariates, coefficients, new Float64Array(left.length));
  const check = checkLayers(sample, predictor, (row) => {
    const curve = curveOf({
      values: valuesOfRow(covariates, row),
      stratum: strata?.codes[row] ?? 0,
    });
    return (time) => cdfAt(curve, time);
  });
  return { names: covariates.names, curves, check };
}
