// What the methods for two events in a survey read, and their replicate weights (Pantoja Galicia
// 2007, section 1.4.5): of a stratum's m clusters m - 1 are drawn, and a weight w becomes w (times
// drawn) m / (m - 1).
import * as z from "zod";
import type { Input } from "../../data/input.ts";
import {
  CLUSTER,
  LEFT1,
  LEFT2,
  RIGHT1,
  RIGHT2,
  type Role,
  STRATUM,
  WEIGHT,
} from "../../data/roles.ts";
import type { Ends } from "../../data/shapes/ends.ts";
import type { TwoEvents } from "../../data/shapes/two-events.ts";
import { expectSamplingWeights } from "../../data/shapes/weights.ts";
import { type Bootstrap, bootstrap, standardDeviation } from "../../inference/bootstrap.ts";
import type { IntervalEnds } from "../../npmle/innermost.ts";
import type { Random } from "../../numeric/probability/random.ts";
import type { Support } from "../../numeric/smoothing/kernel.ts";
import { type Numbers, finiteRange, sum } from "../../numeric/vectors.ts";
import type { Rounds } from "../../rounds/rounds.ts";
import { formatValue } from "../../text.ts";

const FEW_RESPONDENTS = 20;
const FEW_CLUSTERS = 30;

export const replicateWeights = z
  .union([z.string().min(1), z.array(z.string()).min(2)])
  .optional()
  .describe(
    "The survey's bootstrap weights: a list of columns, or the start of their names, as `bw` for bw1, bw2, ….",
  );

export interface Survey {
  /** Of mean 1. */
  weight: Float64Array;
  /** Each of mean 1. */
  replicateWeights?: Float64Array[];
  /** The rows of each cluster of each stratum; empty if there are replicate weights. */
  strata: number[][][];
}

function withMeanOne(weight: Float64Array): Float64Array {
  const mean = sum(weight) / weight.length;
  return weight.map((each) => each / mean);
}

/** Read the events first. */
export function readSurvey(input: Input, weight: Float64Array, named?: string | string[]): Survey {
  expectSamplingWeights(input);
  if (weight.length < 2)
    input.fail(
      "There is only one respondent.",
      "Weights are survey weights here, so give each a row.",
    );
  if (weight.length < FEW_RESPONDENTS)
    input.warn(
      `With under ${FEW_RESPONDENTS} respondents, standard errors and tests are not to be trusted.`,
    );
  if (named === undefined) return { weight: withMeanOne(weight), strata: readStrata(input) };
  const columns =
    typeof named === "string"
      ? input.columnNames.filter(
          (name) => name.startsWith(named) && /^\d+$/.test(name.slice(named.length)),
        )
      : named;
  if (columns.length < 2)
    input.fail(
      `There are no columns ${String(named)}1, ${String(named)}2, ….`,
      "Check `replicateWeights`.",
    );
  if (!input.isMapped(WEIGHT))
    input.warn(
      "There are replicate weights but no full-sample weights. If the file has them, set columns: { weight: … }.",
    );
  const given = columns.map((name) => {
    const values = input.nonNegative(name, "weight", "Correct the cell.");
    if (!values.some((value) => value > 0))
      input.fail(`Every weight in "${name}" is 0.`, "Leave the column out.");
    return withMeanOne(values);
  });
  return { weight: withMeanOne(weight), replicateWeights: given, strata: [] };
}

function readStrata(input: Input): number[][][] {
  const codesOf = (role: Role): ArrayLike<number> | undefined =>
    input.has(role) ? input.factor(role).codes : undefined;
  const [stratum, cluster] = [codesOf(STRATUM), codesOf(CLUSTER)];
  const strata = new Map<number, Map<number, number[]>>();
  for (let row = 0; row < input.length; row++) {
    const [own, unit] = [stratum?.[row] ?? 0, cluster?.[row] ?? row];
    const clusters = strata.get(own) ?? strata.set(own, new Map()).get(own)!;
    (clusters.get(unit) ?? clusters.set(unit, []).get(unit)!).push(row);
  }
  if (stratum || cluster) {
    input.require(
      stratum ? STRATUM : CLUSTER,
      (row) => strata.get(stratum?.[row] ?? 0)!.size > 1,
      (cell) =>
        stratum ? `The stratum ${cell} has only one cluster.` : "There is only one cluster.",
      "A variance needs two clusters in each stratum: merge strata, or give `replicateWeights`.",
    );
  }
  const nested = [...strata.values()].map((clusters) => [...clusters.values()]);
  const count = sum(nested.map((clusters) => clusters.length));
  if (cluster && count < FEW_CLUSTERS)
    input.warn(`With only ${count} clusters, limits tend to be too narrow.`);
  return nested;
}

/**
 * Rao and Wu's bootstrap: in each stratum, one cluster fewer than it has is drawn with replacement.
 */
export function raoWuWeights({ weight, strata }: Survey, random: Random): Float64Array {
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
 * The standard deviations of some estimates over the given replicate weights, or else over `count`
 * drawn ones.
 */
export function replicateErrors(
  survey: Survey,
  count: number,
  refit: (weight: Float64Array) => Numbers | undefined,
): Rounds<Bootstrap<number[]>> {
  return bootstrap(
    survey.replicateWeights?.length ?? count,
    (random, replicate) =>
      refit(survey.replicateWeights?.[replicate] ?? raoWuWeights(survey, random)),
    (columns) => columns.map(standardDeviation),
    { blockSize: 25 },
  );
}

export interface Windowed {
  window: Support;
  /** The first event's intervals and the second's, cut to the window. */
  events: IntervalEnds[];
}

/**
 * Both events must have been seen, and within the window. `remedy` is for a row in which one was
 * not seen.
 */
export function cutToWindow(
  input: Input,
  { first, second }: TwoEvents,
  given: Support | undefined,
  remedy: string,
): Windowed {
  const [least, largest] = finiteRange(first.left, first.right, second.left, second.right);
  const [start, end] = given ?? [Math.min(0, least), largest];
  const cut = ({ left, right }: Ends, leftRole: Role, rightRole: Role): IntervalEnds => {
    input.require(
      rightRole,
      (i) => right[i] < Infinity,
      () => "The event was not seen, but both must lie in the support.",
      remedy,
    );
    input.require(
      leftRole,
      (i) =>
        left[i] === right[i]
          ? start <= left[i] && left[i] <= end
          : left[i] < end && right[i] > start,
      () => `The event lies outside the support [${formatValue(start)}, ${formatValue(end)}].`,
      "Widen `support`, or remove the row.",
    );
    return {
      left: left.map((time) => Math.max(time, start)),
      right: right.map((time) => Math.min(time, end)),
    };
  };
  const events = [cut(first, LEFT1, RIGHT1), cut(second, LEFT2, RIGHT2)];
  if (!(start < end)) input.fail("The times span no range.", "Set `support`.");
  return { window: [start, end], events };
}
