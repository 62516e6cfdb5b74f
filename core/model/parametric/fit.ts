import { FAMILIES, MODELS, type SubjectLaw } from "../../laws/families.ts";
import { Jet } from "../../numeric/jet.ts";
import { invertSymmetric } from "../../numeric/linear/cholesky.ts";
import { clamp } from "../../numeric/math.ts";
import { type Derivatives, maximise } from "../../numeric/optimise/newton.ts";
import { dot } from "../../numeric/vectors.ts";
import { LAST_STEPS, isSettled, negligibleGain, reachOf, stillMoving } from "../finite-maximum.ts";
import { type ParametricData, ParametricLikelihood } from "./likelihood.ts";

export interface ParametricFit {
  likelihood: ParametricLikelihood;
  parameters: Float64Array;
  /** The inverse of the observed information; none unless the fit converged. */
  covariance?: Float64Array;
  loglik: number;
  iterations: number;
  converged: boolean;
  /** The parameters that have no finite maximum. */
  unbounded: number[];
}

export function fitParametric(
  data: ParametricData,
  familyName: keyof typeof FAMILIES,
  modelName: keyof typeof MODELS = "aft",
): ParametricFit {
  const family = FAMILIES[familyName];
  const model = data.covariates?.columns.length ? modelName : "aft";
  const likelihood = new ParametricLikelihood(
    data,
    family,
    MODELS[model].action(family, data.strata?.levels.length ?? 1),
  );
  const { start, reach, shapes } = layOut(likelihood);
  const falling = (parameters: Float64Array): number[] =>
    shapes.filter((j) => !(parameters[j] > 0));
  // Current status data have a likelihood even where the curve falls, and a maximum there says that it would.
  const objective = (parameters: Float64Array): Derivatives => {
    const here = likelihood.derivatives(parameters);
    return data.entry && falling(parameters).length > 0 ? { ...here, value: -Infinity } : here;
  };

  let found = maximise(objective, start, { tolerance: negligibleGain(data.weight) });
  let { iterations } = found;
  const levelled = found.converged;
  for (
    let more = 0;
    levelled && more < LAST_STEPS && !isSettled(found.step, reach);
    more++, iterations++
  )
    found = maximise(objective, found.parameters, { tolerance: 0, maxIterations: 1 });

  const { parameters, value: loglik, step } = found;
  const covariance = invertSymmetric(found.information, likelihood.size);
  const settled = levelled && covariance !== undefined && isSettled(step, reach);
  const unbounded = settled ? falling(parameters) : stillMoving(step, reach);
  // Outside the family, an arm without events can be held at a finite coefficient by the baseline's shape alone.
  if (settled && model !== "aft" && !likelihood.action.shifts) unbounded.push(...separated(data));
  const converged = unbounded.length === 0;
  return {
    likelihood,
    parameters,
    loglik,
    iterations,
    converged,
    unbounded,
    covariance: converged ? covariance : undefined,
  };
}

/** The coefficients whose covariates part the events from the rest. */
function separated(data: ParametricData): number[] {
  return fitParametric(data, "exponential").unbounded.filter(
    (j) => j < data.covariates!.columns.length,
  );
}

/** The likelihood ratio statistic for the hypothesis that the chosen coefficients are 0; NaN if that has no maximum. */
export function ratioStatistic(
  { likelihood, loglik }: ParametricFit,
  chosen: number[],
  { family, model }: { family: keyof typeof FAMILIES; model: keyof typeof MODELS },
): number {
  const columns = likelihood.columns.filter((_, j) => !chosen.includes(j));
  const without = fitParametric({ ...likelihood.data, covariates: { columns } }, family, model);
  return without.converged ? Math.max(2 * (loglik - without.loglik), 0) : NaN;
}

/** Starting values; how far each parameter can move an index; and which parameters must be positive. */
function layOut(likelihood: ParametricLikelihood): {
  start: Float64Array;
  reach: Float64Array;
  shapes: number[];
} {
  const { family, times, size } = likelihood;
  const [start, reach] = [new Float64Array(size), new Float64Array(size).fill(1)];
  const shapes: number[] = [];
  reach.set(reachOf(likelihood.columns));
  for (let stratum = 0; stratum < likelihood.strata; stratum++) {
    const level = likelihood.levelOf(stratum);
    start[level] = family.link.quantile(clamp(times.share, 1e-6, 0.99));
    if (family.rigid || !family.linear) continue;
    start[level + 1] = Math.min(1 / times.spread, 8 / times.reach);
    reach[level + 1] = times.reach;
    shapes.push(level + 1);
  }
  return { start, reach, shapes };
}

/** The fitted law of a subject with this row of the design matrix. */
export function fittedLaw(
  { likelihood, parameters }: ParametricFit,
  row: ArrayLike<number> = [],
  stratum = 0,
): SubjectLaw {
  return likelihood.action.law(
    likelihood.baseline(parameters, stratum),
    Jet.variable("c", dot(row, parameters)),
  );
}
