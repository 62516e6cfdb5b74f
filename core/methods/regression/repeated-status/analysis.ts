// From the data to the rows of `repeated-status`.
import {
  effectRows,
  toldApart,
  unboundedWarning,
  waldRow,
} from "../../../model/inference/coefficients.ts";
import { noFit } from "../../../model/inference/no-fit.ts";
import { rareLevelWarnings } from "../../../model/inference/variance.ts";
import { type CurveDetail, MOST_CURVES } from "../../../model/reporting/presenting.ts";
import { type Profile, rowAtZero } from "../../../model/terms/profiles.ts";
import { bilinear } from "../../../numeric/linear/cross-products.ts";
import { expm1, log } from "../../../numeric/math.ts";
import { BSplineBasis } from "../../../numeric/smoothing/bspline.ts";
import type { Support } from "../../../numeric/smoothing/kernel.ts";
import { dot, grid } from "../../../numeric/vectors.ts";
import type { Layer } from "../../../results/figure.ts";
import type { Fit } from "../../../results/fit.ts";
import { type Rounds, once } from "../../../rounds/rounds.ts";
import { formatNumber } from "../../../text.ts";
import {
  SIEVE_VARIANCES,
  type SieveFit,
  fitConstantRate,
  fitSieve,
  freeParameters,
  sieveBreaks,
  subjectCount,
  wholeCovariance,
} from "./fit.ts";
import { fitGee } from "./gee.ts";
import { RepeatedLikelihood, type RepeatedSample } from "./likelihood.ts";
import type { Options } from "./options.ts";
import {
  type RateCurve,
  calibrationLayers,
  curveRows,
  dependenceRows,
  firstEventRows,
  rateCurve,
} from "./result.ts";

const FEW_SUBJECTS = 30;
const BIC_KNOTS = [2, 3, 4, 5, 6, 7, 8, 9];

export type Sample = RepeatedSample & { targets: Profile[]; support: Support; points: number[] };

export function* analyseSieve(sample: Sample, options: Options): Rounds<Fit<CurveDetail>> {
  const { covariates, targets, points, support } = sample;
  const fit = yield* once(() => chooseSieve(sample, options));
  if (!fit.converged) return failed(sample, fit);
  const basis = new BSplineBasis(fit.breaks, fit.degree);
  const { covariance, usual, wholes, chance } = yield* once(() => {
    const likelihood = new RepeatedLikelihood(sample, basis);
    const chance = new Float64Array(sample.event.length);
    likelihood.at(fit.parameters, (row, mean) => (chance[row] = -expm1(-mean)));
    const covariance = SIEVE_VARIANCES[options.variance](likelihood, fit, options.step);
    const wholes = [false, true].flatMap(
      (robust) => wholeCovariance(likelihood, fit, robust) ?? [],
    );
    return { covariance, usual: SIEVE_VARIANCES.information(likelihood, fit), wholes, chance };
  });

  const size = covariates.names.length;
  const dependence = dependenceRows(sample, chance);
  const warnings = covariance
    ? []
    : ["The information is singular, so there are no standard errors. Try fewer `knots`."];
  if (freeParameters(fit, sample.weight).length < fit.parameters.length)
    warnings.push(
      "Over some of the time the data fit a rate of 0 or of infinity, so the baseline is at its bound there. Try fewer `knots`.",
    );
  if (options.variance === "robust") {
    const { subjects, weight } = sample;
    const units = { weight: Float64Array.from(subjects, ([row]) => weight[row]) };
    warnings.push(...rareLevelWarnings(covariates, units, (i) => subjects[i]));
    if (subjectCount(sample) < FEW_SUBJECTS)
      warnings.push(
        `With under ${FEW_SUBJECTS} subjects robust standard errors run small. Compare them with variance: information.`,
      );
  }
  const apart = (j: number): boolean =>
    Math.abs(Math.sqrt(covariance![j * (size + 1)] / usual![j * (size + 1)]) - 1) > 0.2;
  if (
    options.variance === "profile" &&
    covariance &&
    usual &&
    covariates.names.some((_, j) => apart(j))
  )
    warnings.push(
      "The profile standard errors differ from those of the information by over 20%. Lower `step`, or rescale the covariates.",
    );
  const dependent = dependence.filter(({ p }) => p! < 0.005);
  for (const { p } of dependent)
    warnings.push(
      `A subject's answers are more alike than the model allows (p = ${formatNumber(p, 2)}). That pulls the curves down, so they have no limits. It also pulls rate ratios towards 1${options.variance === "robust" ? "" : ", and makes standard errors too small unless you set variance: robust"}.`,
    );

  const covariances = dependent.length > 0 || options.interval === "none" ? [] : wholes;
  const curveOf = (values: Float64Array): RateCurve =>
    rateCurve(basis, { parameters: fit.parameters, covariances }, values, options.level);
  const atZero = rowAtZero(covariates).values;
  const shift = dot(atZero, fit.parameters);
  const predictions = (options.at || options.profiles ? targets : []).flatMap(
    ({ label, values }) => [
      ...firstEventRows(curveOf(values), basis, options.quantiles, label),
      ...curveRows(curveOf(values), points, "", label),
    ],
  );
  const estimates = [
    ...effectRows(
      covariates,
      { parameters: fit.parameters.subarray(0, size), covariance },
      options.level,
      "rate_ratio",
    ),
    ...dependence,
    { term: "bic", estimate: bic(sample, fit) },
    { term: "degree", estimate: fit.degree },
    ...fit.breaks.slice(1, -1).map((estimate, k) => ({ term: "knot", at: k + 1, estimate })),
    ...Array.from(fit.parameters.subarray(size), (value, k) => ({
      term: "spline",
      at: k + 1,
      estimate: value + shift,
    })),
    ...predictions,
    ...curveRows(curveOf(atZero), points, "baseline_", null),
  ];
  const detail = (): CurveDetail => {
    const x = [support[0], ...grid(...support, 100)];
    const curves = targets.slice(0, MOST_CURVES).map(({ label, values }): Layer => ({
      mark: "line",
      series: label ?? undefined,
      x,
      y: x.map(curveOf(values).mean),
    }));
    return { names: covariates.names, curves, check: calibrationLayers(sample, chance) };
  };
  return {
    n: subjectCount(sample),
    loglik: fit.value,
    iterations: fit.iterations,
    converged: true,
    estimates: toldApart(covariates.names, estimates),
    warnings,
    detail,
  };
}

