import { invertSymmetric } from "../../numeric/cholesky.ts";
import { bilinear } from "../../numeric/cross-products.ts";
import { Jet } from "../../numeric/jet.ts";
import { clamp, tanh } from "../../numeric/math.ts";
import { type Derivatives, maximise } from "../../numeric/newton.ts";
import { dot } from "../../numeric/vectors.ts";
import { FAMILIES, MODELS, type SubjectLaw } from "./families.ts";
import { LAST_STEPS, isSettled, negligibleGain, reachOf, stillMoving } from "./finite-maximum.ts";
import { type Curve, type ParametricData, ParametricLikelihood } from "./parametric-likelihood.ts";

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
  const falling = (parameters: Float64Array): number[] => shapes.filter((j) => !(parameters[j] > 0));
  // Current status data have a likelihood even where the curve falls, and a maximum there says that it would.
  const objective = (parameters: Float64Array): Derivatives => {
    const here = likelihood.derivatives(parameters);
    return data.entry && falling(parameters).length > 0 ? { ...here, value: -Infinity } : here;
  };

  let found = maximise(objective, start, { tolerance: negligibleGain(data.weight) });
  let { iterations } = found;
  const levelled = found.converged;
  for (let more = 0; levelled && more < LAST_STEPS && !isSettled(found.step, reach); more++, iterations++)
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
  return fitParametric(data, "exponential").unbounded.filter((j) => j < data.covariates!.columns.length);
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

/**
 * A score statistic, on one degree of freedom, against laws that bend away from the family: the index z becomes
 * z + bend * tanh(z / 2)^2, which changes its skewness. NaN where the data cannot tell.
 */
export function familyStatistic({ likelihood, parameters, covariance, loglik }: ParametricFit): number {
  const { data, family, action } = likelihood;
  const step = 1e-3;
  const [up, down] = [step, -step].map((bend) =>
    new ParametricLikelihood(data, family, action, (law) => bent(law, bend)).derivatives(parameters),
  );
  const score = (up.value - down.value) / (2 * step);
  const own = (2 * loglik - up.value - down.value) / (step * step);
  const shared = up.gradient.map((slope, j) => (slope - down.gradient[j]) / (2 * step));
  const information = own - bilinear(shared, covariance!, shared);
  return information > 1e-4 * Math.abs(own) ? (score * score) / information : NaN;
}

function bent(law: Curve, bend: number): Curve {
  const squashed = (z: Jet): Jet => {
    const value = tanh(z.value / 2);
    const slope = (1 - value * value) / 2;
    return z.through({ value, slope, bend: -value * slope });
  };
  return {
    link: law.link,
    index(y) {
      const z = law.index(y);
      const s = squashed(z);
      return z.plus(s.times(s), bend);
    },
    logSlope(y) {
      const s = squashed(law.index(y));
      const derivative = s.plus(s.times(s).times(s), -1);
      return law.logSlope(y).plus(derivative.scaled(bend, 1).log());
    },
  };
}
