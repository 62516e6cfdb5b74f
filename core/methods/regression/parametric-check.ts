// A score test of a parametric family, against laws of another skewness: the index z becomes z + bend * tanh(z / 2)^2.
import { cholesky, solveCholesky } from "../../numeric/cholesky.ts";
import { Jet } from "../../numeric/jet.ts";
import { LogTerm } from "../../numeric/links.ts";
import { tanh } from "../../numeric/math.ts";
import { dot, sum } from "../../numeric/vectors.ts";
import { ABOVE, BETWEEN, EXACT, UNSEEN } from "./log-times.ts";
import type { ParametricFit } from "./parametric-fit.ts";
import { logTerm } from "./parametric-likelihood.ts";

/**
 * The statistic, on one degree of freedom; NaN where the data cannot tell. Its variance is what is left of the subjects'
 * scores for the bend after least squares on their other scores. The observed information would often be near 0 by chance.
 */
export function familyStatistic(fit: ParametricFit): number {
  const { likelihood, parameters } = fit;
  const { size, columns, own, data } = likelihood;
  const bendScore = bendScorer(fit);
  const [products, shared] = [new Float64Array(size * size), new Float64Array(size)];
  // A subject has scores for the coefficients and for its own stratum only.
  const scores = new Float64Array(columns.length + 2);
  const places = Int32Array.from(scores.keys());
  let [total, squares] = [0, 0];
  likelihood.eachSubject(parameters, (i, jet, effect, stratum) => {
    const count = columns.length;
    for (let j = 0; j < count; j++) scores[j] = jet.c * columns[j][i];
    scores[count] = jet.a;
    scores[count + 1] = jet.b;
    places[count] = likelihood.levelOf(stratum);
    places[count + 1] = places[count] + 1;
    const bend = bendScore(i, effect, stratum);
    total += data.weight[i] * bend;
    squares += data.weight[i] * bend * bend;
    for (let j = 0; j < count + own; j++) {
      const weighted = data.weight[i] * scores[j];
      shared[places[j]] += weighted * bend;
      for (let k = 0; k <= j; k++) products[places[j] * size + places[k]] += weighted * scores[k];
    }
  });
  const factor = cholesky(products, size);
  const residual = factor ? squares - dot(shared, solveCholesky(factor, shared)) : 0;
  const kept = 1 - size / sum(data.weight);
  return residual > 1e-6 * squares && kept > 0 ? (kept * total * total) / residual : NaN;
}

/** The derivative of a subject's log-likelihood in the bend, at 0. */
function bendScorer({
  likelihood,
  parameters,
}: ParametricFit): (i: number, effect: number, stratum: number) => number {
  const { family, action, times, entry } = likelihood;
  const { link } = action.law(likelihood.baseline(parameters, 0), new Jet(0));
  const term = new LogTerm();
  const indexOf = (y: number, effect: number, stratum: number): number => {
    if (!family.linear || !action.shifts)
      return action.law(likelihood.baseline(parameters, stratum), new Jet(effect)).index(y).value;
    const level = likelihood.levelOf(stratum);
    return parameters[level] + (family.rigid ? 1 : parameters[level + 1]) * y + effect;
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
  return (i, effect, stratum) => {
    const kind = times.kind[i];
    const early = entry && entry[i] > -Infinity ? scoreOf(ABOVE, indexOf(entry[i], effect, stratum), 0) : 0;
    if (kind === UNSEEN) return -early;
    const z = indexOf(times.y[i], effect, stratum);
    const span = kind === BETWEEN ? indexOf(times.y[i] + times.width[i], effect, stratum) - z : 0;
    return scoreOf(kind, z, span) - early;
  };
}