export function* analyseGee(sample: Sample, { model, level }: Options): Rounds<Fit<CurveDetail>> {
  const { names } = sample.covariates;
  const fit = yield* once(() => fitGee(sample, model === "gee"));
  if (!fit.converged) return failed(sample, fit);
  const estimates = effectRows(sample.covariates, fit, level, "odds_ratio");
  if (model === "gee") {
    const atZero = [...rowAtZero(sample.covariates).values, 1];
    const se = fit.covariance && Math.sqrt(bilinear(atZero, fit.covariance, atZero));
    estimates.unshift(waldRow("intercept", dot(atZero, fit.parameters), se, level));
  }
  return {
    n: subjectCount(sample),
    iterations: fit.iterations,
    converged: true,
    estimates,
    detail: () => ({ names, curves: [], check: calibrationLayers(sample, fit.chance) }),
  };
}

function chooseSieve(sample: Sample, { knots, degree }: Options): SieveFit {
  const constant = fitConstantRate(sample, sample.support);
  if (!constant.converged) return constant;
  const fits = (degree ?? (knots === "bic" ? [1, 2] : [3])).flatMap((each) =>
    (knots === "bic" ? BIC_KNOTS : [knots]).map((count) =>
      fitSieve(sample, sieveBreaks(sample, count, sample.support), each, constant),
    ),
  );
  const score = (fit: SieveFit): number => (fit.converged ? bic(sample, fit) : Infinity);
  return fits.reduce((best, fit) => (score(fit) < score(best) ? fit : best));
}

function bic(sample: Sample, { value, parameters }: SieveFit): number {
  return parameters.length * log(subjectCount(sample)) - 2 * value;
}

function failed(sample: Sample, { unbounded }: { unbounded: string[] }): Fit<CurveDetail> {
  const warnings = unbounded.length > 0 ? [unboundedWarning(unbounded)] : [];
  return noFit(sample.covariates.names, subjectCount(sample), ...warnings);
}
