// The normal, chi-square and binomial laws, from stdlib's special functions.
import erfc from "@stdlib/math-base-special-erfc";
import gammaln from "@stdlib/math-base-special-gammaln";
import cdfOfBeta from "@stdlib/stats-base-dists-beta-cdf";
import quantileOfNormal from "@stdlib/stats-base-dists-normal-quantile";
import { Jet } from "../jet.ts";
import { exp, log } from "../math.ts";
import { logIncompleteGamma } from "./incomplete-gamma.ts";

export function normalDensity(z: number): number {
  return exp(-0.5 * z * z) / Math.sqrt(2 * Math.PI);
}

/** Keeps its digits far into the lower tail; for the upper tail pass `-z`. */
export function normalCdf(z: number): number {
  return 0.5 * erfc(-z * Math.SQRT1_2);
}

export function normalQuantile(probability: number): number {
  return quantileOfNormal(probability, 0, 1);
}

/** The multiple of a standard error that gives two-sided limits: 1.96 at 0.95. */
export function criticalValue(level: number): number {
  return -normalQuantile((1 - level) / 2);
}

/** The chance that Student's t lies farther from 0 than the statistic. */
export function studentTails(statistic: number, df: number): number {
  return cdfOfBeta(df / (df + statistic * statistic), df / 2, 0.5);
}

export function chiSquareUpperTail(statistic: number, df: number): number {
  if (!(statistic > 0 && statistic < Infinity)) return statistic <= 0 ? 1 : exp(-statistic);
  // Not stdlib's gammainc, which is off in the second digit for 2000 degrees of freedom.
  return exp(logIncompleteGamma(new Jet(df / 2), new Jet(log(statistic / 2)), true).value);
}

/** The chance of at most this many successes. */
export function binomialCdf(successes: number, trials: number, probability: number): number {
  return successes >= trials ? 1 : cdfOfBeta(1 - probability, trials - successes, successes + 1);
}

/** The logarithm of the number of ways to choose k of n. */
export function logChoose(n: number, k: number): number {
  return k === 0 || k === n ? 0 : gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1);
}
