// Predictions of a model whose baseline is a step function. The baseline converges more slowly than the coefficients,
// and not to a normal law, so they have no Wald limits.
import type { Intervals } from "../../data/shapes/ends.ts";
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
import type { Finding } from "../../results/rows.ts";
import type { Estimand } from "../fit.ts";
import type { Predictors, Target } from "../sample.ts";
import { linearPredictor } from "../terms/covariates.ts";
import { type Subject, rowAtZero, rowOf } from "../terms/profiles.ts";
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
  given?: number;
  rmst?: number;
  effectPieces?: number[];
  quantileInterval?: "inverted" | "delta";
}

/** A fitted model: the distribution of any subject's event time. */
export type CurveOf = (subject: Subject) => StepCdf;

/** Each has the least and the largest value that it takes, wherever in its interval a mass lies. */
export function stepPredictions(
  targets: Target[],
  curveOf: CurveOf,
  options: PredictionOptions,
): Estimand[] {
  return (options.at || options.profiles || options.given !== undefined ? targets : []).flatMap(
    (target) => {
      const [series, curve] = [target.label, curveOf(target)];
      const quantiles = options.quantiles.map((at): Estimand => {
        const [from, to] = quantileRange(curve, at);
        return {
          row: { term: "quantile", series, at, from, to, estimate: from === to ? to : null },
          range: [from, to],
        };
      });
      const points = (options.at ?? curve.to.filter(Number.isFinite)).map((at): Estimand => {
        const estimate = cdfAt(curve, at);
        const highest = isUndetermined(curve, at) ? curve.cdf[countAtMost(curve.to, at)] : estimate;
        return { row: { term: "cdf", series, at, estimate }, range: [estimate, highest] };
      });
      return [...quantiles, ...points];
    },
  );
}

/** Each stratum's curve with every covariate at 0. */
export function baselineRows({ covariates, strata }: Predictors, curveOf: CurveOf): Finding[] {
  return (strata?.levels ?? [null]).flatMap((series, stratum) => {
    const { from, to, cdf } = curveOf({ ...rowAtZero(covariates), stratum });
    return cdf.map((estimate, k) => ({
      term: "baseline_cdf",
      series,
      from: from[k],
      to: to[k],
      estimate,
    }));
  });
}

export function stepDetail(
  sample: Intervals & Predictors,
  coefficients: Float64Array,
  curveOf: CurveOf,
  term: "cdf" | "survival",
  checked = true,
): CurveDetail {
  const { left, right, covariates, strata, targets } = sample;
  const last = finiteRange(left, right, [0])[1];
  const curves = targets
    .slice(0, MOST_CURVES)
    .flatMap((target) => stepLayers(curveOf(target), last, target.label ?? undefined, term));
  if (!checked || covariates.names.length === 0)
    return { names: covariates.names, curves, check: [] };
  const predictor = linearPredictor(covariates, coefficients, new Float64Array(left.length));
  const check = checkLayers(sample, predictor, (row) => {
    const curve = curveOf({
      ...rowOf(covariates, row),
      stratum: strata?.codes[row] ?? 0,
    });
    return (time) => cdfAt(curve, time);
  });
  return { names: covariates.names, curves, check };
}
