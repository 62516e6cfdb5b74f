// A score test of a parametric family, against laws of another skewness: the index z becomes z + bend * tanh(z / 2)^2.
import { LogTerm } from "../../../laws/links.ts";
import type { ParametricFit } from "../../../model/parametric/fit.ts";
import { logTerm } from "../../../model/parametric/likelihood.ts";
import { ABOVE, BETWEEN, EXACT, UNSEEN } from "../../../model/parametric/log-times.ts";
import { Jet } from "../../../numeric/jet.ts";
import { cholesky, solveCholesky } from "../../../numeric/linear/cholesky.ts";
import { weightedDot } from "../../../numeric/linear/cross-products.ts";
import { tanh } from "../../../numeric/math.ts";
import { dot, sum } from "../../../numeric/vectors.ts";

/**
 * The statistic, on one degree of freedom; NaN where the data cannot tell. Its variance is what is left of the subjects'
 * scores for the bend after least squares on their other scores. The observed information would often be near 0 by chance.
 */
export function familyStatistic(fit: ParametricFit): number {
  const { likelihood, parameters } = fit;
  const { size, data } = likelihood;
  const bendScore = bendScorer(fit);
  const bends = new Float64Array(data.weight.length);
  // Summed like derivatives, these give the scores' products with the bend's score and with each other.
  const { gradient: shared, information: products } = likelihood.derivatives(
    parameters,
    (jet, i) => {
      const { a, b, c } = jet;
      bends[i] = bendScore(i);
      jet.a = a * bends[i];
      jet.b = b * bends[i];
      jet.c = c * bends[i];
      jet.aa = -a * a;
      jet.ab = -a * b;
      jet.ac = -a * c;
      jet.bb = -b * b;
      jet.bc = -b * c;
      jet.cc = -c * c;
    },
  );
  const [total, squares] = [dot(bends, data.weight), weightedDot(bends, bends, data.weight)];
  const factor = cholesky(products, size);
  const residual = factor ? squares - dot(shared, solveCholesky(factor, shared)) : 0;
  const kept = 1 - size / sum(data.weight);
  return residual > 1e-6 * squares && kept > 0 ? (kept * total * total) / residual : NaN;
}

/** The derivative of a subject's log-likelihood in the bend, at 0. */
function bendScorer({ likelihood, parameters }: ParametricFit): (i: number) => number {
  const { family, action, times, entry, codes, effect } = likelihood;
  const { link } = action.law(likelihood.baseline(parameters, 0), new Jet(0));
  const term = new LogTerm();
  const indexOf = (i: number, y: number): number => {
    if (!family.linear || !action.shifts)
      return action.law(likelihood.baseline(parameters, codes[i]), new Jet(effect[i])).index(y)
        .value;
    const level = likelihood.levelOf(codes[i]);
    return parameters[level] + (family.rigid ? 1 : parameters[level + 1]) * y + effect[i];
  };
  const scoreOf = (kind: number, z: number, span: number): number => {
    const { slope, widthSlope } = logTerm(link, kind, z, span, term);
    const start = tanh(z / 2);
    const shifted = slope * start * start;
    if (kind === EXACT) return shifted + start * (1 - start * start);
    if (kind !== BETWEEN) return shifted;
    const end = tanh((z + span) / 2);
    return shifted + widthSlope * (end * end - start * start);
  };
  return (i) => {
    const kind = times.kind[i];
    const early = entry && entry[i] > -Infinity ? scoreOf(ABOVE, indexOf(i, entry[i]), 0) : 0;
    if (kind === UNSEEN) return -early;
    const z = indexOf(i, times.y[i]);
    const span = kind === BETWEEN ? indexOf(i, times.y[i] + times.width[i]) - z : 0;
    return scoreOf(kind, z, span) - early;
  };
}
