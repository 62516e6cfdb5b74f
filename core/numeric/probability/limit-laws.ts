// The limit laws of monotone estimators, which converge at the cube-root rate: Chernoff's, of the
// argmax of W(t) - t^2, and that of the likelihood ratio (Groeneboom and Jongbloed 2014, sections
// 3.9 and 9.5). The approximations are our own.
import { clamp, log, square } from "../math.ts";
import { findRoot } from "../optimise/roots.ts";
import { countAtMost } from "../sort.ts";
import { criticalValue } from "./distributions.ts";

/**
 * -log P(|Z| > z) is z times this polynomial, to 2e-6 on [0, 2.5], where the tail has fallen to
 * 3e-8. A least-squares fit to the integral of the density in Groeneboom and Jongbloed (2014,
 * section 3.9).
 */
const CHERNOFF_TAIL = [
  1.516743147, 1.149455862, 0.3057003545, 0.008608838377, 0.03538922734, -0.01337749367,
  0.002226330242, -0.0001490125283,
];

/**
 * The quantile of Chernoff's variable Z, the argmax of W(t) - t^2, that |Z| stays below with this
 * chance: 0.998 at 0.95.
 */
export function chernoffCritical(level: number): number {
  const excess = (z: number): number =>
    z * CHERNOFF_TAIL.reduceRight((total, coefficient) => total * z + coefficient) + log(1 - level);
  return findRoot(excess, 0, 4)!;
}

/**
 * Levels and quantiles. That at 0.95 is Banerjee and Wellner's; the others are from 120,000 draws
 * of the limit on a grid of step 0.001, with a Monte Carlo error of about 1%, and 2% at 0.999.
 */
const LIKELIHOOD_RATIO: [level: number, quantile: number][] = [
  [0.25, 0.0642],
  [0.5, 0.284],
  [0.7, 0.65],
  [0.8, 0.984],
  [0.85, 1.233],
  [0.9, 1.602],
  [0.95, 2.26916],
  [0.975, 2.95],
  [0.99, 3.88],
  [0.995, 4.61],
  [0.999, 6.34],
];

/**
 * The cut-off for twice the log likelihood ratio of a monotone function's value at a point
 * (Banerjee and Wellner 2001): 2.26916 at 0.95. It is a nearly constant share of the chi-square
 * cut-off, so that share is what is interpolated.
 */
export function monotoneRatioCritical(level: number): number {
  const knots = LIKELIHOOD_RATIO.map(([each]) => criticalValue(each));
  const shares = LIKELIHOOD_RATIO.map(([, quantile], k) => quantile / square(knots[k]));
  const z = criticalValue(level);
  const k = clamp(countAtMost(knots, z), 1, knots.length - 1);
  const along = clamp((z - knots[k - 1]) / (knots[k] - knots[k - 1]), 0, 1);
  return square(z) * (shares[k - 1] + along * (shares[k] - shares[k - 1]));
}
