// Inference from refits with some coefficients held: the profile likelihood, and the score at the
// null hypothesis. Whatever rests on a refit that did not converge is NaN.
import { invertSymmetric } from "../../numeric/linear/dense.ts";
import { findRoot } from "../../numeric/optimise/roots.ts";
import { criticalValue } from "../../numeric/probability/distributions.ts";
import { dot } from "../../numeric/vectors.ts";
import type { ModelFit } from "../fit.ts";
import { waldStatistic } from "./coefficients.ts";
import { type Units, needsSandwich, outerProducts, robustCovariance } from "./variance.ts";

const atZero = (chosen: number[]): Map<number, number> => new Map(chosen.map((j) => [j, 0]));

function deviance(best: ModelFit, values: Map<number, number>): number {
  const { converged, loglik } = best.holding(values);
  return converged ? Math.max(2 * (best.loglik - loglik), 0) : NaN;
}

/** The likelihood ratio statistic for the hypothesis that the chosen coefficients are 0. */
export function ratioStatistic(best: ModelFit, chosen: number[]): number {
  return deviance(best, atZero(chosen));
}

/**
 * The score statistic for the same: Wald's, for the first Newton step from the null hypothesis. Among
 * clusters its variance is the sandwich (Boos 1992).
 */
export function scoreStatistic(best: ModelFit, chosen: number[], units: Units): number {
  const fit = best.holding(atZero(chosen));
  if (!fit.converged) return NaN;
  const size = fit.score.length;
  // Far from the maximum the observed information need not be positive; the scores' variance is.
  const bread =
    fit.covariance() ?? (fit.scores && invertSymmetric(outerProducts(fit.scores(), units), size));
  if (!bread) return NaN;
  const step = fit.score.map((_, j) => dot(bread.subarray(j * size, (j + 1) * size), fit.score));
  const covariance = needsSandwich(units) ? robustCovariance(bread, fit.scores!(), units) : bread;
  return waldStatistic({ parameters: step, covariance }, chosen);
}

/** The values of a coefficient that the likelihood ratio test accepts. `se` tells where to look. */
export function ratioLimits(best: ModelFit, j: number, se: number, level: number): number[] {
  const [estimate, critical] = [best.point.parameters[j], criticalValue(level)];
  return [-1, 1].map((direction) => {
    let failed = false;
    const excess = (distance: number): number => {
      const loss =
        distance === 0 ? 0 : deviance(best, new Map([[j, estimate + direction * distance]]));
      failed ||= Number.isNaN(loss);
      return failed ? 0 : Math.sqrt(loss) - critical;
    };
    for (let far = 1.2 * critical * se; far < 100 * critical * se; far *= 2) {
      const distance = findRoot(excess, 0, far, 1e-7);
      if (distance !== undefined) return failed ? NaN : estimate + direction * distance;
    }
    return NaN;
  });
}

/**
 * The inverse of the profile's curvature, by central differences a step of 1 / sqrt(n) wide (Huang
 * and Wellner 1997, section 4.1.3).
 */
export function profileCovariance(best: ModelFit, subjects: number): Float64Array | undefined {
  const { parameters } = best.point;
  const size = parameters.length;
  const step = 1 / Math.sqrt(subjects);
  const bothWays = (...moves: [j: number, sign: number][]): number => {
    const along = (length: number): number => {
      const values = new Map(parameters.entries());
      for (const [j, sign] of moves) values.set(j, parameters[j] + sign * length);
      return deviance(best, values);
    };
    return (along(step) + along(-step)) / (2 * step * step);
  };
  const curvature = new Float64Array(size * size);
  for (let j = 0; j < size; j++) {
    curvature[j * size + j] = bothWays([j, 1]);
    for (let k = 0; k < j; k++)
      curvature[j * size + k] = (bothWays([j, 1], [k, 1]) - bothWays([j, 1], [k, -1])) / 4;
  }
  return invertSymmetric(curvature, size);
}
