// Are the groups visited alike? If they are, and share one law, the pooled chance of a subject's
// interval has one law in all groups; seldom visits make it larger. The permutation variance needs
// that (Fay and Shih 2012). The check is our own.
import type { Coding } from "../../../inference/permutation/linear-statistic.ts";
import { PermutationTest } from "../../../inference/permutation/permutation.ts";
import { rowProbabilities } from "../../../npmle/innermost.ts";
import type { FittedStratum } from "./strata.ts";

const LEVEL = 0.01;

export function areVisitedAlike(strata: FittedStratum[], coding: Coding): boolean {
  const chances = strata.map(({ labels, coverage, mass }) => ({
    labels,
    scores: rowProbabilities(coverage, mass),
  }));
  const test = new PermutationTest(chances, coding);
  return !test.informative || test.normal("two-sided").p! >= LEVEL;
}
