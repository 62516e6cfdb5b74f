// What a likelihood regression reads. Each complication of a real cohort is read once, here, and any
// of them goes with any other unless combinations.ts says why not.
import { rowsByLevel } from "../data/factor.ts";
import type { Factor, Input } from "../data/input.ts";
import { CLUSTER, TRUNCATION, WEIGHT } from "../data/roles.ts";
import type { Intervals } from "../data/shapes/ends.ts";
import { readEntry } from "../data/shapes/entry.ts";
import { readIntervals } from "../data/shapes/intervals.ts";
import { readSurveyDesign } from "../data/shapes/survey.ts";
import { pick, tabulate } from "../numeric/vectors.ts";
import { type Accuracy, accuracyOf } from "../options/accuracy.ts";
import { formatValue } from "../text.ts";
import { checkCombination } from "./combinations.ts";
import type { Units } from "./inference/variance.ts";
import type { LikelihoodData } from "./likelihood/likelihood.ts";
import { type Tests, readTests, windowsOfTests } from "./observations/tests.ts";
import type { Observations } from "./observations/windows.ts";
import type { CohortOptions } from "./options.ts";
import { type Predictors, readGroupings, requirePositive } from "./sample.ts";
import { type Stretches, readStretches } from "./terms/paths.ts";
import { type Subgroup, type Terms, readSubgroups, readTerms } from "./terms/read.ts";

/** Under an imperfect test, the intervals are what a perfect one would have meant. */
export interface Cohort extends Intervals, Predictors, Terms, Units {
  frailty?: LikelihoodData["frailty"];
  entry?: Float64Array;
  truncation?: Float64Array;
  tests?: Tests;
  accuracy?: Accuracy;
  subgroups: Subgroup[];
}

export interface CohortSettings {
  /** The baseline starts at time 0. */
  positive?: boolean;
  /** A column called entry counts, though `columns` does not map it. */
  entryByName?: boolean;
  truncates?: boolean;
}

export function readCohort(input: Input, options: CohortOptions, settings: CohortSettings): Cohort {
  const accuracy = accuracyOf(options);
  const intervals = readIntervals(input, { reversible: accuracy !== undefined });
  const tests = accuracy && readTests(input, intervals);
  // Only a false positive can come before the start.
  if (accuracy && accuracy.specificity < 1 && intervals.origin === 0)
    intervals.right = intervals.right.map((time) => (time > 0 ? time : Infinity));
  if (settings.positive) requirePositive(input, intervals);
  const { entry, left } = readEntry(input, intervals, settings.entryByName);
  const truncation =
    settings.truncates && input.isMapped(TRUNCATION)
      ? readTruncation(input, left, intervals.right)
      : undefined;
  const right = truncation
    ? intervals.right.map((time, i) => Math.min(time, truncation[i]))
    : intervals.right;
  return withPredictors(input, options, {
    ...intervals,
    left,
    right,
    entry,
    truncation,
    tests,
    accuracy,
  });
}

type Outcome = Intervals & Pick<Cohort, "entry" | "truncation" | "tests" | "accuracy">;

/** All that is read once the outcome is. `takesVarying` is false where the data are no visit log. */
export function withPredictors(
  input: Input,
  options: CohortOptions,
  outcome: Outcome,
  takesVarying = true,
): Cohort {
  const { variance = "robust", frailty: law } = options;
  const usesClusters = law !== undefined || variance === "robust" || variance === "bootstrap";
  const { strata, clusters } = readGroupings(input, options, {
    strata: true,
    clusters: usesClusters,
  });
  const survey = readSurveyDesign(input, outcome.weight, clusters);
  const weight = survey?.weight ?? outcome.weight;
  const varying = takesVarying ? input.key("varying") : undefined;
  checkCombination(input, options, { ...outcome, clusters, survey, varying });
  const frailty = law && {
    law,
    clusters: clusters!,
    counts: survey ? clusterWeighted(input, clusters!, weight) : weight,
  };

  const end = lastTimes(outcome);
  const stretches: Stretches | undefined =
    varying && readStretches(input, varying, { ...outcome, weight }, end);
  const rows = { input, weight, strata, stretches, end };
  return {
    ...outcome,
    weight,
    strata,
    clusters,
    survey,
    frailty,
    ...readTerms(rows, options),
    subgroups: readSubgroups(rows, options),
  };
}

/** The last time at which each subject's covariates count. */
function lastTimes({ left, right, tests, truncation }: Outcome): Float64Array {
  return tabulate(left.length, (i) => {
    const seen = tests?.[i].at(-1)?.time ?? (right[i] < Infinity ? right[i] : left[i]);
    return truncation && truncation[i] < Infinity ? truncation[i] : seen;
  });
}

function readTruncation(input: Input, left: Float64Array, right: Float64Array): Float64Array {
  const truncation = input.numbers(TRUNCATION, Infinity);
  input.require(
    TRUNCATION,
    (i) =>
      truncation[i] > Math.max(left[i], 0) || (truncation[i] === right[i] && left[i] === right[i]),
    (cell, i) =>
      `The subject is in the data because its event came by ${cell}, but it was free of it at ${formatValue(Math.max(left[i], 0))}.`,
    "Correct the row. Leave the cell empty for a subject who would have been seen in any case.",
  );
  return truncation;
}

/** Under a frailty a survey's weight is its cluster's, and each row is one subject. */
function clusterWeighted(input: Input, clusters: Factor, weight: Float64Array): Float64Array {
  const own = pick(
    weight,
    rowsByLevel(clusters).map(([first]) => first),
  );
  input.require(
    WEIGHT,
    (i) => weight[i] === own[clusters.codes[i]],
    () =>
      `The sampling weight differs within a cluster of "${input.columnOf(CLUSTER)}". A frailty's likelihood is that of a whole cluster, so it has no place for a member's own weight.`,
    "Give each cluster one weight; or leave out `frailty`, and the errors allow for the clusters.",
  );
  return weight.map(() => 1);
}

/** What was seen of each subject, as a likelihood takes it. */
export function observationsOf(cohort: Omit<Outcome, "weight" | "closed">): Observations {
  const { left, right, tests, accuracy, entry, truncation } = cohort;
  const seen = tests ? windowsOfTests(tests, accuracy!, cohort) : { left, right };
  if (!entry && !truncation) return seen;
  const all = (time: number): Float64Array => new Float64Array(left.length).fill(time);
  const included = {
    left: entry?.map((time) => time || -Infinity) ?? all(-Infinity),
    right: truncation ?? all(Infinity),
  };
  return { ...seen, included };
}
