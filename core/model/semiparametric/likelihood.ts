// The log-likelihood of F(t | x) = G(h(t) + theta'x), where G is a link and the baseline h any
// non-decreasing function (Huang and Wellner 1997, equations 3.1 and 4.1; 4.2 for proportional
// hazards):
//
//   sum of w log{G(h(right) + theta'x) - G(h(left) + theta'x)}.
//
// Only the values of h between innermost intervals matter: the nodes.
import { rowsByStratum } from "../../data/factor.ts";
import { type Link, logistic } from "../../laws/links.ts";
import { type InnermostIntervals, innermostIntervals } from "../../npmle/innermost.ts";
import { solveNpmle } from "../../npmle/solver.ts";
import { columnDot, crossProducts } from "../../numeric/linear/cross-products.ts";
import { exp } from "../../numeric/math.ts";
import { pick, tabulate, added } from "../../numeric/vectors.ts";
import { runKernel } from "../../numeric/wasm.ts";
import type { Subjects } from "../inference/resampling.ts";
import type { BlockDerivatives, Blocks, NodeLikelihood, Point, Steps } from "./nodes.ts";

/** A start with mass in more cells than this is solved closely. */
const MOST_ROUGH_CELLS = 2000;

/** A stratum with K cells has the K - 1 nodes from `start` on. */
export interface Stratum {
  cells: InnermostIntervals;
  rows: ArrayLike<number>;
  start: number;
}

export class TransformationLikelihood implements NodeLikelihood {
  readonly weight: Float64Array;
  readonly spans: [number, number][];
  readonly floor = -Infinity;
  readonly strata: Stratum[] = [];
  readonly columns: Float64Array[];
  /** How many nodes there are. As a row's node, it stands for an open end. */
  readonly nodes: number;
  readonly low: Int32Array;
  readonly high: Int32Array;

  // What `evaluate` leaves of each row, times its weight. The scores are the derivatives in the
  // index at either end. The information about changes u and v of the two is the quadratic form
  //   informationLow u^2 + informationHigh v^2 + informationWidth (v - u)^2.
  readonly scoreLow: Float64Array;
  readonly scoreHigh: Float64Array;
  readonly informationLow: Float64Array;
  readonly informationHigh: Float64Array;
  readonly informationWidth: Float64Array;
  evaluated?: Point;

  constructor(
    readonly data: Subjects,
    readonly link: Link,
  ) {
    const n = data.weight.length;
    this.columns = data.covariates.columns;
    let nodes = 0;
    for (const rows of rowsByStratum(n, data.strata)) {
      const ends = {
        left: pick(data.left, rows),
        right: pick(data.right, rows),
        closed: data.closed,
      };
      const cells = innermostIntervals(ends);
      this.strata.push({ cells, rows, start: nodes });
      nodes += Math.max(cells.cells - 1, 0);
    }
    this.nodes = nodes;
    this.weight = data.weight;
    this.spans = this.strata.map(({ start, cells }) => [
      start,
      start + Math.max(cells.cells - 1, 0),
    ]);
    this.low = new Int32Array(n).fill(nodes);
    this.high = new Int32Array(n).fill(nodes);
    for (const { cells, rows, start } of this.strata) {
      for (let k = 0; k < rows.length; k++) {
        if (cells.first[k] > 0) this.low[rows[k]] = start + cells.first[k] - 1;
        if (cells.end[k] < cells.cells) this.high[rows[k]] = start + cells.end[k] - 1;
      }
    }
    this.scoreLow = new Float64Array(n);
    this.scoreHigh = new Float64Array(n);
    this.informationLow = new Float64Array(n);
    this.informationHigh = new Float64Array(n);
    this.informationWidth = new Float64Array(n);
  }

  /** No effects, and about the NPMLE in each stratum. */
  start(): Point {
    const baseline = new Float64Array(this.nodes);
    for (const { cells, rows, start } of this.strata) {
      if (cells.cells < 2) continue;
      const weight = pick(this.data.weight, rows);
      let { mass } = solveNpmle(cells, weight, { tolerance: 0.1 });
      // A rough fit can leave mass in every cell, and Newton's step then has a block for each.
      if (mass.filter(Boolean).length > MOST_ROUGH_CELLS)
        ({ mass } = solveNpmle(cells, weight, { tolerance: 1e-6, start: mass }));
      for (let k = 0, cdf = 0; k < cells.cells - 1; k++) {
        cdf += mass[k];
        baseline[start + k] =
          k > 0 && mass[k] === 0
            ? baseline[start + k - 1]
            : this.link.quantile(Math.min(cdf, 1 - 1e-15));
      }
    }
    return { coefficients: new Float64Array(this.columns.length), baseline };
  }

