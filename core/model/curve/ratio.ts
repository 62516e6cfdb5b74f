// Likelihood ratio limits for F(t | no event by `given`), under delayed entry or an imperfect test
// (Thomas and Grunkemeier 1975, for exact times). As in npmle/profile.ts, the constraint is one more
// subject, whose weight is its Lagrange multiplier: it enters at `given`, and has the event by t for
// the upper limit, or outlasts t for the lower one.
import type { Pointwise } from "../../npmle/pointwise.ts";
import { largestShare } from "../../npmle/profile.ts";
import { cdfAt } from "../../npmle/step-cdf.ts";
import { exp, log } from "../../numeric/math.ts";
import { sum } from "../../numeric/vectors.ts";
import { fitTransformation } from "../semiparametric/fit.ts";
import type { Point } from "../semiparametric/nodes.ts";
import { type CurveFit, curveGiven, likelihoodOf, observedIn } from "./fit.ts";
import { type CurveSample, merged } from "./sample.ts";

export function ratioLimits(
  sample: CurveSample,
  { steps, loglik }: CurveFit,
  cutoff: number,
  given?: number,
): Pointwise {
  const rows = merged(sample);
  const curve = curveGiven(steps, given);
  const start = given ?? -Infinity;
  const plus = (values: Float64Array, last: number): Float64Array =>
    Float64Array.from([...values, last]);
  return {
    limit(time, side, threshold) {
      const onward = side === "upper";
      const flipped = (share: number): number => (onward ? share : 1 - share);
      const estimate = flipped(cdfAt(curve, time));
      const own = threshold === undefined ? undefined : flipped(threshold);
      if (estimate === 1 || estimate > own!) return flipped(estimate);
      const extended = {
        ...rows,
        left: plus(rows.left, onward ? start : time),
        right: plus(rows.right, onward ? time : Infinity),
        entry: plus(rows.entry ?? rows.left.map(() => -Infinity), start),
        weight: plus(rows.weight, 1),
      };
      const likelihood = likelihoodOf(extended, observedIn(extended, 1));
      let point: Point | undefined;
      const tilted = (weight: number): { total: number; deviance: number } => {
        extended.weight[rows.weight.length] = weight;
        let fit = fitTransformation(likelihood, point);
        if (!fit.converged && point) fit = fitTransformation(likelihood);
        const { to, jump } = likelihood.steps((point = fit).baseline, sample.origin)[0];
        const total = flipped(1 - exp(-sum(jump.filter((_, k) => to[k] > start && to[k] <= time))));
        const deviance = 2 * (loglik - fit.loglik + weight * log(total));
        return { total, deviance: fit.converged ? Math.max(deviance, 0) : NaN };
      };
      return flipped(largestShare(tilted, estimate, sum(rows.weight), cutoff, own));
    },
  };
}
