// A score test of a parametric family, against laws of another skewness: the index z becomes
// z + skew * tanh(z / 2)^2.
import { IndexLaw, type Law } from "../../../laws/law.ts";
import { LogTerm } from "../../../laws/links.ts";
import { negligibleGain } from "../../../model/finite-maximum.ts";
import type { ModelFit } from "../../../model/fit.ts";
import { correctedRatio } from "../../../model/inference/checks.ts";
import type { Likelihood } from "../../../model/likelihood/likelihood.ts";
import { logTerm } from "../../../model/likelihood/linear.ts";
import { type Contribution, Locals, derivativesOf } from "../../../model/likelihood/locals.ts";
import { logObserved } from "../../../model/observations/windows.ts";
import type { Jet } from "../../../numeric/jet.ts";
import { cholesky, solveCholesky } from "../../../numeric/linear/cholesky.ts";
import { weightedDot } from "../../../numeric/linear/cross-products.ts";
import { tanh } from "../../../numeric/math.ts";
import { maximise } from "../../../numeric/optimise/newton.ts";
import { dot, sum, tabulate } from "../../../numeric/vectors.ts";

/**
 * The statistic, on one degree of freedom; NaN where the data cannot tell. Its variance is what is
 * left of the subjects' scores for the skew after least squares on their other scores. The observed
 * information would often be near 0 by chance.
 */
export function familyStatistic(likelihood: Likelihood, parameters: Float64Array): number {
  const { weight } = likelihood.data;
  const size = parameters.length;
  const skews = tabulate(weight.length, skewScorer(likelihood, parameters));
  const { gradient: shared, information: products } = likelihood.derivatives(
    parameters,
    weight,
    skews,
  );
  const [total, squares] = [dot(skews, weight), weightedDot(skews, skews, weight)];
  const factor = cholesky(products, size);
  const residual = factor ? squares - dot(shared, solveCholesky(factor, shared)) : 0;
  const kept = 1 - size / sum(weight);
  return residual > 1e-6 * squares && kept > 0 ? (kept * total * total) / residual : NaN;
}

/** The derivative of a subject's log-likelihood in the skew, at 0. */
function skewScorer(likelihood: Likelihood, parameters: Float64Array): (i: number) => number {
  const { from, to, included } = likelihood.windows;
  const [locals, term] = [new Locals(parameters), new LogTerm()];
  const { link } = likelihood.lawOfSubject(locals, 0);
  const indexOf = likelihood.indexAt(parameters);
  const scoreOf = (i: number, start: number, end: number): number => {
    const y = start > -Infinity ? start : end;
    if (y === Infinity) return 0;
    const z = indexOf(i, y);
    const width = y < end && end < Infinity ? indexOf(i, end) - z : 0;
    const { slope, widthSlope } = logTerm(link, start, end, z, width, term);
    const first = tanh(z / 2);
    const shifted = slope * first * first;
    if (start === end) return shifted + first * (1 - first * first);
    if (width === 0) return shifted;
    const second = tanh((z + width) / 2);
    return shifted + widthSlope * (second * second - first * first);
  };
  return (i) =>
    scoreOf(i, from[i], to[i]) - (included ? scoreOf(i, included.from[i], included.to[i]) : 0);
}

/** Not far beyond this the index would fall, which current status data do not forbid. */
const MOST_SKEW = 1.5;

/** The likelihood ratio of the same larger model. */
export function familyRatio(likelihood: Likelihood, { point, loglik }: ModelFit): number {
  const { slots, windows, data } = likelihood;
  const contribution: Contribution = (locals, i) =>
    logObserved(
      windows,
      i,
      skewed(likelihood.lawOfSubject(locals, i), locals.parameter(slots.length)),
    );
  const larger = maximise(
    (parameters) => derivativesOf(contribution, parameters, data.weight),
    [...point.parameters, 0],
    {
      tolerance: 1e4 * negligibleGain(data.weight),
      maxIterations: 30,
      lower: [...slots.map(() => -Infinity), -MOST_SKEW],
      upper: [...slots.map(() => Infinity), MOST_SKEW],
    },
  );
  return correctedRatio(2 * (larger.value - loglik), slots.length + 1, data);
}

function skewed(law: Law, skew: Jet): Law {
  const term = new LogTerm();
  const halfTanh = (z: Jet): Jet => {
    const value = tanh(z.value / 2);
    const slope = (1 - value * value) / 2;
    return z.through({ value, slope, curvature: -value * slope });
  };
  return new IndexLaw(
    law.link,
    (y) => {
      const z = law.index(y);
      return z.plus(halfTanh(z).polynomial([0, 0, 1]).times(skew));
    },
    (y) => {
      const z = law.index(y);
      const own = law.logDensity(y).plus(z.through(law.link.density(z.value, term)), -1);
      return own.plus(halfTanh(z).polynomial([0, 1, 0, -1]).times(skew).scaled(1, 1).log());
    },
  );
}
