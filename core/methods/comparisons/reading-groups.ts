// What the tests of groups read and take alike.
import * as z from "zod";
import type { Factor, Input } from "../../data/input.ts";
import type { Alternative } from "../../options/common.ts";

/** In a test of any difference within strata, whose variance is a matrix. */
export const MOST_STRATIFIED_GROUPS = 1000;

export const trend = z
  .boolean()
  .optional()
  .describe("Test for a trend in a numeric group; the default where it has more than two values.");

export const twoSided = z
  .enum(["doubled", "absolute"])
  .default("doubled")
  .describe(
    "A two-sided p-value from permutations: twice the smaller tail, or the chance of a statistic as far from 0.",
  );

/** What a signed statistic multiplies each group's scores by; none in a test of any difference. */
export function readDoses(
  input: Input,
  groups: Factor,
  options: { trend?: boolean; alternative: Alternative },
): number[] | undefined {
  const several = groups.levels.length > 2;
  if (options.trend && !groups.values)
    input.fail(
      "A test for trend needs groups that are numbers.",
      "Code the groups by dose, or set trend: false.",
    );
  if (options.trend === undefined && several && groups.values)
    input.warn(
      "The groups are numbers, so the test is for a trend in them. If they are only labels, set trend: false.",
    );
  const doses =
    ((options.trend ?? several) ? groups.values : undefined) ?? (several ? undefined : [0, 1]);
  if (!doses && options.alternative !== "two-sided")
    input.fail(
      "A test of several groups has no direction.",
      "Leave out `alternative`, or test for trend.",
    );
  return doses;
}

/** The strata that hold more than one group. There must be some. */
export function mixedStrata(input: Input, strata: number[][], { codes }: Factor): number[][] {
  const mixed = strata.filter((own) => own.some((member) => codes[member] !== codes[own[0]]));
  if (mixed.length === 0)
    input.fail(
      "No stratum has more than one group, so there is nothing to compare.",
      "Use wider strata, or none.",
    );
  if (mixed.length < strata.length)
    input.warn(
      `${strata.length - mixed.length} of the ${strata.length} strata have one group only, and add nothing to the test.`,
    );
  return mixed;
}
