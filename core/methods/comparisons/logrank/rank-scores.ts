// Scores for weighted logrank tests from the pooled NPMLE S (Fay and Shih 2012, equations 3 to 5):
//
//   c = (D(left) - D(right)) / (S(left) - S(right)),
//
// where D is the derivative of S in the group effect. With a weight w on each cell's hazard h,
// D = -S times the running sum of w h (Oller and Gómez 2012), which on exact times gives the
// statistic of Fleming and Harrington.
import type { Coverage } from "../../../npmle/innermost.ts";
import { log, pow } from "../../../numeric/math.ts";
import { normalDensity, normalQuantile } from "../../../numeric/probability/distributions.ts";
import { tabulate, tailSums } from "../../../numeric/vectors.ts";

/** How much a time counts, from the pooled survival just before it. */
export type TimeWeight = (survival: number) => number;

export function flemingHarrington(rho: number, gamma: number): TimeWeight {
  return (survival) => pow(survival, rho) * pow(Math.max(0, 1 - survival), gamma);
}

function weightedHazards(weight: TimeWeight) {
  return (survival: Float64Array, mass: Float64Array): Float64Array => {
    let hazard = 0;
    return tabulate(survival.length, (j) =>
      j === 0
        ? 0
        : -survival[j] * (hazard += (weight(survival[j - 1]) * mass[j - 1]) / survival[j - 1]),
    );
  };
}

/**
 * For each family, the derivative of the survival function in the group effect, after each cell.
 */
export const SCORE_FAMILIES = {
  sun: weightedHazards(() => 1),
  finkelstein: (survival: Float64Array): Float64Array =>
    survival.map((share) => (share > 0 ? share * log(share) : 0)),
  wilcoxon: (survival: Float64Array): Float64Array => survival.map((share) => -share * (1 - share)),
  normal: (survival: Float64Array): Float64Array =>
    survival.map((share) => (share > 0 && share < 1 ? -normalDensity(normalQuantile(share)) : 0)),
};

/** A named family, or Sun's scores with a weight. */
export type ScoreFamily = keyof typeof SCORE_FAMILIES | TimeWeight;

/** The weight of the ordinary logrank statistic that answers to a family. */
export function timeWeightOf(family: ScoreFamily): TimeWeight {
  if (typeof family === "function") return family;
  return (survival) => (family === "wilcoxon" ? survival : 1);
}

/** Summed from the right, so that it never goes below 0. */
export function survivalOf(mass: Float64Array): Float64Array {
  return tailSums(mass).fill(1, 0, 1);
}

export function survivalDerivative(
  survival: Float64Array,
  mass: Float64Array,
  family: ScoreFamily,
): Float64Array {
  const derivativeOf =
    typeof family === "function" ? weightedHazards(family) : SCORE_FAMILIES[family];
  return derivativeOf(survival, mass);
}

/** One score a row, positive for an early event. Every cell must have mass. */
export function rankScores(
  { first, end }: Coverage,
  mass: Float64Array,
  family: ScoreFamily,
): Float64Array {
  const survival = survivalOf(mass);
  const derivative = survivalDerivative(survival, mass, family);
  return tabulate(
    first.length,
    (i) => (derivative[first[i]] - derivative[end[i]]) / (survival[first[i]] - survival[end[i]]),
  );
}

/** The score of an event that is known to lie in each cell. */
export function cellScores(mass: Float64Array, family: ScoreFamily): Float64Array {
  const first = Int32Array.from(mass.keys());
  return rankScores(
    { cells: mass.length, first, end: first.map((cell) => cell + 1) },
    mass,
    family,
  );
}
