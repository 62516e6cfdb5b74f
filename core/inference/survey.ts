// Design-based variances for a stratified sample of units drawn with replacement.
import { type SurveyDesign, withMeanOne } from "../data/shapes/survey.ts";
import type { Random } from "../numeric/probability/random.ts";
import { addScaled } from "../numeric/vectors.ts";

/**
 * Rao and Wu's bootstrap: in each stratum, one cluster fewer than it has is drawn with replacement.
 */
export function raoWuWeights({ weight, strata }: SurveyDesign, random: Random): Float64Array {
  const drawn = new Float64Array(weight.length);
  for (const clusters of strata) {
    const factor = clusters.length / (clusters.length - 1);
    for (let draw = 1; draw < clusters.length; draw++)
      for (const row of clusters[random.integer(clusters.length)])
        drawn[row] += factor * weight[row];
  }
  return withMeanOne(drawn);
}

/**
 * The terms whose outer products add up to the variance of a weighted total of `scores`, one for each
 * row: each unit's total less its stratum's mean, times sqrt(m / (m - 1)) for a stratum of m units.
 */
export function unitDeviations(
  { weight, strata }: SurveyDesign,
  scores: Float64Array[],
): Float64Array[] {
  return strata.flatMap((units) => {
    const mean = new Float64Array(scores[0].length);
    const totals = units.map((rows) => {
      const total = new Float64Array(mean.length);
      for (const row of rows) addScaled(total, weight[row], scores[row]);
      addScaled(mean, 1 / units.length, total);
      return total;
    });
    const factor = Math.sqrt(units.length / (units.length - 1));
    return totals.map((total) => total.map((value, k) => factor * (value - mean[k])));
  });
}
