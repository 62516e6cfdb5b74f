// Smoothing that follows the curve, and not the range of the visits. The bandwidth at t is
//
//   h(t) = min(W, 3 L + d(t)) n^(-1/4),
//
// where L is the length of the shortest stretch that holds half of the NPMLE's mass, d(t) the
// distance from that stretch, and W the length of the support. Since h changes more slowly than t,
// a distribution function still never falls. The limits allow for bias: it grows as h^2, so the
// curve at a second bandwidth gives an estimate of it. The rule is our own.
import { standardDeviation } from "../../inference/bootstrap.ts";
import { type Bounds, adjustedWaldLimits, effectiveSize } from "../../inference/limits.ts";
import { clamp, square } from "../../numeric/math.ts";
import { criticalValue } from "../../numeric/probability/distributions.ts";
import type { Support } from "../../numeric/smoothing/kernel.ts";
import { type Steps, stepsOf } from "../../numeric/smoothing/steps.ts";
import { order } from "../../numeric/sort.ts";
import { type Numbers, sum, tabulate } from "../../numeric/vectors.ts";
import { type CurveName, SmoothCurve, type Smoothing, boundedAs, isShare } from "./smle-curve.ts";

/** Masses on intervals, in order. */
export interface Masses {
  from: Numbers;
  to: Numbers;
  mass: Numbers;
}

/** Columns of times, each with one for every weight. */
export interface Visits {
  times: Numbers[];
  weight: Numbers;
}

const MOST_PIECES = 32;
/** Keeps rounding from deciding a tie, in any unit. */
const SLACK = 1e-7;

/** Each mass spread evenly over its interval from `start` on, in pieces no longer than `piece`. */
export function spreadSteps({ from, to, mass }: Masses, start: number, piece: number): Steps {
  const [times, shares]: number[][] = [[], []];
  for (let cell = 0; cell < mass.length; cell++) {
    if (!(mass[cell] > 0) || to[cell] === Infinity) continue;
    const width = Math.max(0, to[cell] - Math.max(from[cell], start));
    const pieces = width > 0 ? clamp(Math.ceil(width / piece - SLACK), 1, MOST_PIECES) : 1;
    for (let k = pieces; k > 0; k--) {
      times.push(to[cell] - (width * (k - 0.5)) / pieces);
      shares.push(mass[cell] / pieces);
    }
  }
  return stepsOf(times, shares);
}

/** What takes the place of the support's length in a bandwidth: at each time, and at its least. */
export function curveScale(
  masses: Masses,
  visits: Visits,
  start: number,
  length: number,
): { least: number; at(time: number): number } {
  const half = shortestHalf(spreadSteps(masses, start, 0));
  if (!half) return { least: length, at: () => length };
  const [from, to] = half;
  // Where few were seen the NPMLE can rise in one step, however gentle the curve.
  const own = Math.max(3 * (to - from), 2 * reachOfNearest(visits, (from + to) / 2));
  const least = Math.min(own || length, length);
  return { least, at: (time) => Math.min(least + Math.max(0, from - time, time - to), length) };
}

function shortestHalf(steps: Steps): Support | undefined {
  const mass = tabulate(steps.levels, (level) => steps.jump(level));
  const wanted = (0.5 - SLACK) * sum(mass);
  let best: Support | undefined;
  for (let first = 0, last = 0, held = 0; last < mass.length; last++) {
    for (held += mass[last]; held - mass[first] >= wanted; first++) held -= mass[first];
    const [from, to] = [steps.jumpTime(first), steps.jumpTime(last)];
    if (held >= wanted && (!best || to - from < (1 - SLACK) * (best[1] - best[0])))
      best = [from, to];
  }
  return best;
}

/** How far from `centre` the nearest 2 sqrt(n) visits reach. */
function reachOfNearest({ times, weight }: Visits, centre: number): number {
  const distances = times.flatMap((column) => Array.from(column, (t) => Math.abs(t - centre)));
  let wanted = (2 - SLACK) * Math.sqrt(sum(weight));
  for (const i of order(distances)) {
    wanted -= weight[i % weight.length];
    if (wanted <= 0) return distances[i];
  }
  return Infinity;
}

/** The bias at each point: a bandwidth that is longer by the root of 2 doubles it. */
export function smoothingBias(steps: Steps, smoothing: Smoothing, own: Float64Array): Float64Array {
  const bandwidths = smoothing.bandwidths.map((bandwidth) => Math.SQRT2 * bandwidth);
  const wider = new SmoothCurve({ ...smoothing, bandwidths }).evaluate(steps);
  return wider.map((value, point) => value - own[point]);
}

/** The bias of a slope is the harder to estimate, so its limits allow for more error. */
const SLOPE_ALLOWANCE = 1.2;

/**
 * Limits from the spread of the resamples, moved out on one side by the bias. A share is taken as
 * binomial, of at most `subjects`; a density or hazard as a multiple of a Poisson count.
 */
export function biasAwareLimits(
  draws: Float64Array,
  {
    estimate,
    bias,
    subjects,
    leastError = 0,
  }: { estimate: number; bias: number; subjects: number; leastError?: number },
  { curve, level }: { curve: CurveName; level: number },
): Bounds {
  // A resample with nobody at risk has no hazard.
  const finite = draws.filter(Number.isFinite);
  const [value, se] = [boundedAs(curve, estimate), standardDeviation(finite)];
  const { lower, upper } = isShare(curve)
    ? adjustedWaldLimits(value, effectiveSize(value, se, subjects), level)
    : rateLimits(value, SLOPE_ALLOWANCE * Math.max(se, leastError), level);
  const unbounded = finite.length < (draws.length * (1 + level)) / 2 && lower >= 0;
  return {
    lower: boundedAs(curve, lower - Math.max(bias, 0)),
    upper: unbounded ? Infinity : boundedAs(curve, upper - Math.min(bias, 0)),
  };
}

/** The score limits of a rate whose variance is in proportion to it. */
function rateLimits(rate: number, se: number, level: number): Bounds {
  const reach = se === 0 ? 0 : (criticalValue(level) * se) / (2 * Math.sqrt(Math.max(rate, se)));
  const centre = Math.sqrt(rate + square(reach));
  return { lower: square(centre - reach), upper: square(centre + reach) };
}
