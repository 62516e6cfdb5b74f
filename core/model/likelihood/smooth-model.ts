// What every model with a smooth baseline predicts and draws.
import type { Intervals } from "../../data/shapes/ends.ts";
import { finiteRange, grid } from "../../numeric/vectors.ts";
import type { Layer } from "../../results/figure.ts";
import type { Estimand, Model, Point } from "../fit.ts";
import { byDeltaMethod } from "../inference/estimands.ts";
import { checkLayers, npmleLayers } from "../reporting/model-check.ts";
import { type CurveDetail, MOST_CURVES } from "../reporting/presenting.ts";
import type { PredictionOptions } from "../reporting/step-predictions.ts";
import type { Predictors } from "../sample.ts";
import { linearPredictor } from "../terms/covariates.ts";
import { rowOf } from "../terms/profiles.ts";
import type { Likelihood } from "./likelihood.ts";
import { Predictions } from "./predictions.ts";

/** The intervals are what the plots compare the fit with. */
export type SmoothSample = Intervals & Predictors & { entry?: Float64Array };

/** `corners` are times at which the curves are drawn too, since they bend there. */
export function smoothPredictions(
  likelihood: Likelihood,
  sample: SmoothSample,
  options: PredictionOptions,
  corners: number[] = [],
): Pick<Model, "baseline" | "predictions" | "detail"> {
  const { covariates, targets, strata, weight } = sample;
  const { names } = covariates;
  const last = finiteRange(sample.left, sample.right)[1];

  function predictions({ parameters }: Point): Estimand[] {
    if (names.length > 0 && !options.at && !options.profiles) return [];
    const predict = new Predictions(likelihood, parameters);
    return targets.flatMap((target) => [
      ...options.quantiles.map((share) => predict.quantile(target, share)),
      ...(options.at ?? grid(0, last, 20)).map((time) =>
        predict.curve(target, options.curve, time),
      ),
    ]);
  }

  function detail({ parameters }: Point, covariance?: Float64Array): CurveDetail {
    const predict = new Predictions(likelihood, parameters);
    const x = [0, ...corners, ...grid(0, last, 60)].sort((a, b) => a - b);
    const curves = targets.slice(0, MOST_CURVES).flatMap((target): Layer[] => {
      const points = x.map((time) =>
        byDeltaMethod(predict.curve(target, options.curve, time), covariance, options.level),
      );
      const column = (key: "estimate" | "lower" | "upper"): number[] =>
        points.map((point) => point[key] ?? NaN);
      const series = target.label ?? "Fit";
      return [
        { mark: "band", series, x, low: column("lower"), high: column("upper") },
        { mark: "line", series, x, y: column("estimate") },
      ];
    });
    // The NPMLE knows neither covariates nor delayed entry.
    if (sample.entry) return { names, curves, check: [] };
    if (names.length === 0)
      return {
        names,
        curves: strata ? curves : [...npmleLayers(sample, last, "NPMLE", options.curve), ...curves],
        check: [],
      };
    const predictor = linearPredictor(covariates, parameters, new Float64Array(weight.length));
    const check = checkLayers(sample, predictor, (row) => {
      const subject = { ...rowOf(covariates, row), label: null, stratum: strata?.codes[row] ?? 0 };
      return (time) => predict.curve(subject, "cdf", time).row.estimate!;
    });
    return { names, curves, check };
  }

  return {
    baseline: ({ parameters }) => new Predictions(likelihood, parameters).baseline(sample),
    predictions,
    detail,
  };
}
