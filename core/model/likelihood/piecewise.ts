// The tuned likelihood of a piecewise constant hazard (Goodall 2007, section 4.2.7). With A and B a
// subject's cumulative hazards over the time that it survived and over its interval, it gives
// -A + log(1 - exp(-B)); an exact time gives -A and the log of its hazard. The tests hold it against
// the general likelihood.
import { exp, expm1, log } from "../../numeric/math.ts";
import type { Derivatives } from "../../numeric/optimise/newton.ts";
import type { Baseline } from "../baselines/baseline.ts";
import type { Windows } from "../observations/windows.ts";
import { linearPredictor } from "../terms/covariates.ts";
import { type Subjects, addCoefficients } from "./linear.ts";
import type { Objective } from "./maximum.ts";

/**
 * Undefined for the observations that it does not cover. With `spread`, the log of the clock's slope,
 * an event counts as exact times that are spread evenly over its interval.
 */
export function piecewiseLikelihood(
  { covariates, strata }: Subjects,
  { from, to, constant, first, included }: Windows,
  { edges, firsts }: NonNullable<Baseline["pieces"]>,
  spread?: number,
): Objective["derivatives"] | undefined {
  if (first || included?.to.some(Number.isFinite)) return undefined;
  const { columns } = covariates;
  const [effect, slopes, curvatures] = [0, 1, 2].map(() => new Float64Array(from.length));
  const [survived, interval, shares] = [0, 1, 2].map(
    () => new Float64Array(Math.max(...edges.map(({ length }) => length))),
  );

  return (parameters, weight): Derivatives => {
    const size = parameters.length;
    const [gradient, information] = [new Float64Array(size), new Float64Array(size * size)];
    linearPredictor(covariates, parameters, effect);
    let value = 0;
    for (let i = 0; i < weight.length; i++) {
      const w = weight[i];
      slopes[i] = curvatures[i] = 0;
      if (w === 0) continue;
      const edge = edges[strata ? strata.codes[i] : 0];
      const own = firsts[strata ? strata.codes[i] : 0];
      const ratio = exp(effect[i]);
      const start = included ? included.from[i] : 0;
      const end = to[i] < Infinity ? to[i] : from[i];
      const opening = Math.max(from[i], 0);
      const isSpread = spread !== undefined && opening < end && to[i] < Infinity;
      let before = 0;
      let within = 0;
      let pieces = 0;
      for (; edge[pieces] < end && pieces + 1 < edge.length; pieces++) {
        const low = edge[pieces];
        const high = edge[pieces + 1];
        survived[pieces] = ratio * overlap(start, from[i], low, high);
        interval[pieces] = ratio * overlap(from[i], end, low, high);
        if (isSpread) {
          const length = overlap(opening, end, low, high);
          shares[pieces] = length / (end - opening);
          survived[pieces] += ratio * shares[pieces] * (end - Math.max(opening, low) - length / 2);
          interval[pieces] = 0;
        } else shares[pieces] = Number(end <= high);
        before += parameters[own + pieces] * survived[pieces];
        within += parameters[own + pieces] * interval[pieces];
      }
      // The first derivative of log(1 - exp(-B)), and minus the second.
      const chance = from[i] < end && !isSpread ? -expm1(-within) : 1;
      const slope = (1 - chance) / chance;
      const curvature = slope / chance;
      value += w * ((chance < 1 ? log(chance) : 0) - before + constant[i]);
      slopes[i] = w * (slope * within - before);
      curvatures[i] = w * curvature * within * within - slopes[i];
      for (let piece = 0; piece < pieces; piece++) {
        const score = w * (slope * interval[piece] - survived[piece]);
        const line = (own + piece) * size;
        const inside = w * curvature * interval[piece];
        gradient[own + piece] += score;
        for (let j = 0; j < columns.length; j++)
          information[line + j] += columns[j][i] * (inside * within - score);
        if (inside > 0)
          for (let k = 0; k <= piece; k++) information[line + own + k] += inside * interval[k];
      }
      if (from[i] < to[i] && !isSpread) continue;
      value += w * (effect[i] + (isSpread ? spread : 0));
      slopes[i] += w;
      for (let piece = 0, rate = own; piece < pieces; piece++, rate++) {
        if (shares[piece] === 0) continue;
        value += w * shares[piece] * log(parameters[rate]);
        gradient[rate] += (w * shares[piece]) / parameters[rate];
        information[rate * (size + 1)] +=
          (w * shares[piece]) / (parameters[rate] * parameters[rate]);
      }
    }
    return addCoefficients({ value, gradient, information }, columns, slopes, curvatures);
  };
}

function overlap(from: number, to: number, low: number, high: number): number {
  const length = (to < high ? to : high) - (from > low ? from : low);
  return length > 0 ? length : 0;
}
