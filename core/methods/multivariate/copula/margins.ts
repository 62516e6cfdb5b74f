// The first stage of the copula fit (Wu and Gao 2011, section 2.2, equations 6 and 7). Each event's
// F = sum of beta_k N_k, for cubic B-splines N_k and 0 <= beta_1 <= beta_2 <= … <= 1, maximises the
// sum of w log{F(right) - F(left)}.
import type { Ends } from "../../../data/shapes/ends.ts";
import { innermostIntervals } from "../../../npmle/innermost.ts";
import { solveNpmle } from "../../../npmle/solver.ts";
import { cbrt, clamp, log, log1p } from "../../../numeric/math.ts";
import { quantileKnots } from "../../../numeric/probability/weighted-quantiles.ts";
import { BSplineBasis } from "../../../numeric/smoothing/bspline.ts";
import type { Support } from "../../../numeric/smoothing/kernel.ts";
import { countAtMost, distinctValues } from "../../../numeric/sort.ts";
import { dot, sum, tabulate, tailSums } from "../../../numeric/vectors.ts";
import type { HazardSpans } from "./clayton.ts";
import { SplineRows, fitSpline } from "./spline.ts";

export interface MarginFit extends HazardSpans {
  loglik: number;
  converged: boolean;
  /** Interior knots. */
  knots: number[];
  mass: Float64Array;
  survival(time: number): number;
}

export interface MarginSettings {
  support: Support;
  closed: boolean;
  /** How many interior knots; by default round(n^(1/3)) - 1. */
  knots?: number;
}

/**
 * Prepares a margin once, to be fitted for any weights. Rows of weight 0 get no meaningful span.
 */
export type MarginModel = (
  ends: Ends,
  settings: MarginSettings,
) => (weight: Float64Array, near?: MarginFit) => MarginFit;

/** From each row's survival at its left end, and its probability. */
function spansOf(
  right: Float64Array,
  before: Float64Array,
  probability: Float64Array,
): HazardSpans {
  const survival = tabulate(right.length, (row) =>
    clamp(before[row], Math.min(probability[row], 1), 1),
  );
  return {
    start: tabulate(right.length, (row) => -log(survival[row])),
    rise: tabulate(right.length, (row) =>
      right[row] === Infinity ? Infinity : -log1p(-Math.min(1, probability[row] / survival[row])),
    ),
  };
}

/**
 * A rising cubic spline is a mixture of I-splines, of a step at the origin, and of mass beyond the
 * support.
 */
const spline: MarginModel = ({ left, right }, { support, knots: count }) => {
  const times = distinctValues(left, right, [-Infinity, Infinity]);
  const [from, to] = [left, right].map((ends) =>
    Int32Array.from(ends, (time) => countAtMost(times, time) - 1),
  );
  const last = times.length - 1;
  const never = right.map(() => Infinity);

  return (weight, near) => {
    const seen = new Float64Array(times.length);
    for (let row = 0; row < weight.length; row++) {
      seen[from[row]] += weight[row];
      seen[to[row]] += weight[row];
    }
    const wanted = count ?? clamp(Math.round(cbrt(sum(weight))) - 1, 0, 100);
    const knots = quantileKnots(times.subarray(1, last), seen.subarray(1, last), wanted, support);
    const basis = new BSplineBasis([support[0], ...knots, support[1]]);
    const { mass, probability, loglik, converged } = fitSpline(
      new SplineRows(basis, { left, right }, weight),
      weight,
      near?.mass,
    );
    const before = new SplineRows(basis, { left, right: never }, weight).probabilities(mass);
    const survival = (time: number): number =>
      time === 0 && support[0] === 0 ? 1 : clamp(1 - dot(basis.rising(time), mass), 0, 1);
    return { ...spansOf(right, before, probability), loglik, converged, knots, mass, survival };
  };
};

const npmle: MarginModel = (ends, { closed }) => {
  const cells = innermostIntervals({ ...ends, closed });
  return (weight) => {
    const { mass, loglik, converged } = solveNpmle(cells, weight);
    const tail = tailSums(mass);
    const before = tabulate(weight.length, (row) => tail[cells.first[row]]);
    const probability = tabulate(weight.length, (row) => before[row] - tail[cells.end[row]]);
    const survival = (time: number): number => Math.min(1, tail[countAtMost(cells.to, time)]);
    return {
      ...spansOf(ends.right, before, probability),
      loglik,
      converged,
      knots: [],
      mass,
      survival,
    };
  };
};

export const MARGINS = { spline, npmle };
