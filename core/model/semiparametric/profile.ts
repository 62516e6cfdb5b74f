// Inference from the profile likelihood: the maximum over the baseline, and over whatever coefficients are not fixed.
import { invertSymmetric } from "../../numeric/linear/cholesky.ts";
import { findRoot } from "../../numeric/optimise/roots.ts";
import { criticalValue } from "../../numeric/probability/distributions.ts";
import { sum } from "../../numeric/vectors.ts";
import { type TransformationFit, fitTransformation } from "./fit.ts";
import type { TransformationLikelihood } from "./likelihood.ts";

/** Whatever rests on a fit that did not converge is NaN. */
export class ProfileLikelihood {
  constructor(
    private readonly likelihood: TransformationLikelihood,
    private readonly best: TransformationFit,
  ) {}

  /** The likelihood ratio statistic for the hypothesis that the chosen coefficients are 0. */
  ratioStatistic(chosen: number[]): number {
    return this.deviance(new Map(chosen.map((j) => [j, 0])));
  }

  /** The score statistic for the same, with the observed information. */
  scoreStatistic(chosen: number[]): number {
    const { converged, information } = this.holding(new Map(chosen.map((j) => [j, 0])));
    return converged ? information.statistic() : NaN;
  }

  /** The values of a coefficient that the likelihood ratio test accepts. `se` tells where to look. */
  limits(j: number, se: number, level: number): [lower: number, upper: number] {
    const [estimate, critical] = [this.best.coefficients[j], criticalValue(level)];
    const limit = (direction: number): number => {
      let failed = false;
      const excess = (distance: number): number => {
        const deviance =
          distance === 0 ? 0 : this.deviance(new Map([[j, estimate + direction * distance]]));
        failed ||= Number.isNaN(deviance);
        return failed ? 0 : Math.sqrt(deviance) - critical;
      };
      for (let far = 1.2 * critical * se; far < 100 * critical * se; far *= 2) {
        const distance = findRoot(excess, 0, far, 1e-7);
        if (distance !== undefined) return failed ? NaN : estimate + direction * distance;
      }
      return NaN;
    };
    return [limit(-1), limit(1)];
  }

  /** The inverse of the curvature, by central differences a step of 1 / sqrt(n) wide (Huang and Wellner 1997, section 4.1.3). */
  covariance(): Float64Array | undefined {
    const { coefficients } = this.best;
    const size = coefficients.length;
    const step = 1 / Math.sqrt(sum(this.likelihood.data.weight));
    const bothWays = (...moves: [j: number, sign: number][]): number => {
      const along = (length: number): number => {
        const values = new Map(coefficients.entries());
        for (const [j, sign] of moves) values.set(j, coefficients[j] + sign * length);
        return this.deviance(values);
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

  private deviance(values: Map<number, number>): number {
    const { converged, loglik } = this.holding(values);
    return converged ? Math.max(2 * (this.best.loglik - loglik), 0) : NaN;
  }

  private holding(values: Map<number, number>): ReturnType<typeof fitTransformation> {
    const coefficients = this.best.coefficients.map((value, j) => values.get(j) ?? value);
    return fitTransformation(this.likelihood, { coefficients, baseline: this.best.baseline }, [
      ...values.keys(),
    ]);
  }
}
