// The log-likelihood of F(t | x) = G(h(t) + theta'x), where G is a link and the baseline h any
// non-decreasing function (Huang and Wellner 1997, equations 3.1 and 4.1; 4.2 for proportional
// hazards):
//
//   sum of w log{G(h(right) + theta'x) - G(h(left) + theta'x)}.
//
// Only the values of h between innermost intervals matter: the nodes.
import type { Factor } from "../../data/input.ts";
import { type Link, LogTerm } from "../../laws/links.ts";
import { type InnermostIntervals, innermostIntervals } from "../../npmle/innermost.ts";
import { solveNpmle } from "../../npmle/solver.ts";
import { pick } from "../../numeric/vectors.ts";
import type { Subjects } from "../inference/resampling.ts";
import { linearPredictor } from "../terms/covariates.ts";

export interface Point {
  coefficients: Float64Array;
  /** By node. */
  baseline: Float64Array;
}

/** A stratum with K cells has the K - 1 nodes from `start` on. */
export interface Stratum {
  cells: InnermostIntervals;
  rows: ArrayLike<number>;
  start: number;
}

export class TransformationLikelihood {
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
  /** The linear predictor. */
  readonly effect: Float64Array;
  evaluated?: Point;

  private readonly term = new LogTerm();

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
    this.effect = new Float64Array(n);
  }

  /** No effects, and about the NPMLE in each stratum. */
  start(): Point {
    const baseline = new Float64Array(this.nodes);
    for (const { cells, rows, start } of this.strata) {
      if (cells.cells < 2) continue;
      const { mass } = solveNpmle(cells, pick(this.data.weight, rows), { tolerance: 0.1 });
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
    const {
      link,
      nodes,
      low,
      high,
      effect,
      term,
      scoreLow,
      scoreHigh,
      informationLow,
      informationHigh,
      informationWidth,
    } = this;
    const { weight } = this.data;
    linearPredictor(this.data.covariates, coefficients, effect);
    this.evaluated = { coefficients, baseline };
    let value = 0;
    for (let i = 0; i < weight.length; i++) {
      const w = weight[i];
      if (low[i] < nodes && high[i] < nodes) {
        const width = baseline[high[i]] - baseline[low[i]];
        if (!(width > 0)) return -Infinity;
        link.between(baseline[low[i]] + effect[i], width, term);
        scoreLow[i] = w * (term.slope - term.widthSlope);
        scoreHigh[i] = w * term.widthSlope;
        informationLow[i] = w * (term.cross - term.curvature);
        informationHigh[i] = -w * term.cross;
        informationWidth[i] = w * (term.cross - term.widthCurvature);
      } else if (low[i] < nodes) {
        link.above(baseline[low[i]] + effect[i], term);
        scoreLow[i] = w * term.slope;
        informationLow[i] = -w * term.curvature;
      } else if (high[i] < nodes) {
        link.below(baseline[high[i]] + effect[i], term);
        scoreHigh[i] = w * term.slope;
        informationHigh[i] = -w * term.curvature;
      } else {
        continue;
      }
      value += w * term.value;
    }
    return value;
  }

  /** A stratum's part of a vector over nodes. */
  within(values: Float64Array, { start, cells }: Stratum): Float64Array {
    return values.subarray(start, start + Math.max(cells.cells - 1, 0));
  }
}

function rowsByStratum(n: number, strata?: Factor): number[][] {
  const rows = (strata?.levels ?? [null]).map((): number[] => []);
  for (let i = 0; i < n; i++) rows[strata ? strata.codes[i] : 0].push(i);
  return rows;
}