  /** The log-likelihood; -Infinity if a row has no probability. */
  evaluate({ coefficients, baseline }: Point): number {
    const { weight, covariates } = this.data;
    this.evaluated = { coefficients, baseline };
    return runKernel(
      "evaluateRows",
      [
        this.link === logistic,
        this.low,
        this.high,
        weight,
        this.columns,
        covariates.offset,
        coefficients,
        baseline,
      ],
      [
        this.scoreLow,
        this.scoreHigh,
        this.informationLow,
        this.informationHigh,
        this.informationWidth,
      ],
    );
  }

  differentiate(gradient: Float64Array, curvature: Float64Array): void {
    const { low, high, scoreLow, scoreHigh, informationLow, informationHigh, informationWidth } =
      this;
    gradient.fill(0);
    curvature.fill(0);
    for (let i = 0; i < low.length; i++) {
      gradient[low[i]] += scoreLow[i];
      gradient[high[i]] += scoreHigh[i];
      curvature[low[i]] += informationLow[i] + informationWidth[i];
      curvature[high[i]] += informationHigh[i] + informationWidth[i];
    }
    // Far in a tail the likelihood is all but linear, and its curvature no guide to the length of a
    // step.
    for (let k = 0; k < curvature.length; k++)
      curvature[k] = Math.max(curvature[k], 0.1 * Math.abs(gradient[k]), 1e-100);
  }

  ofBlocks(blocks: Blocks): BlockDerivatives {
    const {
      columns,
      low,
      high,
      scoreLow,
      scoreHigh,
      informationLow,
      informationHigh,
      informationWidth,
    } = this;
    const ends = new Int32Array(2 * low.length);
    const [from, to, kept] = [ends, ends.subarray(low.length), new Float64Array(low.length)];
    let count = 0;
    for (let i = 0; i < low.length; i++) {
      from[count] = blocks.of[low[i]];
      to[count] = blocks.of[high[i]];
      kept[count] = informationWidth[i];
      if (from[count] < blocks.count && to[count] < blocks.count) count++;
    }
    const mixed = this.gather(blocks, informationLow, informationHigh, columns);
    const diagonal = mixed.pop()!;
    return {
      score: tabulate(
        columns.length,
        (j) => columnDot(columns[j], scoreLow) + columnDot(columns[j], scoreHigh),
      ),
      information: crossProducts(columns, added(informationLow, informationHigh)),
      mixed,
      blockScore: this.gather(blocks, scoreLow, scoreHigh, [])[0],
      blockInformation: {
        diagonal,
        from: from.subarray(0, count),
        to: to.subarray(0, count),
        weight: kept.subarray(0, count),
      },
    };
  }

  scores({ of }: Blocks, response: Float64Array[]): Float64Array[] {
    const { columns, low, high, scoreLow, scoreHigh, weight } = this;
    const part = (i: number, j: number, score: number, node: number): number =>
      node < this.nodes ? (score * (columns[j][i] - response[j][of[node]])) / weight[i] : 0;
    return Array.from(weight, (_, i) =>
      tabulate(
        columns.length,
        (j) => part(i, j, scoreLow[i], low[i]) + part(i, j, scoreHigh[i], high[i]),
      ),
    );
  }

  steps(baseline: Float64Array, origin: number): Steps[] {
    return this.strata.map(({ cells: { cells, from, to }, start }) => {
      // A resample may miss a whole stratum, and then says nothing of its curve.
      if (cells === 0) return { from: [origin], to: [Infinity], jump: [Infinity] };
      const steps: Steps = { from: [], to: [], jump: [] };
      for (let k = 0, before = -Infinity; k < cells; k++) {
        const here = k < cells - 1 ? baseline[start + k] : Infinity;
        if (here - before < 1e-10) continue;
        steps.from.push(Math.max(from[k], origin));
        steps.to.push(to[k]);
        steps.jump.push(exp(here) - exp(before));
        before = here;
      }
      return steps;
    });
  }

  /** Adds up by block what rows have at their ends: times each of `columns`, and last times 1. */
  gather(
    { count, of }: Blocks,
    atLow: Float64Array,
    atHigh: Float64Array,
    columns: Float64Array[],
  ): Float64Array[] {
    const stride = count + 1;
    const totals = new Float64Array((columns.length + 1) * stride);
    runKernel("gatherEnds", [this.low, this.high, of, atLow, atHigh, columns, stride], [totals]);
    return [...columns, 1].map((_, j) => totals.subarray(j * stride, j * stride + count));
  }
}
