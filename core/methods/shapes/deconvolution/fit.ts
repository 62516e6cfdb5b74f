// The distribution F of a signal that is seen with noise of density k and scale 1 added. F is the
// slope of the convex minorant of U(z) = the mean of p(z - x), where (p * k)(z) = z (Groeneboom and
// Jongbloed 2014, section 2.4); or it maximises the sum of log(integral of k(x - t) dF(t)) (section
// 4.6).
import type { PlainRows } from "../../../data/shapes/plain-sample.ts";
import type { Component } from "../../../npmle/mixture-steps.ts";
import { type MixtureFit, solveMixture } from "../../../npmle/mixture.ts";
import { exp } from "../../../numeric/math.ts";
import { normalDensity } from "../../../numeric/probability/distributions.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { sum, tabulate } from "../../../numeric/vectors.ts";

export interface Noise {
  density(z: number): number;
  /** Outside this range the density is 0, or too small to change a fit. */
  reach: [number, number];
  mean: number;
  variance: number;
  /** The density falls as exp(-|z|), so sums over the data take one pass each way. */
  memoryless?: boolean;
  /** The density has no peak or jump that would hold the estimate's mass at the data. */
  smooth?: boolean;
  /** The derivative, for a density that starts with a jump at 0. */
  slope?(z: number): number;
}

export const NOISES = {
  exponential: {
    density: (z) => exp(-z),
    reach: [0, 40],
    mean: 1,
    variance: 1,
    memoryless: true,
    slope: (z) => -exp(-z),
  },
  "half-normal": {
    density: (z) => 2 * normalDensity(z),
    reach: [0, 9],
    mean: Math.sqrt(2 / Math.PI),
    variance: 1 - 2 / Math.PI,
    slope: (z) => -2 * z * normalDensity(z),
  },
  laplace: {
    density: (z) => exp(-Math.abs(z)) / 2,
    reach: [-40, 40],
    mean: 0,
    variance: 2,
    memoryless: true,
  },
  normal: { density: normalDensity, reach: [-9, 9], mean: 0, variance: 1, smooth: true },
} satisfies Record<string, Noise>;

/**
 * The left limit, at each datum, of the estimated integral of the distribution function: the mean
 * of p(z - x).
 */
export function integratedCdf({ x, weight }: PlainRows, noise: Noise): Float64Array {
  const n = sum(weight);
  const primitive = new Float64Array(x.length);
  // The resolvent p(z) is z plus the mean of the noise, plus a remainder that dies out, and is 0
  // for exponential noise.
  for (let i = 1, below = weight[0]; i < x.length; below += weight[i++])
    primitive[i] = primitive[i - 1] + (below * (x[i] - x[i - 1]) + weight[i - 1] * noise.mean) / n;
  if (noise.memoryless) return primitive;
  const remainder = resolventRemainder(noise);
  for (let i = 1; i < x.length; i++) {
    for (let j = i - 1; j >= 0 && x[i] - x[j] < LAST; j--) {
      const position = (x[i] - x[j]) / STEP;
      const k = Math.floor(position);
      primitive[i] +=
        (weight[j] / n) * (remainder[k] + (position - k) * (remainder[k + 1] - remainder[k]));
    }
  }
  return primitive;
}

const [STEP, LAST] = [1 / 256, 6];

/** Solves k(0) p(z) + (p * k')(z) = 1, the derivative of equation 2.17, by the trapezoid rule. */
function resolventRemainder({ density, slope, mean }: Noise): Float64Array {
  const slopes = tabulate(LAST / STEP + 1, (k) => slope!(k * STEP));
  const resolvent = new Float64Array(slopes.length).fill(1 / density(0));
  for (let k = 1; k < slopes.length; k++) {
    let convolved = (resolvent[0] * slopes[k]) / 2;
    for (let j = 1; j < k; j++) convolved += resolvent[j] * slopes[k - j];
    resolvent[k] = (1 - STEP * convolved) / (density(0) + (STEP * slopes[0]) / 2);
  }
  return resolvent.map((value, k) => value - k * STEP - mean);
}

const GRID_STEP = 1 / 50;

/**
 * Under normal noise all mass lies within the data's range, and within one standard deviation of
 * some datum.
 */
function gridNear(x: Float64Array): Float64Array {
  const points = [x[0]];
  for (const value of x) {
    const end = Math.min(value + 1, x[x.length - 1]);
    if (points.at(-1)! < value - 1) points.push(value - 1);
    const from = points.at(-1)!;
    for (let k = 1; points.at(-1)! < end; k++)
      points.push(Math.min(from + k * GRID_STEP, x[x.length - 1]));
  }
  return Float64Array.from(points);
}

export function mixingMle(
  { x, weight }: PlainRows,
  noise: Noise,
): MixtureFit & { locations: number[] } {
  const { density, reach } = noise;
  const candidates = noise.smooth ? gridNear(x) : x;
  const component = (candidate: number): Required<Component> => {
    const location = candidates[candidate];
    const first = reach[0] === 0 ? candidate : countAtMost(x, location + reach[0]);
    const rows = new Int32Array(countAtMost(x, location + reach[1]) - first).map(
      (_, k) => first + k,
    );
    return { rows, values: tabulate(rows.length, (k) => density(x[first + k] - location)) };
  };
  const direct = (rowScore: Float64Array): Float64Array =>
    tabulate(candidates.length, (candidate) => {
      const { rows, values } = component(candidate);
      return values.reduce((total, value, k) => total + value * rowScore[rows[k]], 0);
    });
  const recursive = (rowScore: Float64Array): Float64Array => {
    const totals = rowScore.slice();
    for (let i = x.length - 2; i >= 0; i--) totals[i] += totals[i + 1] * exp(x[i] - x[i + 1]);
    for (let i = 1, below = 0; i < x.length && reach[0] < 0; i++)
      totals[i] += below = (below + rowScore[i - 1]) * exp(x[i - 1] - x[i]);
    const peak = density(0);
    return totals.map((total) => total * peak);
  };
  // One atom for each run of data: more atoms than data would make the first Newton step singular.
  const support = [0];
  for (const value of x)
    if (value > candidates[support.at(-1)!] + 1) support.push(countAtMost(candidates, value) - 1);
  const start = { support, coefficients: support.map(() => 1) };
  const fit = solveMixture({ component, gradient: noise.memoryless ? recursive : direct }, weight, {
    start,
    tolerance: 1e-9,
  });
  return { ...fit, locations: fit.support.map((j) => candidates[j]) };
}
