// From the fits of `piecewise-exponential` to its rows, warnings and plots.
import type { Intervals } from "../../../data/shapes/ends.ts";
import {
  coefficientRows,
  jointRows,
  ratioRows,
  unboundedWarning,
  waldStatistic,
} from "../../../model/inference/coefficients.ts";
import { noFit } from "../../../model/inference/no-fit.ts";
import { checkLayers, npmleLayers } from "../../../model/reporting/model-check.ts";
import { type CurveDetail, MOST_CURVES } from "../../../model/reporting/presenting.ts";
import type { PredictionOptions } from "../../../model/reporting/step-predictions.ts";
import type { Predictors } from "../../../model/sample.ts";
import { linearPredictor } from "../../../model/terms/covariates.ts";
import { valuesAtZero, valuesOfRow } from "../../../model/terms/profiles.ts";
import { type Imputation, impute } from "../../../npmle/imputed.ts";
import { square } from "../../../numeric/math.ts";
import { maximise } from "../../../numeric/optimise/newton.ts";
import { criticalValue } from "../../../numeric/probability/distributions.ts";
import { finiteRange, grid, sum } from "../../../numeric/vectors.ts";
import type { Layer } from "../../../results/figure.ts";
import type { Fit } from "../../../results/fit.ts";
import { formatValue, listOf, plural } from "../../../text.ts";
import { automaticCuts, mergedCuts } from "./cuts.ts";
import {
  type PiecewiseFit,
  type RegressionMaximum,
  finalGain,
  fitPiecewise,
  regressionMaximum,
} from "./fit.ts";
import { TIES, partialLikelihood } from "./partial-likelihood.ts";
import { PiecewiseRows } from "./rows.ts";

const STILL_RISING =
  "The likelihood was still rising, as when a group's events all come before another's. Use fewer pieces or covariates.";

interface Options extends PredictionOptions {
  pieces: number | number[];
  merge: boolean;
  ties: keyof typeof TIES;
  interval: "wald" | "none";
}

type Sample = Intervals & Predictors;

type Result = Fit<CurveDetail>;

export const PIECEWISE_MODELS = {
  full: (sample, options) => piecewiseResult(sample, options, false),
  approximate: (sample, options) => piecewiseResult(sample, options, true),
  midpoint: (sample, options) => coxResult(sample, options, "midpoint"),
  "right-end": (sample, options) => coxResult(sample, options, "right-end"),
} satisfies Record<string, (sample: Sample, options: Options) => Result>;

function coxResult(sample: Sample, options: Options, rule: Imputation): Result {
  const { weight, covariates } = sample;
  const count = covariates.names.length;
  const likelihood = partialLikelihood(impute(sample, rule), covariates.columns, options.ties);
  const found = maximise(likelihood, new Float64Array(count), { tolerance: finalGain(weight) });
  return effectsResult(
    sample,
    asAsked(regressionMaximum(found, count, sum(weight)), options),
    options,
  );
}

function piecewiseResult(sample: Sample, options: Options, approximate: boolean): Result {
  const { columns, names } = sample.covariates;
  const last = finiteRange(sample.left, sample.right)[1];
  const given =
    typeof options.pieces === "number"
      ? automaticCuts(sample, options.pieces, last)
      : options.pieces;
  const fitTo = (cuts: number[]): PiecewiseFit => fitPiecewise(sample, columns, cuts, approximate);
  const loglikOf = (cuts: number[]): number => {
    const { loglik, converged } = fitTo(cuts);
    return converged ? loglik : NaN;
  };
  const usable = given.filter((cut) => cut < last);
  const cuts = options.merge ? mergedCuts(usable, loglikOf, square(criticalValue(0.95))) : usable;
  const fit = asAsked(fitTo(cuts), options);
  const result = effectsResult(sample, fit, options);
  if (!fit.converged) return result;

  const rows = new PiecewiseRows(fit, options.level);
  const predicts = names.length === 0 || options.at !== undefined || options.profiles !== undefined;
  const estimates = [
    ...result.estimates,
    ...rows.rates(valuesAtZero(sample.covariates)),
    ...(predicts ? sample.targets : []).flatMap((target) => [
      ...rows.quantiles(target, options.quantiles),
      ...rows.curve(target, options.curve, options.at ?? grid(0, last, 20)),
    ]),
  ];
  const warnings = piecewiseWarnings(fit, given.slice(usable.length));
  return {
    ...result,
    estimates,
    warnings,
    detail: () => plots(sample, fit, rows, options.curve, last),
  };
}

function effectsResult(
  { covariates, weight }: Sample,
  fit: RegressionMaximum,
  { level }: Options,
): Result {
  const { names } = covariates;
  const n = sum(weight);
  const { loglik, converged, iterations, unbounded } = fit;
  if (!converged) {
    const warning =
      unbounded.length > 0 ? unboundedWarning(unbounded.map((j) => names[j])) : STILL_RISING;
    return { ...noFit(names, n, warning), loglik, iterations };
  }
  const coefficients = coefficientRows(covariates, fit, level);
  const joint = fit.covariance ? jointRows(covariates, (chosen) => waldStatistic(fit, chosen)) : [];
  const estimates = [...coefficients, ...ratioRows(coefficients, "hazard_ratio"), ...joint];
  return {
    n,
    loglik,
    iterations,
    converged,
    estimates,
    detail: () => ({ names, curves: [], check: [] }),
  };
}

/** The fit, with its covariance only if `interval` asks for limits. */
function asAsked<Found extends RegressionMaximum>(fit: Found, { interval }: Options): Found {
  return interval === "none" ? { ...fit, covariance: undefined } : fit;
}

function piecewiseWarnings({ horizon, separable }: PiecewiseFit, unused: number[]): string[] {
  const warnings: string[] = [];
  if (unused.length > 0)
    warnings.push(
      `The data end before ${plural(unused.length, "cut")}, which the fit leaves out: ${listOf(unused.map(formatValue))}.`,
    );
  if (horizon < Infinity)
    warnings.push(
      `Nobody is known to be free of the event after ${formatValue(horizon)}, so the rate from then on is infinite.`,
    );
  if (!separable) {
    warnings.push(
      "The visit times cannot tell all the pieces apart, so other rates fit as well as these, and rates and curves have no limits. The coefficients stand. Use fewer pieces, or cut at visit times.",
    );
  }
  return warnings;
}

function plots(
  sample: Sample,
  fit: PiecewiseFit,
  rows: PiecewiseRows,
  term: Options["curve"],
  last: number,
): CurveDetail {
  const { covariates, targets, weight } = sample;
  const { names } = covariates;
  const x = [...fit.starts, ...grid(0, last, 60)].sort((a, b) => a - b);
  const curves = targets.slice(0, MOST_CURVES).flatMap((target): Layer[] => {
    const points = rows.curve(target, term, x);
    const column = (key: "estimate" | "lower" | "upper"): number[] =>
      points.map((point) => point[key] ?? NaN);
    const series = target.label ?? "Fit";
    return [
      { mark: "band", series, x, low: column("lower"), high: column("upper") },
      { mark: "line", series, x, y: column("estimate") },
    ];
  });
  if (names.length === 0)
    return { names, curves: [...npmleLayers(sample, last, "NPMLE", term), ...curves], check: [] };
  const predictor = linearPredictor(covariates, fit.parameters, new Float64Array(weight.length));
  const check = checkLayers(sample, predictor, (row) => {
    const subject = { label: null, values: valuesOfRow(covariates, row) };
    return (time) => rows.curve(subject, "cdf", [time])[0].estimate!;
  });
  return { names, curves, check };
}
