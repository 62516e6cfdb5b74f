// The variance of the logrank statistic from the observed information I of the group effects b and
// the survival probabilities S (Finkelstein 1986; Fay and Shih 2012, section 2):
//
//   V = I(b, b) - I(b, S) I(S, S)^-1 I(S, b).
//
// Cells without mass are left out, which keeps the estimate off the boundary (Fay 1996).
import { preciseLaplacian } from "../../../npmle/information.ts";
import { log, square } from "../../../numeric/math.ts";
import { normalDensity, normalQuantile } from "../../../numeric/probability/distributions.ts";
import { addScaled, dot, tabulate } from "../../../numeric/vectors.ts";
import { type ScoreFamily, type TimeWeight, survivalOf } from "./rank-scores.ts";
import type { FittedStratum } from "./strata.ts";

/** Second derivatives of the survival function S after each cell. */
interface Curvature {
  /** Twice in the group effect. */
  second: Float64Array;
  /**
   * Given a_j, the sum over j of a_j times the derivative in the group effect and in S_k, for each
   * k.
   */
  mixed(amounts: Float64Array): Float64Array;
}

/** S is fixed at 1 before the first cell and at 0 after the last. */
function inner(survival: Float64Array, value: (j: number) => number): Float64Array {
  return tabulate(survival.length, (j) => (j > 0 && j < survival.length - 1 ? value(j) : 0));
}

/** For a family in which the group shifts a transform of each S_j by itself. */
function shiftFamily(second: (share: number) => number, mixed: (share: number) => number) {
  return (survival: Float64Array): Curvature => ({
    second: inner(survival, (j) => second(survival[j])),
    mixed: (amounts) => inner(survival, (j) => amounts[j] * mixed(survival[j])),
  });
}

/**
 * Sun's scores come from proportional odds of the discrete hazards, so S_j depends on every earlier
 * cell.
 */
function sunCurvature(
  survival: Float64Array,
  mass: Float64Array,
  timeWeight: TimeWeight = () => 1,
): Curvature {
  const weight = survival.map(timeWeight);
  const [cumulative, spread] = [
    new Float64Array(survival.length),
    new Float64Array(survival.length),
  ];
  for (let j = 1; j < survival.length; j++) {
    const hazard = mass[j - 1] / survival[j - 1];
    cumulative[j] = cumulative[j - 1] + weight[j - 1] * hazard;
    spread[j] = spread[j - 1] + square(weight[j - 1]) * hazard * (1 - hazard);
  }
  return {
    second: inner(survival, (j) => survival[j] * (square(cumulative[j]) - spread[j])),
    mixed(amounts) {
      const result = new Float64Array(survival.length);
      for (let k = survival.length - 2, later = 0; k > 0; k--) {
        const own = (weight[k - 1] * survival[k]) / survival[k - 1] - cumulative[k];
        result[k] =
          amounts[k] * own +
          later *
            (weight[k - 1] / survival[k - 1] - (weight[k] * survival[k + 1]) / square(survival[k]));
        later += amounts[k] * survival[k];
      }
      return result;
    },
  };
}

const CURVATURES = {
  sun: sunCurvature,
  finkelstein: shiftFamily(
    (share) => share * log(share) * (1 + log(share)),
    (share) => 1 + log(share),
  ),
  wilcoxon: shiftFamily(
    (share) => share * (1 - share) * (1 - 2 * share),
    (share) => 2 * share - 1,
  ),
  normal: shiftFamily(
    (share) => -normalQuantile(share) * normalDensity(normalQuantile(share)),
    normalQuantile,
  ),
};

/**
 * Adds a stratum's information on the group effects, less what is spent on estimating its curve.
 */
export function addEfficientInformation(
  variance: Float64Array,
  axes: number,
  { labels, coverage, mass, scores }: FittedStratum,
  family: ScoreFamily,
): void {
  const { first, end, cells } = coverage;
  const survival = survivalOf(mass);
  const curvature =
    typeof family === "function"
      ? sunCurvature(survival, mass, family)
      : CURVATURES[family](survival, mass);
  const rowInformation = new Float64Array(scores.length);
  const used = [...new Set(labels.axis)];
  const vectors = (): Map<number, Float64Array> =>
    new Map(used.map((axis) => [axis, new Float64Array(cells + 1)]));
  const [cross, survivalScores] = [vectors(), vectors()];

  scores.forEach((score, i) => {
    const group = labels.group[i];
    const [axis, code, weight] = [labels.axis[group], labels.value[group], labels.weight[i]];
    const probability = survival[first[i]] - survival[end[i]];
    const second = (curvature.second[first[i]] - curvature.second[end[i]]) / probability;
    variance[axis * axes + axis] += weight * square(code) * (square(score) - second);
    rowInformation[i] = weight / square(probability);
    const rowScore = (weight * code) / probability;
    survivalScores.get(axis)![first[i]] += rowScore;
    survivalScores.get(axis)![end[i]] -= rowScore;
    cross.get(axis)![first[i]] += rowScore * score;
    cross.get(axis)![end[i]] -= rowScore * score;
  });
  for (const [axis, row] of cross) {
    addScaled(row, -1, curvature.mixed(survivalScores.get(axis)!));
    row[0] = row[cells] = 0;
  }
  const solve = preciseLaplacian(coverage, rowInformation);
  for (const [axis, row] of cross) {
    const solution = solve(row);
    for (const [other, column] of cross) variance[axis * axes + other] -= dot(solution, column);
  }
}
