// A survey's design: its sampling weights, and its sampling units within strata.
import { cached } from "../../collections.ts";
import { sum } from "../../numeric/vectors.ts";
import type { Factor, Input } from "../input.ts";
import { CLUSTER, EXACT, PSU, type Role, SURVEY_STRATUM, TOTAL, WEIGHT } from "../roles.ts";

const FEW_CLUSTERS = 30;

export function withMeanOne(weight: Float64Array): Float64Array {
  const mean = sum(weight) / weight.length;
  return weight.map((each) => each / mean);
}

export interface SurveyDesign {
  /** Of mean 1. */
  weight: Float64Array;
  /** The rows of each sampling unit of each stratum. */
  strata: number[][][];
}

/**
 * Undefined unless the job says `weights: sampling`. Read the outcome first. Without the role `psu`
 * the units are the `clusters` of a method that has any, and else the rows.
 */
export function readSurveyDesign(
  input: Input,
  weight: Float64Array,
  clusters?: Factor,
): SurveyDesign | undefined {
  if (input.reading.weights !== "sampling") return undefined;
  input.key("weights");
  if (!input.isMapped(WEIGHT))
    input.refuse(
      "`weights: sampling` needs a column of weights.",
      "Name it with columns: { weight: … }.",
    );
  if ([TOTAL, EXACT].some(({ name }) => name in input.record.roles))
    input.refuse(
      "Sampling weights belong to respondents, but these rows count several each.",
      "Give each respondent a row.",
    );
  if (weight.length < 2) input.fail("There is only one respondent.", "Give each respondent a row.");
  const mapped = (role: Role): Role | undefined => (input.isMapped(role) ? role : undefined);
  return {
    weight: withMeanOne(weight),
    strata: readStrata(input, mapped(SURVEY_STRATUM), mapped(PSU) ?? (clusters && CLUSTER)),
  };
}

/** A unit's label counts within its stratum. */
export function readStrata(input: Input, stratumRole?: Role, unitRole?: Role): number[][][] {
  const [stratum, cluster] = [stratumRole, unitRole].map(
    (role) => role && input.factor(role).codes,
  );
  const strata = new Map<number, Map<number, number[]>>();
  for (let row = 0; row < input.length; row++) {
    const [own, unit] = [stratum?.[row] ?? 0, cluster?.[row] ?? row];
    const clusters = cached(strata, own, () => new Map<number, number[]>());
    cached(clusters, unit, () => []).push(row);
  }
  if (stratum || cluster) {
    input.require(
      (stratumRole ?? unitRole)!,
      (row) => strata.get(stratum?.[row] ?? 0)!.size > 1,
      (cell) =>
        stratum ? `The stratum ${cell} has only one cluster.` : "There is only one cluster.",
      "A variance needs two clusters in each stratum: merge strata that are alike.",
    );
  }
  const nested = [...strata.values()].map((clusters) => [...clusters.values()]);
  const count = sum(nested.map((clusters) => clusters.length));
  if (cluster && count < FEW_CLUSTERS)
    input.warn(`With only ${count} clusters, limits tend to be too narrow.`);
  return nested;
}
