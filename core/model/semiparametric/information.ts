// Score U and observed information I of the coefficients theta, with the baseline h profiled out:
//
//   U(theta) - I(theta, h) I(h, h)^-1 U(h),
//   I(theta, theta) - I(theta, h) I(h, h)^-1 I(h, theta)
//
// (Huang and Wellner 1997, section 4.1.3). The baseline's parameters are its distinct values: the
// blocks of equal nodes.
import { cholesky, invertSymmetric, solveCholesky } from "../../numeric/linear/cholesky.ts";
import { crossProducts, submatrix } from "../../numeric/linear/cross-products.ts";
import { type GraphLaplacian, solveLaplacian } from "../../numeric/linear/graph-laplacian.ts";
import { dot, pick, tabulate } from "../../numeric/vectors.ts";
import type { Point, TransformationLikelihood } from "./likelihood.ts";

/**
 * The derivatives in some coefficients: first, second, and mixed with each block. Second ones have
 * their sign changed.
 */
interface Derivatives {
  score: Float64Array;
  information: Float64Array;
  mixed: Float64Array[];
}

/** It is made from what the likelihood last evaluated, which must be `point`. */
export class Information {
  readonly blocks: number;
  /** The block of each node; open ends have the block `blocks`. */
  readonly blockOf: Int32Array;
  /** The efficient score and information of the coefficients. */
  readonly score: Float64Array;
  readonly matrix: Float64Array;
  /** The Newton step of the blocks if the coefficients stay, and what that would gain. */
  readonly blockStep: Float64Array;
  readonly blockGain: number;
  /** For each coefficient, how far the best baseline falls as it rises by 1. */
  readonly response: Float64Array[];
  /** The information of the blocks. */
  readonly blockInformation: GraphLaplacian;

  private readonly own: Derivatives;
  private readonly low: Int32Array;
  private readonly high: Int32Array;

  /**
   * With `drift`, a value for each node, every covariate has a second coefficient: that of its
   * product with the drift.
   */
  constructor(
    private readonly likelihood: TransformationLikelihood,
    { baseline }: Point,
    drift?: Float64Array,
  ) {
    const { nodes, scoreLow, scoreHigh } = likelihood;
    const blockOf = new Int32Array(nodes + 1);
    let blocks = 0;
    for (const { start, cells } of likelihood.strata) {
      for (let k = start; k < start + cells.cells - 1; k++) {
        if (k === start || baseline[k] !== baseline[k - 1]) blocks++;
        blockOf[k] = blocks - 1;
      }
    }
    blockOf[nodes] = blocks;
    this.blocks = blocks;
    this.blockOf = blockOf;
    this.low = lookUp(blockOf, likelihood.low);
    this.high = lookUp(blockOf, likelihood.high);

    this.blockInformation = this.ofBlocks();
    this.own = drift ? this.withDrift(drift) : this.ofCoefficients();
    const { score, information, mixed } = this.own;
    const blockScore = this.gather(scoreLow, scoreHigh);
    const [blockStep, ...response] = solveLaplacian(this.blockInformation, [blockScore, ...mixed]);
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
    const unprofiled = free.map((j) => this.own.information[j * size + j] || 1);
    for (let ridge = 0; ridge < 1; ridge = Math.max(100 * ridge, 1e-11)) {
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

  /** The efficient score of one subject of each row. */
  scores(): Float64Array[] {
    const { columns, scoreLow, scoreHigh, data } = this.likelihood;
    const part = (i: number, j: number, score: number, block: number): number =>
      block < this.blocks
        ? (score * (columns[j][i] - this.response[j][block])) / data.weight[i]
        : 0;
    return Array.from(data.weight, (_, i) =>
      tabulate(
        columns.length,
        (j) => part(i, j, scoreLow[i], this.low[i]) + part(i, j, scoreHigh[i], this.high[i]),
      ),
    );
  }

  private ofBlocks(): GraphLaplacian {
    const { low, high, blocks } = this;
    const { informationLow, informationHigh, informationWidth } = this.likelihood;
    const [from, to, kept] = [
      new Int32Array(low.length),
      new Int32Array(low.length),
      new Float64Array(low.length),
    ];
    let count = 0;
    for (let i = 0; i < low.length; i++) {
      if (low[i] === blocks || high[i] === blocks) continue;
      from[count] = low[i];
      to[count] = high[i];
      kept[count++] = informationWidth[i];
    }
    const diagonal = this.gather(informationLow, informationHigh);
    return {
      diagonal,
      from: from.subarray(0, count),
      to: to.subarray(0, count),
      weight: kept.subarray(0, count),
    };
  }

  private ofCoefficients(): Derivatives {
    const { columns, scoreLow, scoreHigh, informationLow, informationHigh } = this.likelihood;
    const rowScore = added(scoreLow, scoreHigh);
    return {
      score: tabulate(columns.length, (j) => dot(columns[j], rowScore)),
      information: crossProducts(columns, added(informationLow, informationHigh)),
      mixed: columns.map((column) => this.gather(informationLow, informationHigh, column)),
    };
  }

  private withDrift(drift: Float64Array): Derivatives {
    const {
      columns,
      nodes,
      low,
      high,
      scoreLow,
      scoreHigh,
      informationLow,
      informationHigh,
      informationWidth,
    } = this.likelihood;
    const [rowScore, onLow, onHigh, squares] = [0, 1, 2, 3].map(() => new Float64Array(low.length));
    for (let i = 0; i < low.length; i++) {
      const atLow = low[i] < nodes ? drift[low[i]] : 0;
      const atHigh = high[i] < nodes ? drift[high[i]] : 0;
      const onWidth = informationWidth[i] * (atHigh - atLow);
      rowScore[i] = scoreLow[i] * atLow + scoreHigh[i] * atHigh;
      onLow[i] = informationLow[i] * atLow - onWidth;
      onHigh[i] = informationHigh[i] * atHigh + onWidth;
      squares[i] = onLow[i] * atLow + onHigh[i] * atHigh;
    }
    const steady = this.ofCoefficients();
    const parts = [
      steady.information,
      crossProducts(columns, added(onLow, onHigh)),
      crossProducts(columns, squares),
    ];
    const p = columns.length;
    const information = tabulate(4 * p * p, (entry) => {
      const [j, k] = [Math.floor(entry / (2 * p)), entry % (2 * p)];
      return parts[Number(j >= p) + Number(k >= p)][(j % p) * p + (k % p)];
    });
    return {
      score: Float64Array.of(...steady.score, ...columns.map((column) => dot(column, rowScore))),
      information,
      mixed: [...steady.mixed, ...columns.map((column) => this.gather(onLow, onHigh, column))],
    };
  }

  /** Adds up, by block, what each row has at its two ends, times `factor`. */
  private gather(atLow: Float64Array, atHigh: Float64Array, factor?: Float64Array): Float64Array {
    const { low, high, blocks } = this;
    const totals = new Float64Array(blocks + 1);
    for (let i = 0; i < low.length; i++) {
      const times = factor ? factor[i] : 1;
      totals[low[i]] += times * atLow[i];
      totals[high[i]] += times * atHigh[i];
    }
    return totals.subarray(0, blocks);
  }
}

function lookUp(table: Int32Array, keys: Int32Array): Int32Array {
  const values = new Int32Array(keys.length);
  for (let i = 0; i < keys.length; i++) values[i] = table[keys[i]];
  return values;
}

function added(a: Float64Array, b: Float64Array): Float64Array {
  const total = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) total[i] = a[i] + b[i];
  return total;
}
