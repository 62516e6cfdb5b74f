// The Grenander estimate f, the left slope of the least concave majorant of the empirical
// distribution function (Groeneboom and Jongbloed 2014, lemma 2.2). Its pointwise limits are f -+ z
// |4 f f' / n|^(1/3), with z a quantile of Chernoff's law (section 3.6), or invert the likelihood
// ratio (section 9.5).
import type { PlainRows } from "../../data/shapes/plain-sample.ts";
import type { Bounds } from "../../inference/limits.ts";
import {
  Minorant,
  type StepFunction,
  integralsAtEdges,
  interpolate,
  levelUpTo,
} from "../../numeric/isotonic/minorant.ts";
import { cbrt, log } from "../../numeric/math.ts";
import { findRoot } from "../../numeric/optimise/roots.ts";
import { chernoffCritical, monotoneRatioCritical } from "../../numeric/probability/limit-laws.ts";
import { reflectedDensity } from "../../numeric/smoothing/kernel.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { sum } from "../../numeric/vectors.ts";

/**
 * The empirical distribution function, from (0, 0), and the slope of its least concave majorant.
 */
export interface Grenander extends StepFunction {
  x: Float64Array;
  cdf: Float64Array;
  n: number;
}

/** `x` increases and is above 0. */
export function fitGrenander(rows: PlainRows): Grenander {
  const [size, n] = [rows.x.length + 1, sum(rows.weight)];
  const [x, cdf] = [new Float64Array(size), new Float64Array(size)];
  x.set(rows.x, 1);
  for (let i = 1, total = 0; i < size; i++) cdf[i] = (total += rows.weight[i - 1]) / n;
  return { ...new Minorant(size).concave(x, cdf), x, cdf, n };
}

/** Continuous from the left; at 0, its limit from the right. */
export function densityAt(steps: StepFunction, x: number): number {
  return x === 0 ? steps.levels[0] : (levelUpTo(steps, x) ?? 0);
}

export function fittedCdf(steps: StepFunction): (x: number) => number {
  const heights = integralsAtEdges(steps);
  return (x) => interpolate(steps.edges, heights, x);
}

/** The log-likelihood per subject of the sample that the steps were fitted to. */
export function meanLoglik({ edges, levels }: StepFunction): number {
  return levels.reduce(
    (total, level, k) => total + level * (edges[k + 1] - edges[k]) * log(level),
    0,
  );
}

const NO_LIMITS: Bounds = { lower: NaN, upper: NaN };

/**
 * The slope of the density is that of the smoothed estimate. Where it or the estimate is 0 there
 * are no limits.
 */
export function chernoffLimits(
  fit: Grenander,
  at: number[],
  level: number,
  bandwidth: number,
  end: number,
): Bounds[] {
  const critical = chernoffCritical(level);
  return at.map((t) => {
    const drops = fit.levels.map((height, k) => {
      // The density need not fall to 0 where the data end.
      const drop = height - (fit.levels[k + 1] ?? height);
      return drop * reflectedDensity(t, fit.edges[k + 1], bandwidth, [0, end]);
    });
    const estimate = densityAt(fit, t);
    const margin = critical * cbrt((4 * estimate * sum(drops)) / (bandwidth * fit.n));
    return t > 0 && margin > 0
      ? { lower: Math.max(0, estimate - margin), upper: estimate + margin }
      : NO_LIMITS;
  });
}

export function ratioLimits(fit: Grenander, at: number[], level: number): Bounds[] {
  const floor = meanLoglik(fit) - monotoneRatioCritical(level) / (2 * fit.n);
  return at.map((t) => {
    if (t <= 0) return NO_LIMITS;
    const [estimate, pieces] = [densityAt(fit, t), splitAt(fit, t)];
    const slack = (value: number): number =>
      value === estimate ? 1 / fit.n : restrictedLoglik(pieces, t, value) - floor;
    return {
      lower: findRoot(slack, 0, estimate, 1e-10) ?? 0,
      upper: findRoot(slack, estimate, 1 / t, 1e-10) ?? 1 / t,
    };
  });
}

/** The separate fits on each side of `t`. Only the block that holds `t` needs fitting again. */
function splitAt(fit: Grenander, t: number): StepFunction {
  const { edges, levels, x, cdf } = fit;
  const block = countAtMost(edges, t) - 1;
  if (edges[block] === t) return fit;
  if (block === levels.length) return { edges: [...edges, t], levels: [...levels, 0] };
  const [first, cut, end] = [edges[block], t, edges[block + 1]].map((point) =>
    countAtMost(x, point),
  );
  const minorant = new Minorant(end - first + 2);
  const [leftX, rightX] = [x.slice(first - 1, cut + Number(x[cut - 1] < t)), x.slice(cut - 1, end)];
  const leftCdf = cdf.slice(first - 1, cut + 1);
  leftX[leftX.length - 1] = rightX[0] = t;
  leftCdf[leftCdf.length - 1] = cdf[cut - 1];
  const [left, right] = [
    minorant.concave(leftX, leftCdf),
    minorant.concave(rightX, cdf.subarray(cut - 1, end)),
  ];
  return {
    edges: [
      ...edges.slice(0, block),
      ...left.edges,
      ...right.edges.slice(1),
      ...edges.slice(block + 2),
    ],
    levels: [
      ...levels.slice(0, block),
      ...left.levels,
      ...right.levels,
      ...levels.slice(block + 1),
    ],
  };
}

/**
 * The best density through `value` at `t` is a multiple of the separate fits, cut off at `value`,
 * with mass 1.
 */
function restrictedLoglik({ edges, levels }: StepFunction, t: number, value: number): number {
  const height = (k: number, factor: number): number =>
    edges[k] < t ? Math.max(value, factor * levels[k]) : Math.min(value, factor * levels[k]);
  const excess = (factor: number): number => {
    let mass = 0;
    for (let k = 0; k < levels.length; k++) mass += height(k, factor) * (edges[k + 1] - edges[k]);
    return mass - 1;
  };
  const shares = levels.map((level, k) => level * (edges[k + 1] - edges[k]));
  const before = sum(shares.filter((_, k) => edges[k] < t));
  const largest = before > 0 ? 2 / before : value / levels.at(-1)!;
  // With no datum before t, mass that is left over goes where it does not change the likelihood.
  const factor = excess(0) >= 0 ? 0 : (findRoot(excess, 0, largest, 1e-15) ?? largest);
  return shares.reduce((total, share, k) => total + (share && share * log(height(k, factor))), 0);
}
