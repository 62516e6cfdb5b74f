// The NPMLE's scores and information, in the cumulative hazard H at its finite jumps. A row adds
//
//   -{H(left) - H(entry)} + f{H(right) - H(left)},     f(d) = log(1 - exp(-d)),
//
// to the log-likelihood; a tested row adds the log chance of its result, a function f of H(test) -
// H(entry). A quantity with gradient g has the variance g' I^-1 g. That is Greenwood's on exact
// times, and the efficient one for a smooth functional (Groeneboom and Jongbloed 2014, chapter 10).
import { preciseLaplacian } from "../../npmle/information.ts";
import type { Coverage } from "../../npmle/innermost.ts";
import { exp, expm1 } from "../../numeric/math.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { runningSums, sum, tabulate } from "../../numeric/vectors.ts";
import type { Steps } from "../semiparametric/nodes.ts";
import { positiveChance } from "./fit.ts";
import type { CurveSample } from "./sample.ts";

/** A change x of H has x[k] after the k-th finite jump, and 0 at its two ends. */
export class CurveInformation {
  /** Of a change. */
  readonly size: number;
  /** Where each step's H stands in a change; an infinite jump shares the place before it. */
  readonly place: Int32Array;
  /** Gives I^-1 g; NaN if the information is singular. */
  readonly solve: (gradient: Float64Array) => Float64Array;

  private readonly weight: Float64Array;
  private readonly entered: Int32Array;
  private readonly first: Int32Array;
  private readonly end: Int32Array;
  /** Each row's f', and -f'' times its weight; for a test the expected value of that. */
  private readonly slope: Float64Array;
  private readonly curvature: Float64Array;

  constructor({ left, right, weight, entry, closed, accuracy }: CurveSample, { to, jump }: Steps) {
    const finite = jump.map((own) => Number(own < Infinity));
    const counts = Int32Array.from(runningSums(Float64Array.from([0, ...finite])));
    const hazard = runningSums(Float64Array.from([0, ...jump.map((own, k) => finite[k] && own)]));
    this.weight = weight;
    this.place = counts.subarray(1);
    this.size = counts.at(-1)! + 2;
    const n = left.length;
    [this.entered, this.first, this.end] = [0, 1, 2].map(() => new Int32Array(n));
    [this.slope, this.curvature] = [0, 1].map(() => new Float64Array(n));

    for (let i = 0; i < n; i++) {
      const hasEvent = right[i] < Infinity;
      const entered = entry?.[i] ? countAtMost(to, entry[i]) : 0;
      let first = countAtMost(to, left[i]);
      if ((closed || left[i] === right[i]) && first > entered && to[first - 1] === left[i]) first--;
      const end = hasEvent ? countAtMost(to, right[i]) : first;
      if (accuracy) first = entered;
      [this.entered[i], this.first[i], this.end[i]] = [counts[entered], counts[first], counts[end]];
      // Across an infinite jump the event is certain, whatever the others are.
      if (first === end || counts[end] - counts[first] < end - first) continue;
      const gained = hazard[end] - hazard[first];
      if (accuracy) {
        const chance = positiveChance(-expm1(-gained), accuracy);
        const rise = (accuracy.sensitivity + accuracy.specificity - 1) * exp(-gained);
        this.slope[i] = rise / (hasEvent ? chance : chance - 1);
        this.curvature[i] = (weight[i] * rise * rise) / (chance * (1 - chance));
      } else {
        this.slope[i] = 1 / expm1(gained);
        this.curvature[i] = weight[i] * this.slope[i] * (1 + this.slope[i]);
      }
    }
    const solve = preciseLaplacian(...this.tiedDown());
    this.solve = (gradient) => {
      const inner = gradient.slice().fill(0, 0, 1).fill(0, -1);
      return inner.some((value) => value !== 0) ? solve(inner) : inner;
    };
  }

  /** Each subject's derivative along a change. */
  scores(x: Float64Array): Float64Array {
    const { entered, first, end, slope } = this;
    return tabulate(
      first.length,
      (i) => x[entered[i]] - x[first[i]] + slope[i] * (x[end[i]] - x[first[i]]),
    );
  }

  /** The derivative in H, with each row's part multiplied by its `factor`. */
  gradient(factor: Float64Array): Float64Array {
    const { entered, first, end, slope, weight } = this;
    const gradient = new Float64Array(this.size);
    for (let i = 0; i < first.length; i++) {
      const part = factor[i] * weight[i];
      gradient[entered[i]] += part;
      gradient[first[i]] -= part * (1 + slope[i]);
      gradient[end[i]] += part * slope[i];
    }
    return gradient;
  }

  /** The information times a change, with each row's part multiplied by its `factor`. */
  times(x: Float64Array, factor: Float64Array): Float64Array {
    const { first, end, curvature } = this;
    const product = new Float64Array(this.size);
    for (let i = 0; i < first.length; i++) {
      const part = factor[i] * curvature[i] * (x[end[i]] - x[first[i]]);
      product[end[i]] += part;
      product[first[i]] -= part;
    }
    return product;
  }

  /**
   * Under delayed entry the likelihood can be level along a shift of some values of H that no event
   * links to the start. The maximum is then not unique, and they are held to the value before them.
   */
  private tiedDown(): [Coverage, Float64Array] {
    const rows = [...this.curvature.keys()].filter((i) => this.curvature[i] > 0);
    const [first, end, curvature] = [this.first, this.end, this.curvature].map((values) =>
      rows.map((i) => values[i]),
    );
    const earliest = Int32Array.from({ length: this.size }, (_, k) => k);
    const root = (k: number): number => {
      while (earliest[k] !== k) k = earliest[k] = earliest[earliest[k]];
      return k;
    };
    first.forEach((start, row) => {
      const [a, b] = [root(start), root(end[row])];
      earliest[Math.max(a, b)] = Math.min(a, b);
    });
    const stiff = sum(curvature) || 1;
    for (let k = 1; k < this.size - 1; k++) {
      if (root(k) < k) continue;
      first.push(k - 1);
      end.push(k);
      curvature.push(stiff);
    }
    return [
      { cells: this.size - 1, first: Int32Array.from(first), end: Int32Array.from(end) },
      Float64Array.from(curvature),
    ];
  }
}
