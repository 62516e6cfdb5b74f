// From the data to the rows of `cox` and `proportional-odds`.
import { type Bootstrap, bootstrap, covarianceOf } from "../../inference/bootstrap.ts";
import { type Bounds, fewResamplesWarnings } from "../../inference/limits.ts";
import type { Link } from "../../laws/links.ts";
import type { StepCdf } from "../../npmle/step-cdf.ts";
import type { Random } from "../../numeric/probability/random.ts";
import { dot, sum } from "../../numeric/vectors.ts";
import type { Fit } from "../../results/fit.ts";
import { thinned } from "../../results/presenting.ts";
import { type Rounds, once } from "../../rounds/rounds.ts";
import { formatNumber, listOf } from "../../text.ts";
import {
  type Ratio,
  chiSquareRow,
  ratioRows,
  unboundedWarning,
} from "../inference/coefficients.ts";
import { noFit } from "../inference/no-fit.ts";
import { subjectResampler } from "../inference/resampling.ts";
import type { CurveDetail } from "../reporting/presenting.ts";
import {
  type CurveOf,
  type PredictionOptions,
  predictionLimits,
  predictionRanges,
  predictionRows,
  stepDetail,
} from "../reporting/step-predictions.ts";
import { fitTransformation } from "./fit.ts";
import {
  type InferenceOptions,
  type Sample,
  VARIANCES,
  driftStatistic,
  inferenceRows,
} from "./inference.ts";
import { type Point, TransformationLikelihood } from "./likelihood.ts";
import { ProfileLikelihood } from "./profile.ts";

/** The test of proportionality rejects too often, so only a p-value below this is warned of. */
export const CONTRADICTED = 0.005;

const ROUGH_LIMITS =
  "The limits of curves and quantiles are rough: where visit times vary, theory does not back the bootstrap of a step curve. In simulations, 95% limits covered 87% to 97% of the time, and as little as 82% near the last visits.";

export interface Model {
  link: Link;
  ratio: Ratio;
  assumption: string;
}

interface Options extends InferenceOptions, PredictionOptions {
  variance?: keyof typeof VARIANCES;
  replicates: number;
}

interface Spread {
  covariance?: Float64Array;
  /** Of the predictions. */
  limits?: (Bounds | null)[];
}

export function* analyse(model: Model, sample: Sample, options: Options): Rounds<Fit<CurveDetail>> {
  const { clusters } = sample;
  const { names } = sample.covariates;
  const n = sum(sample.weight);
  const variance =
    options.interval === "none"
      ? undefined
      : (options.variance ?? (clusters ? "robust" : "information"));
  const likelihood = new TransformationLikelihood(sample, model.link);
  const { fit, drift, covariance } = yield* once(() => {
    const { information, ...fit } = fitTransformation(likelihood);
    if (!fit.converged) return { fit };
    const solution = { sample, likelihood, fit, information };
    const drift = clusters ? undefined : driftStatistic(solution);
    return { fit, drift, covariance: variance && VARIANCES[variance](solution) };
  });
  const { loglik, iterations, converged } = fit;
  if (!converged) {
    const warnings =
      fit.unbounded.length > 0 ? [unboundedWarning(fit.unbounded.map((j) => names[j]))] : [];
    return { ...noFit(names, n, ...warnings), loglik, iterations };
  }

  const curveOf = fittedCurves(likelihood, fit, sample.origin);
  if (variance === "bootstrap" && options.profiles && !options.at) {
    const steps = new Set(
      sample.targets.flatMap((target) => curveOf(target).to.filter(Number.isFinite)),
    );
    options = { ...options, at: thinned([...steps].sort((a, b) => a - b)) };
  }
  const { summary: spread, warnings }: Bootstrap<Spread> =
    variance === "bootstrap"
      ? yield* resampledSpread(model.link, sample, options)
      : { summary: { covariance }, warnings: [] };
  if (spread?.limits?.length)
    warnings.push(ROUGH_LIMITS, ...fewResamplesWarnings(options.replicates, options.level));
  const { coefficients, others } = inferenceRows(
    sample,
    { parameters: fit.coefficients, covariance: spread?.covariance },
    new ProfileLikelihood(likelihood, fit),
    options,
  );
  const open = coefficients.filter(
    ({ lower, upper }) => variance && !Number.isFinite(lower! + upper!),
  );
  if (open.length > 0)
    warnings.push(
      `Not every limit could be found for ${listOf(open.map(({ term }) => `"${term}"`))}.`,
    );
  if (drift !== undefined) {
    const row = chiSquareRow("proportionality", drift, names.length);
    others.push(row);
    if (row.p! < CONTRADICTED)
      warnings.push(
        `The data contradict ${model.assumption} (p = ${formatNumber(row.p, 2)}): an effect seems to change with time. Consider strata, or another model.`,
      );
  }

  const estimates = [
    ...coefficients,
    ...ratioRows(coefficients, model.ratio),
    ...others,
    ...predictionRows(sample, curveOf, options, spread?.limits),
  ];
  const detail = (): CurveDetail => stepDetail(sample, fit.coefficients, curveOf, options.curve);
  return { n, loglik, iterations, converged, estimates, warnings, detail };
}

/** A draw is the coefficients, then the ranges of the predictions. */
function resampledSpread(link: Link, sample: Sample, options: Options): Rounds<Bootstrap<Spread>> {
  const resample = subjectResampler(sample);
  const refit = (random: Random): Float64Array | undefined => {
    const likelihood = new TransformationLikelihood(resample(random), link);
    const fit = fitTransformation(likelihood);
    if (!fit.converged) return undefined;
    const ranges = predictionRanges(
      sample.targets,
      fittedCurves(likelihood, fit, sample.origin),
      options,
    );
    return Float64Array.from([...fit.coefficients, ...ranges]);
  };
  const count = sample.covariates.names.length;
  const summarise = (columns: Float64Array[]): Spread => ({
    covariance: covarianceOf(columns.slice(0, count)),
    limits: predictionLimits(columns.slice(count), options.level),
  });
  return bootstrap(options.replicates, refit, summarise, { blockSize: 10 });
}

function fittedCurves(
  likelihood: TransformationLikelihood,
  { coefficients, baseline }: Point,
  origin: number,
): CurveOf {
  return ({ values, stratum: code }) => {
    const stratum = likelihood.strata[code];
    const { cells, from, to } = stratum.cells;
    // A resample may miss a whole stratum, and then says nothing of its curve.
    if (cells === 0) return { from: [origin], to: [Infinity], mass: [1], cdf: [1] };
    const index = likelihood.within(baseline, stratum);
    const effect = dot(values, coefficients);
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
  };
}
