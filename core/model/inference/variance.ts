// Variances from the scores of independent units: subjects, or clusters of them.
import type { Factor } from "../../data/input.ts";
import type { SurveyDesign } from "../../data/shapes/survey.ts";
import { sandwich } from "../../inference/sandwich.ts";
import { unitDeviations } from "../../inference/survey.ts";
import { addScaled, finiteRange, sum, tabulate } from "../../numeric/vectors.ts";
import type { Covariates } from "../terms/covariates.ts";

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

const FEWEST_IN_LEVEL = 5;

/**
 * A sandwich sees no variation within a level of one unit, and little within a small one. `rowsOf`
 * gives a subject's rows of the design matrix.
 */
export function rareLevelWarnings(
  { names, columns, variables }: Pick<Covariates, "names" | "columns" | "variables">,
  { weight, clusters, survey }: Units,
  rowsOf = (subject: number): number[] => [subject],
): string[] {
  const [unitOf, noun] = [clusters?.codes, clusters ? "clusters" : "subjects"];
  const isRare = (has: (row: number) => boolean): boolean => {
    const units = new Map<number, number>();
    for (let i = 0; i < weight.length && units.size < 10 * FEWEST_IN_LEVEL; i++)
      if (weight[i] > 0 && rowsOf(i).some(has))
        units.set(unitOf?.[i] ?? i, clusters || survey ? 1 : weight[i]);
    return sum([...units.values()]) < FEWEST_IN_LEVEL;
  };
  const rare = names.filter((_, j) => {
    const sides = finiteRange(columns[j]);
    return (
      columns[j].every((value) => sides.includes(value)) &&
      sides.some((side) => isRare((row) => columns[j][row] === side))
    );
  });
  // A reference level has no column of its own.
  const references = variables.filter(
    ({ levels, values }) =>
      levels &&
      levels.length > 2 &&
      values.length === columns[0]?.length &&
      isRare((row) => values[row] === 0),
  );
  return [...new Set(rare), ...references.map(({ name, levels }) => `${name}=${levels![0]}`)].map(
    (name) =>
      `Under ${FEWEST_IN_LEVEL} ${noun} stand on one side of "${name}", so its robust standard error is too small.`,
  );
}
