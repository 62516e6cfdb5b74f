// Design-based variances for a stratified sample of units drawn with replacement.
import { type SurveyDesign, withMeanOne } from "../data/shapes/survey.ts";
import { findRoot } from "../numeric/optimise/roots.ts";
import { normalCdf, normalQuantile, studentTails } from "../numeric/probability/distributions.ts";
import type { Random } from "../numeric/probability/random.ts";
import { addScaled, sum } from "../numeric/vectors.ts";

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

/** A design-based variance has as many degrees of freedom as there are units, less the strata. */
function degreesOfFreedom({ strata }: SurveyDesign): number {
  return sum(strata.map((units) => units.length - 1));
}

/** The level at which normal limits are Student's on a survey's degrees of freedom. */
export function designLevel(level: number, survey?: SurveyDesign): number {
  if (!survey) return level;
  const df = degreesOfFreedom(survey);
  // Beyond 8 standard errors a level rounds to 1.
  const critical = findRoot((t) => studentTails(t, df) - (1 - level), 0, 8) ?? 8;
  return 1 - 2 * normalCdf(-critical);
}

/** The normal deviate whose tail is that of the statistic on a survey's degrees of freedom. */
export function designDeviate(statistic: number, survey?: SurveyDesign): number {
  if (!survey) return statistic;
  return (
    -Math.sign(statistic) * normalQuantile(studentTails(statistic, degreesOfFreedom(survey)) / 2)
  );
}
