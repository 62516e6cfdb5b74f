// From the data to the rows of `cox` and `proportional-odds`.
import { linearPredictor } from "../../data/shapes/covariates.ts";
import type { Link } from "../../numeric/links.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { dot, sum } from "../../numeric/vectors.ts";
import { type Rounds, once } from "../../study/rounds.ts";
import { formatNumber, listOf } from "../../text.ts";
import type { StepCdf } from "../curves/step-cdf.ts";
import type { Fit } from "../method.ts";
import { type Ratio, chiSquareRow, ratioRows, unboundedWarning } from "./coefficients.ts";
import { checkLayers } from "./model-check.ts";
import { type Subjects, bootstrapCoefficients } from "./resampling.ts";
import type { Target } from "./sample.ts";
import {
  type PredictionOptions,
  type StepDetail,
  baselineRows,
  predictionLayers,
  predictionRows,
} from "./step-predictions.ts";
import { type TransformationFit, fitTransformation } from "./transformation-fit.ts";
import {
  type InferenceOptions,
  type Sample,
  VARIANCES,
  driftStatistic,
  inferenceRows,
} from "./transformation-inference.ts";
import { TransformationLikelihood } from "./transformation-likelihood.ts";
import { ProfileLikelihood } from "./transformation-profile.ts";

export interface Model {
  link: Link;
  ratio: Ratio;
  assumption: string;
}

interface Options extends InferenceOptions, PredictionOptions {
  variance?: keyof typeof VARIANCES;
  replicates: number;
}

export function* analyse(model: Model, sample: Sample, options: Options): Rounds<Fit<StepDetail>> {
  const { covariates, clusters, strata } = sample;
  const { names } = covariates;
  const variance =
    options.interval === "none" ? undefined : (options.variance ?? (clusters ? "robust" : "information"));
  const likelihood = new TransformationLikelihood(sample, model.link);
  const { fit, drift, covariance } = yield* once(() => {
    const { information, ...fit } = fitTransformation(likelihood);
    if (!fit.converged) return { fit };
    const solution = { sample, likelihood, fit, information };
    const drift = clusters ? undefined : driftStatistic(solution);
    return { fit, drift, covariance: variance && VARIANCES[variance](solution) };
  });
  const diagnostics = {
    n: sum(sample.weight),
    loglik: fit.loglik,
    iterations: fit.iterations,
    converged: fit.converged,
  };
  if (!fit.converged) {
    const warnings = fit.unbounded.length > 0 ? [unboundedWarning(fit.unbounded.map((j) => names[j]))] : [];
    return {
      ...diagnostics,
      estimates: names.map((term) => ({ term })),
      warnings,
      detail: () => ({ names, curves: [], check: [] }),
    };
  }

  const refit = (resample: Subjects): Float64Array | undefined => {
    const { converged, coefficients } = fitTransformation(new TransformationLikelihood(resample, model.link));
    return converged ? coefficients : undefined;
  };
  const { warnings, summary } =
    variance === "bootstrap"
      ? yield* bootstrapCoefficients(sample, options.replicates, refit)
      : { summary: covariance, warnings: [] };
  const fitted = { parameters: fit.coefficients, covariance: summary };
  const { coefficients, others } = inferenceRows(
    sample,
    fitted,
    () => new ProfileLikelihood(likelihood, fit),
    options,
  );
  const open = coefficients.filter(({ lower, upper }) => variance && !Number.isFinite(lower! + upper!));
  if (open.length > 0)
    warnings.push(`Not every limit could be found for ${listOf(open.map(({ term }) => `"${term}"`))}.`);
  const proportionality = drift === undefined ? [] : [chiSquareRow("proportionality", drift, names.length)];
  for (const { p } of proportionality.filter(({ p }) => p! < 0.005))
    warnings.push(
      `The data contradict ${model.assumption} (p = ${formatNumber(p, 2)}): an effect seems to change with time. Consider strata, or another model.`,
    );

  const curveOf = ({ values, stratum }: Omit<Target, "label">): StepCdf =>
    predictedCdf(likelihood, fit, stratum, dot(values, fit.coefficients), sample.origin);
  const atZero = covariates.centre.map((centre, j) => -centre / covariates.scale[j]);
  const estimates = [
    ...coefficients,
    ...ratioRows(coefficients, model.ratio),
    ...others,
    ...proportionality,
    ...predictionRows(sample.targets, curveOf, options),
    ...(strata?.levels ?? [null]).flatMap((label, stratum) =>
      baselineRows(curveOf({ values: atZero, stratum }), label),
    ),
  ];
  const detail = (): StepDetail => {
    const predictor = linearPredictor(covariates, fit.coefficients, new Float64Array(sample.weight.length));
    const check = checkLayers(sample, predictor, (row) => {
      const stratum = likelihood.strata[strata?.codes[row] ?? 0];
      const index = likelihood.within(fit.baseline, stratum);
      return (time) => {
        const passed = countAtMost(stratum.cells.to, time);
        return passed === 0 ? 0 : model.link.cdf((index[passed - 1] ?? Infinity) + predictor[row]);
      };
    });
    return { names, curves: predictionLayers(sample, curveOf, options.curve), check };
  };
  return { ...diagnostics, estimates, warnings, detail };
}

function predictedCdf(
  likelihood: TransformationLikelihood,
  { baseline }: TransformationFit,
  code: number,
  effect: number,
  origin: number,
): StepCdf {
  const stratum = likelihood.strata[code];
  const { cells, from, to } = stratum.cells;
  const index = likelihood.within(baseline, stratum);
  const curve: StepCdf = { from: [], to: [], mass: [], cdf: [] };
  for (let k = 0, before = -Infinity; k < cells; k++) {
    const here = k < index.length ? index[k] : Infinity;
    if (here - before < 1e-10) continue;
    const cdf = likelihood.link.cdf(here + effect);
    curve.from.push(Math.max(from[k], origin));
    curve.to.push(to[k]);
    curve.mass.push(cdf - (curve.cdf.at(-1) ?? 0));
    curve.cdf.push(cdf);
    before = here;
  }
  return curve;
}
