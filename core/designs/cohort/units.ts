// Subjects who are drawn together: clusters that share a frailty, and a survey's sampling units.
// A unit's risk is a percentile of the population's. Strata are equal bands of it, so weights that
// undo their unequal sampling give back the population's law exactly.
import { exp, log } from "../../numeric/math.ts";
import { findRoot } from "../../numeric/optimise/roots.ts";
import {
  chiSquareUpperTail,
  normalCdf,
  normalQuantile,
} from "../../numeric/probability/distributions.ts";
import type { Random } from "../../numeric/probability/random.ts";
import { type Arm, type Cohort, allocationOf } from "./parameters.ts";

const GOLDEN = (Math.sqrt(5) - 1) / 2;
const CORRELATION = 0.2;

export interface Unit {
  index: number;
  stratum: number;
  logFrailty: number;
  /** From a member's own uniform draw to the percentile of its event time. */
  rank(uniform: number): number;
}

const LOG_FRAILTIES = {
  lognormal: (percentile: number, variance: number): number =>
    Math.sqrt(variance) * normalQuantile(percentile),
  gamma(percentile: number, variance: number): number {
    const excess = (logFrailty: number): number =>
      1 - percentile - chiSquareUpperTail((2 * exp(logFrailty)) / variance, 2 / variance);
    const least = -1 - 40 * variance;
    return findRoot(excess, least, log(2 + 50 * variance), 1e-10) ?? least;
  },
};

/** Units take their strata in a fixed, even rotation, so that the allocation is not random. */
function stratumOf(index: number, allocation: number[]): number {
  let rest = ((index + 0.5) * GOLDEN) % 1;
  const stratum = allocation.findIndex((share) => (rest -= share) < 0);
  return stratum < 0 ? allocation.length - 1 : stratum;
}

export function drawUnit({ clusters, survey }: Cohort, index: number, random: Random): Unit {
  const stratum = survey ? stratumOf(index, allocationOf(survey)) : 0;
  const percentile = (stratum + random.uniform()) / (survey?.strata ?? 1);
  if (clusters) {
    const logFrailty = LOG_FRAILTIES[clusters.frailty](percentile, clusters.variance);
    return { index, stratum, logFrailty, rank: (uniform) => uniform };
  }
  const { correlation = CORRELATION } = survey!;
  const shared = -Math.sqrt(correlation) * normalQuantile(percentile);
  const rank = (uniform: number): number =>
    normalCdf(shared + Math.sqrt(1 - correlation) * normalQuantile(uniform));
  return { index, stratum, logFrailty: 0, rank };
}

/** Each stratum's sampling weight, once so many units have been drawn. They average 1. */
export function stratumWeights(survey: NonNullable<Cohort["survey"]>, units: number): number[] {
  const allocation = allocationOf(survey);
  const counts = allocation.map(() => 0);
  for (let index = 0; index < units; index++) counts[stratumOf(index, allocation)]++;
  return counts.map((count) => units / (survey.strata * count));
}

/**
 * The arm of each of n subjects. Arms take turns where some subjects are turned away or are drawn
 * together, so that any stretch of subjects holds the arms in their shares.
 */
export function armOrder({ entry, truncation, clusters, survey }: Cohort, arms: Arm[]): number[] {
  const order = ([] as number[]).concat(...arms.map(({ size }, a) => Array<number>(size).fill(a)));
  if (!(entry ?? truncation ?? clusters ?? survey)) return order;
  const taken = arms.map(() => 0);
  return order
    .map((a) => [(taken[a]++ + 0.5) / arms[a].size, a])
    .sort(([x], [y]) => x - y)
    .map(([, a]) => a);
}
