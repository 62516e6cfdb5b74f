// Score U and observed information I of the coefficients theta, with the baseline h profiled out:
//
//   U(theta) - I(theta, h) I(h, h)^-1 U(h),
//   I(theta, theta) - I(theta, h) I(h, h)^-1 I(h, theta)
//
// (Huang and Wellner 1997, section 4.1.3). The baseline's parameters are its distinct values: the
// blocks of equal nodes.
import { cholesky, solveCholesky } from "../../numeric/linear/cholesky.ts";
import { submatrix } from "../../numeric/linear/cross-products.ts";
import { invertSymmetric } from "../../numeric/linear/dense.ts";
import { solveLaplacian } from "../../numeric/linear/graph-laplacian.ts";
import { dot, pick } from "../../numeric/vectors.ts";
import type { BlockDerivatives, Blocks } from "./nodes.ts";

export class Information {
  /** The efficient score and information of the coefficients. */
  readonly score: Float64Array;
  readonly matrix: Float64Array;
  /** The Newton step of the blocks if the coefficients stay, and what that would gain. */
  readonly blockStep: Float64Array;
  readonly blockGain: number;
  /** For each coefficient, how far the best baseline falls as it rises by 1. */
  readonly response: Float64Array[];

  constructor(
    readonly blocks: Blocks,
    readonly own: BlockDerivatives,
  ) {
    const { score, information, mixed, blockScore, blockInformation } = own;
    const [blockStep, ...response] = solveLaplacian(blockInformation, [blockScore, ...mixed]);
    const size = score.length;
    this.blockStep = blockStep;
    this.blockGain = dot(blockScore, blockStep) / 2;
    this.response = response;
    this.score = score.map((value, j) => value - dot(response[j], blockScore));
    this.matrix = information.map(
      (value, k) => value - dot(mixed[Math.floor(k / size)], response[k % size]),
    );
  }

  /**
   * The Newton step of the `free` coefficients. It is `singular` if the baseline can stand in for
   * some of them.
   */
  step(free: number[]): { step: Float64Array; singular: boolean } {
    const [size, count] = [this.score.length, free.length];
    const step = new Float64Array(size);
    const unprofiled = free.map((j) => Math.abs(this.own.information[j * size + j]) || 1);
    for (let ridge = 0; ridge < 1e4; ridge = Math.max(100 * ridge, 1e-11)) {
      const matrix = submatrix(this.matrix, size, free);
      unprofiled.forEach((value, k) => (matrix[k * count + k] += ridge * value));
      const factor = cholesky(matrix, count);
      if (!factor || unprofiled.some((value, k) => factor[k * count + k] < 1e-6 * Math.sqrt(value)))
        continue;
      solveCholesky(factor, pick(this.score, free)).forEach(
        (change, k) => (step[free[k]] = change),
      );
      return { step, singular: ridge > 0 };
    }
    return { step: step.fill(NaN), singular: true };
  }

  /** The score statistic for all coefficients at once; NaN if the information is singular. */
  statistic(): number {
    const { step, singular } = this.step([...this.score.keys()]);
    return singular ? NaN : dot(step, this.score);
  }

  covariance(): Float64Array | undefined {
    return invertSymmetric(this.matrix, this.score.length);
  }
}
