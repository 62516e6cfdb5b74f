// What the methods for two events in a survey read, and their replicate weights (Pantoja Galicia
// 2007, section 1.4.5): of a stratum's m clusters m - 1 are drawn, and a weight w becomes w (times
// drawn) m / (m - 1).
import * as z from "zod";
import type { Input } from "../../data/input.ts";
import {
  CLUSTER,
  LEFT1,
  LEFT2,
  PSU,
  RIGHT1,
  RIGHT2,
  type Role,
  STRATUM,
  SURVEY_STRATUM,
  WEIGHT,
} from "../../data/roles.ts";
import type { Ends } from "../../data/shapes/ends.ts";
import { type SurveyDesign, readStrata, withMeanOne } from "../../data/shapes/survey.ts";
import type { TwoEvents } from "../../data/shapes/two-events.ts";
import { expectSamplingWeights } from "../../data/shapes/weights.ts";
import { type Bootstrap, bootstrap, standardDeviation } from "../../inference/bootstrap.ts";
import { raoWuWeights } from "../../inference/survey.ts";
import type { IntervalEnds } from "../../npmle/innermost.ts";
import type { Support } from "../../numeric/smoothing/kernel.ts";
import { type Numbers, finiteRange } from "../../numeric/vectors.ts";
import type { Rounds } from "../../rounds/rounds.ts";
import { formatValue } from "../../text.ts";

const FEW_RESPONDENTS = 20;

export const replicateWeights = z
  .union([z.string().min(1), z.array(z.string()).min(2)])
  .optional()
  .describe(
    "The survey's bootstrap weights: a list of columns, or the start of their names, as `bw` for bw1, bw2, ….",
  );

/** With replicate weights it has no strata. */
export interface Survey extends SurveyDesign {
  /** Each of mean 1. */
  replicateWeights?: Float64Array[];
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
  if (named === undefined) {
    const roleOf = (own: Role, usual: Role): Role | undefined =>
      input.isMapped(own) ? own : input.has(usual) ? usual : undefined;
    const strata = readStrata(input, roleOf(SURVEY_STRATUM, STRATUM), roleOf(PSU, CLUSTER));
    return { weight: withMeanOne(weight), strata };
  }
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
