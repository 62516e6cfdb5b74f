// A score test of a parametric family, against laws of another skewness: the index z becomes
// z + skew * tanh(z / 2)^2.
import { LogTerm } from "../../../laws/links.ts";
import type { Likelihood } from "../../../model/likelihood/likelihood.ts";
import { logTerm } from "../../../model/likelihood/linear.ts";
import { Locals } from "../../../model/likelihood/locals.ts";
import { cholesky, solveCholesky } from "../../../numeric/linear/cholesky.ts";
import { weightedDot } from "../../../numeric/linear/cross-products.ts";
import { tanh } from "../../../numeric/math.ts";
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
