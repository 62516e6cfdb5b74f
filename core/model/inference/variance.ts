// Variances from the scores of independent units: subjects, or clusters of them.
import type { Factor } from "../../data/input.ts";
import type { SurveyDesign } from "../../data/shapes/survey.ts";
import { sandwich } from "../../inference/sandwich.ts";
import { unitDeviations } from "../../inference/survey.ts";
import { addScaled, tabulate } from "../../numeric/vectors.ts";

export interface Units {
  weight: Float64Array;
  /** Without any, each subject is its own. */
  clusters?: Factor;
  /** Its sampling units come before any clusters. */
  survey?: SurveyDesign;
  /** Given if the likelihood itself allows for the clusters. */
  frailty?: unknown;
}

/** Whether the likelihood takes for independent what is not, so that only a sandwich will do. */
export function needsSandwich({ clusters, survey, frailty }: Units): boolean {
  return Boolean(survey ?? (clusters && !frailty));
}

/** The sandwich, from the score of one subject of each row. */
export function robustCovariance(
  bread: Float64Array,
  scores: Float64Array[],
  { weight, clusters, survey }: Units,
): Float64Array {
  const size = scores[0].length;
  if (survey) return sandwich(bread, unitDeviations({ ...survey, weight }, scores), size);
  if (!clusters) {
    const weighted = scores.map((score, i) => score.map((value) => value * Math.sqrt(weight[i])));
    return sandwich(bread, weighted, size);
  }
  const totals = clusters.levels.map(() => new Float64Array(size));
  scores.forEach((score, i) => addScaled(totals[clusters.codes[i]], weight[i], score));
  return sandwich(bread, totals, size);
}

/** The sandwich's filling alone. */
export function outerProducts(scores: Float64Array[], units: Units): Float64Array {
  const size = scores[0].length;
  return robustCovariance(
    tabulate(size * size, (k) => Number(k % (size + 1) === 0)),
    scores,
    units,
  );
}
