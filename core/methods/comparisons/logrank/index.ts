// Do the groups differ in their event times? Weighted logrank tests on scores from the pooled
// NPMLE. Visits may depend on the group, but not on the event time given the group. Fay and Shih
// (2012).
import { rowsByLevel } from "../../../data/factor.ts";
import type { Input } from "../../../data/input.ts";
import { CLUSTER, STRATUM } from "../../../data/roles.ts";
import { readGroups } from "../../../data/shapes/groups.ts";
import { readIntervals } from "../../../data/shapes/intervals.ts";
import { holm } from "../../../inference/p-values.ts";
import {
  type TestResult,
  codingOf,
  groupSizes,
} from "../../../inference/permutation/linear-statistic.ts";
import { PermutationTest } from "../../../inference/permutation/permutation.ts";
import { sum } from "../../../numeric/vectors.ts";
import { refuseUnused } from "../../../options/common.ts";
import type { Finding } from "../../../results/rows.ts";
import { recordDraws } from "../../../rounds/record.ts";
import { type Rounds, all } from "../../../rounds/rounds.ts";
import { defineMethod } from "../../method.ts";
import { MOST_STRATIFIED_GROUPS, mixedStrata, readDoses } from "../reading-groups.ts";
import { marginTest } from "./margin.ts";
import { maxCombo } from "./max-combo.ts";
import {
  type LogrankOptions,
  alternativeOf,
  estimandsOf,
  familyOf,
  isWeighted,
  options as schema,
  seriesOf,
} from "./options.ts";
import { type Detail, detailOf, presentLogrank } from "./presenting.ts";
import { type Comparison, ROUTES, type Route } from "./routes.ts";
import { type LogrankSample, fitStratum, intervalsOf } from "./strata.ts";

const MOST_PAIRED_GROUPS = 50;
const SMALL_GROUP = 10;

export const logrank = defineMethod<"logrank", typeof schema, LogrankSample, Detail>({
  name: "logrank",
  summary: "Do two or more groups differ in their event times?",
  data: "Intervals, current status or right-censored times; `group`; optionally `stratum` and weights.",
  citation: "Fay and Shih (2012); Sun (1996); Finkelstein (1986)",
  example: "{ method: logrank, columns: { group: arm }, inference: permutation }",
  options: schema,
  estimands: estimandsOf,
  extendable: true,

  read(input, options) {
    const intervals = readIntervals(input);
    const groups = readGroups(input);
    const strata = input.has(STRATUM)
      ? rowsByLevel(input.factor(STRATUM))
      : [Array.from(groups.codes.keys())];
    const sample = { ...intervals, groups, strata, doses: readDoses(input, groups, options) };
    checkStrata(input, sample);
    checkRoute(input, sample, options);
    checkVariant(input, sample, options);
    for (const column of input.candidates(CLUSTER))
      input.warn(
        `logrank takes no account of the column "${column}": it treats all rows as independent.`,
      );
    return sample;
  },

  *analyse(sample, options) {
    const { groups, doses, weight } = sample;
    const sizes = groupSizes(groups.codes, weight, groups.levels.length);
    const comparison = compare(sample, sample.strata, sizes, doses, options);
    const { result, components } = yield* testOf(
      { ...comparison, record: recordDraws("statistic") },
      options,
    );
    const pairs = options.pairwise
      ? yield* comparePairs(sample, sizes, options)
      : { rows: [], converged: true };

    const { test, coding, strata } = comparison;
    const totals = test.sums.with(coding.axes > 1 ? coding.reference : 0, -sum(test.sums));
    const estimates: Finding[] = [
      { term: "logrank", series: seriesOf(options), ...result },
      ...components,
      ...(doses
        ? []
        : groups.levels.map((series, group) => ({
            term: "score",
            series,
            estimate: totals[group],
          }))),
      ...pairs.rows,
    ];
    return {
      estimates,
      warnings: warningsOf(estimates, test, sizes, sample, options),
      detail: () => detailOf(sample),
      n: sum(weight),
      loglik: sum(strata.map(({ fit }) => fit.loglik)),
      converged: pairs.converged && strata.every(({ fit }) => fit.converged),
      iterations: strata.reduce((most, { fit }) => Math.max(most, fit.iterations), 0),
    };
  },

  present: presentLogrank,
});

function checkStrata(input: Input, { strata, groups, weight }: LogrankSample): void {
  const mixed = mixedStrata(input, strata, groups);
  if (mixed.some((rows) => sum(rows.map((row) => weight[row])) < 2 - 1e-9))
    input.fail(
      `The weights${strata.length > 1 ? " of a stratum" : ""} add up to fewer than two subjects.`,
      "Weights must be frequencies.",
    );
}

function checkRoute(
  input: Input,
  { groups, doses, strata }: LogrankSample,
  options: LogrankOptions,
): void {
  const { inference, scores, replicates, pairwise } = options;
  const route: Route = ROUTES[inference];
  const count = groups.levels.length;
  const most = route.mostGroups ?? (strata.length > 1 ? MOST_STRATIFIED_GROUPS : Infinity);
  if (!doses && count > most)
    input.fail(
      `This test compares up to ${most} groups, and there are ${count}.`,
      "Merge groups, or use inference: normal or permutation without strata.",
    );
  if (pairwise && count > MOST_PAIRED_GROUPS)
    input.fail(
      `Pairwise comparisons take up to ${MOST_PAIRED_GROUPS} groups, and there are ${count}.`,
      "Merge groups.",
    );
  if (route.classical && scores === "normal")
    input.fail(
      `inference: ${inference} has no normal scores.`,
      "Use scores: sun or scores: wilcoxon.",
    );
  if (route.imputes && replicates !== undefined && (replicates < 3 || replicates > 100_000))
    input.fail(
      "Within-subject resampling takes from 3 to 100000 imputations.",
      "Change `replicates`.",
    );
}

