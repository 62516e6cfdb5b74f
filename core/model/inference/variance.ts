// Variances from the scores of independent units: subjects, or clusters of them.
import type { Factor } from "../../data/input.ts";
import { sandwich } from "../../inference/sandwich.ts";
import { addScaled, tabulate } from "../../numeric/vectors.ts";

export interface Units {
  weight: Float64Array;
  /** Without any, each subject is its own. */
  clusters?: Factor;
}

/** The sandwich, from the score of one subject of each row. */
export function robustCovariance(
  bread: Float64Array,
  scores: Float64Array[],
  { weight, clusters }: Units,
): Float64Array {
  const size = scores[0].length;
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
