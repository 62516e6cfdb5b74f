// The sieve maximum likelihood estimate of `repeated-status` (Liang et al. 2017, section 2). Its
// variance is the inverse of the information, a sandwich by subject, or the paper's: the inverse of
// minus the second differences of the profile likelihood.
import { sandwich } from "../../../inference/sandwich.ts";
import { negligibleGain } from "../../../model/finite-maximum.ts";
import { unboundedTerms } from "../../../model/inference/coefficients.ts";
import { submatrix } from "../../../numeric/linear/cross-products.ts";
import { invertSymmetric } from "../../../numeric/linear/dense.ts";
import { log, log1p } from "../../../numeric/math.ts";
import { type Maximum, maximise } from "../../../numeric/optimise/newton.ts";
import { quantileKnots } from "../../../numeric/probability/weighted-quantiles.ts";
import { BSplineBasis } from "../../../numeric/smoothing/bspline.ts";
import type { Support } from "../../../numeric/smoothing/kernel.ts";
import { addScaled, dot, pick, sum, tabulate, finiteRange } from "../../../numeric/vectors.ts";
import { RepeatedLikelihood, type RepeatedSample } from "./likelihood.ts";

export interface SieveFit extends Maximum {
  breaks: number[];
  degree: number;
  lower: Float64Array;
  upper: Float64Array;
  /** Covariates whose coefficient has no finite estimate. */
  unbounded: string[];
}

export function subjectCount({ subjects, weight }: RepeatedSample): number {
  return sum(subjects.map((rows) => weight[rows[0]]));
}

/** The ends of the support, and between them evenly spaced quantiles of the visit times. */
export function sieveBreaks(
  { stop, weight }: RepeatedSample,
  knots: number,
  [first, last]: Support,
): number[] {
  return [first, ...quantileKnots(stop, weight, knots, [first, finiteRange(stop)[1]]), last];
}

/**
 * A constant rate, without bounds: the start of every sieve, and a fit that bounds cannot keep from
 * showing separation.
 */
export function fitConstantRate(sample: RepeatedSample, support: Support): SieveFit {
  const { start, stop, event, weight, covariates } = sample;
  const lengths = stop.map((time, row) => time - start[row]);
  const meanLength = dot(weight, lengths) / sum(weight);
  const crude = log(-log1p(-dot(weight, event) / sum(weight)) / meanLength);
  return fitFrom(
    sample,
    new BSplineBasis(support, 0),
    [...covariates.columns.map(() => 0), crude],
    Infinity,
  );
}

/**
 * The paper bounds the splines' coefficients around 0. Around the constant log rate, the bound is
 * free of units.
 */
export function fitSieve(
  sample: RepeatedSample,
  breaks: number[],
  degree: number,
  constant: SieveFit,
): SieveFit {
  const basis = new BSplineBasis(breaks, degree);
  const start = [
    ...constant.parameters,
    ...Array<number>(basis.size - 1).fill(constant.parameters.at(-1)!),
  ];
  return fitFrom(sample, basis, start, 10 * log(log(Math.max(subjectCount(sample), 16))));
}

function fitFrom(
  sample: RepeatedSample,
  basis: BSplineBasis,
  start: number[],
  bound: number,
): SieveFit {
  const { names } = sample.covariates;
  const likelihood = new RepeatedLikelihood(sample, basis);
  const [lower, upper] = [-1, 1].map((sign) =>
    tabulate(start.length, (j) => start[j] + sign * (j < names.length ? Infinity : bound)),
  );
  const tolerance = negligibleGain(sample.weight);
  const maximum = maximise((parameters) => likelihood.at(parameters), start, {
    tolerance,
    lower,
    upper,
  });
  const unbounded = maximum.converged ? unboundedTerms(names, maximum.step) : [];
  const converged = maximum.converged && unbounded.length === 0;
  return {
    ...maximum,
    converged,
    breaks: [...basis.breaks],
    degree: basis.degree,
    lower,
    upper,
    unbounded,
  };
}

/**
 * Parameters that are not held at a bound, nor so far out that the likelihood no longer feels them.
 */