function checkVariant(
  input: Input,
  { groups, doses }: LogrankSample,
  options: LogrankOptions,
): void {
  const { scores, inference, replicates, margin } = options;
  const route: Route = ROUTES[inference];
  if (isWeighted(options) && scores !== "sun")
    input.fail(
      `\`rho\` and \`gamma\` weigh Sun's scores, not scores: ${scores}.`,
      "Leave out `scores`.",
    );
  if (scores === "max-combo" && !doses)
    input.fail("Max-combo compares two groups, or tests for a trend.", "Choose two with `where`.");
  if (scores === "max-combo" && (!route.asymptotic || replicates !== undefined))
    input.fail(
      "Max-combo takes its p-value from the joint normal law of its four statistics.",
      "Use inference: normal, score or wsr-normal, without `replicates`.",
    );
  if (margin === undefined) return;
  if (groups.levels.length !== 2)
    input.fail("A `margin` is a hazard ratio of two groups.", "Choose two with `where`.");
  const unused = ["scores", "rho", "gamma", "pairwise", "trend", "replicates"] as const;
  refuseUnused(schema, options, [...unused], "`margin`, which assumes proportional hazards");
  if (inference !== "normal" && inference !== "score")
    input.fail(
      "At a margin the groups differ, so they cannot be permuted or pooled.",
      "Leave out `inference`.",
    );
}

function* testOf(
  comparison: Comparison,
  options: LogrankOptions,
): Rounds<{ result: TestResult; components: Finding[] }> {
  const { scores, inference, margin } = options;
  const settings = { ...options, scores: familyOf(options), alternative: alternativeOf(options) };
  if (scores === "max-combo") return yield* maxCombo(comparison, ROUTES[inference], settings);
  const result =
    margin === undefined
      ? yield* ROUTES[inference].run(comparison, settings)
      : marginTest(comparison, margin, settings.alternative);
  return { result, components: [] };
}

function compare(
  sample: LogrankSample,
  rowsOfStrata: number[][],
  sizes: Float64Array,
  doses: number[] | undefined,
  options: LogrankOptions,
): Comparison {
  const coding = codingOf(sizes, doses);
  const strata = rowsOfStrata.map((rows) => {
    const groups = new Int32Array(rows.map((row) => sample.groups.codes[row]));
    return fitStratum(intervalsOf(sample, rows), groups, coding, familyOf(options));
  });
  return { strata, coding, test: new PermutationTest(strata, coding) };
}

/** Each pair gets its own pooled estimate, so that a third group cannot move its result. */
function* comparePairs(
  sample: LogrankSample,
  sizes: Float64Array,
  options: LogrankOptions,
): Rounds<{ rows: Finding[]; converged: boolean }> {
  const { levels, codes } = sample.groups;
  const pairs = levels.flatMap((_, first) =>
    [...levels.keys()].slice(first + 1).map((second) => [first, second]),
  );
  const results = yield* all(
    pairs.map(([first, second]) => ({
      key: `${first} ${second}`,
      *run() {
        const rows = sample.strata
          .map((own) => own.filter((row) => codes[row] === first || codes[row] === second))
          .filter((own) => own.length > 0);
        const doses = levels.map((_, group) => Number(group === second));
        const comparison = compare(sample, rows, sizes, doses, options);
        const { result } = yield* testOf(comparison, options);
        const row = { ...result, series: `${levels[second]} vs ${levels[first]}` };
        return { row, converged: comparison.strata.every(({ fit }) => fit.converged) };
      },
    })),
  );
  const plain = results.map(({ row }) => row);
  const adjusted = holm(plain).map((p, i) => ({ ...plain[i], ...p, term: "pairwise" }));
  return {
    rows: [...adjusted, ...plain.map((row) => ({ ...row, term: "unadjusted" }))],
    converged: results.every(({ converged }) => converged),
  };
}

function warningsOf(
  estimates: Finding[],
  test: PermutationTest,
  sizes: Float64Array,
  { doses }: LogrankSample,
  { inference, pairwise }: LogrankOptions,
): string[] {
  const route: Route = ROUTES[inference];
  const onlyDoses = doses && sizes.length > 2 && !pairwise;
  const small = onlyDoses ? sum(sizes) < 2 * SMALL_GROUP : sizes.some((size) => size < SMALL_GROUP);
  return [
    !test.informative &&
      "Every subject has the same score, so the data cannot tell the groups apart.",
    route.invalid &&
      `inference: ${inference} is not a valid test: if one group is seen more often, it finds differences that are not there. Use it only for comparison.`,
    small && route.ifSmall && `A group has fewer than ${SMALL_GROUP} subjects, so ${route.ifSmall}`,
    estimates.some(({ term, p }) => !["score", "component"].includes(term) && p === undefined) &&
      "An estimated variance is not positive, so that test has no p-value. Use inference: normal or permutation.",
  ].filter((warning) => typeof warning === "string");
}