export function freeParameters(
  { parameters, lower, upper, information }: SieveFit,
  weight: Float64Array,
): number[] {
  const size = parameters.length;
  const felt = (j: number): boolean => information[j * size + j] > 1e3 * negligibleGain(weight);
  return [...parameters.keys()].filter(
    (j) =>
      lower[j] === -Infinity || (parameters[j] > lower[j] && parameters[j] < upper[j] && felt(j)),
  );
}

/** The covariance of the covariates' coefficients; undefined where it is singular. */
type Variance = (
  likelihood: RepeatedLikelihood,
  fit: SieveFit,
  step: number,
) => Float64Array | undefined;

/** The covariance of all parameters, with 0 for those that are not free. */
export function wholeCovariance(
  likelihood: RepeatedLikelihood,
  fit: SieveFit,
  robust: boolean,
): Float64Array | undefined {
  const { size, sample } = likelihood;
  const free = freeParameters(fit, sample.weight);
  let ofFree = invertSymmetric(submatrix(fit.information, size, free), free.length);
  if (!ofFree) return undefined;
  if (robust) {
    const scores: Float64Array[] = [];
    likelihood.at(fit.parameters, (_row, _mean, score) => scores.push(pick(score, free)));
    ofFree = sandwich(ofFree, subjectScores(sample.subjects, sample.weight, scores), free.length);
  }
  const whole = new Float64Array(size * size);
  free.forEach((j, a) =>
    free.forEach((k, b) => (whole[j * size + k] = ofFree[a * free.length + b])),
  );
  return whole;
}

function fromInformation(
  likelihood: RepeatedLikelihood,
  fit: SieveFit,
  robust: boolean,
): Float64Array | undefined {
  const whole = wholeCovariance(likelihood, fit, robust);
  return whole && submatrix(whole, likelihood.size, [...likelihood.sample.covariates.names.keys()]);
}

/** Each subject's total, scaled so that its square counts as often as the subject does. */
export function subjectScores(
  subjects: number[][],
  weight: Float64Array,
  scores: Float64Array[],
): Float64Array[] {
  return subjects.map((rows) => {
    const total = new Float64Array(scores[0].length);
    for (const row of rows) addScaled(total, Math.sqrt(weight[row]), scores[row]);
    return total;
  });
}

/**
 * Forward differences of the profile likelihood, with steps of `step` / sqrt(n) in the data's own
 * units.
 */
const fromProfile: Variance = (likelihood, fit, step) => {
  const { sample } = likelihood;
  const steps = sample.covariates.scale.map(
    (scale) => (scale * step) / Math.sqrt(subjectCount(sample)),
  );
  const size = steps.length;
  const splines = [...fit.parameters.keys()].slice(size);
  const profile = (...moved: number[]): number => {
    const parameters = fit.parameters.slice();
    for (const j of moved) parameters[j] += steps[j];
    const { value, converged } = maximise(
      (coefficients) => {
        parameters.set(coefficients, size);
        const { value, gradient, information } = likelihood.at(parameters);
        return {
          value,
          gradient: gradient.subarray(size),
          information: submatrix(information, likelihood.size, splines),
        };
      },
      fit.parameters.subarray(size),
      {
        tolerance: negligibleGain(sample.weight),
        lower: fit.lower.subarray(size),
        upper: fit.upper.subarray(size),
      },
    );
    return converged ? value : NaN;
  };
  const single = steps.map((_, j) => profile(j));
  const information = new Float64Array(size * size);
  for (let j = 0; j < size; j++)
    for (let k = 0; k <= j; k++)
      information[j * size + k] =
        (single[j] + single[k] - profile(j, k) - fit.value) / (steps[j] * steps[k]);
  return invertSymmetric(information, size);
};

export const SIEVE_VARIANCES = {
  information: (likelihood, fit) => fromInformation(likelihood, fit, false),
  robust: (likelihood, fit) => fromInformation(likelihood, fit, true),
  profile: fromProfile,
} satisfies Record<string, Variance>;
