// Do the groups differ in their event times? Weighted logrank tests on scores from the pooled NPMLE.
// Visits may depend on the group, but not on the event time given the group. Fay and Shih (2012).
import * as z from "zod";
import { rowsByLevel } from "../../data/factor.ts";
import type { Factor, Input } from "../../data/input.ts";
import { CLUSTER, STRATUM } from "../../data/roles.ts";
import { readGroups } from "../../data/shapes/groups.ts";
import { type Intervals, readIntervals } from "../../data/shapes/intervals.ts";
import { sum } from "../../numeric/vectors.ts";
import { choiceOf } from "../../schema.ts";
import { recordDraws } from "../../study/record.ts";
import type { Finding } from "../../study/results.ts";
import { type Rounds, all } from "../../study/rounds.ts";
import { defineMethod } from "../method.ts";
import { alternative, optionalReplicates } from "../options.ts";
import { codingOf, groupSizes } from "./linear-statistic.ts";
import { type Detail, detailOf, presentLogrank } from "./logrank-report.ts";
import { type Comparison, IMPUTATIONS, PERMUTATIONS, ROUTES, type Route } from "./logrank-routes.ts";
import { fitStratum, intervalsOf } from "./logrank-strata.ts";
import { holm } from "./p-values.ts";
import { PermutationTest } from "./permutation.ts";
import { SCORE_FAMILIES } from "./rank-scores.ts";
import { MOST_STRATIFIED_GROUPS, mixedStrata, readDoses, trend, twoSided } from "./reading-groups.ts";

const MOST_PAIRED_GROUPS = 50;
const SMALL_GROUP = 10;

const options = z.strictObject({
  scores: choiceOf(SCORE_FAMILIES)
    .default("sun")
    .describe(
      "`sun` and `finkelstein` suit proportional hazards; `wilcoxon` weighs early differences more; `normal` suits lognormal times.",
    ),
  inference: choiceOf(ROUTES)
    .default("normal")
    .describe("The route to the p-value; the description lists them."),
  alternative,
  twoSided,
  trend,
  pairwise: z.boolean().default(false).describe("Also compare every two groups, with Holm's adjustment."),
  replicates: optionalReplicates.describe(
    `How many permutations (${PERMUTATIONS}), or imputations in the \`wsr\` routes (${IMPUTATIONS}).`,
  ),
  innerReplicates: z
    .int()
    .min(1)
    .max(100_000)
    .default(999)
    .describe("Permutations of each imputation in `wsr-permutation`."),
});

export type LogrankOptions = z.output<typeof options>;

export interface LogrankSample extends Intervals {
  groups: Factor;
  doses?: number[];
  /** The rows of each stratum. */
  strata: number[][];
}

export const logrank = defineMethod<"logrank", typeof options, LogrankSample, Detail>({
  name: "logrank",
  summary: "Do two or more groups differ in their event times?",
  description: `Weighted logrank tests for interval-censored data: two groups, several groups, or a trend. Scores come from the
pooled nonparametric estimate. Visits may depend on the group, but not on the event time. With a \`stratum\` column each
stratum has its own estimate, and groups are compared and permuted only within strata.

Routes to the p-value (\`inference\`), with Fay and Shih's names:

- \`normal\` (PCLT): the permutation variance and the normal or chi-square law.
- \`exact\`: all permutations, up to about 40 subjects in two groups and many more where scores tie. \`permutation\` (pMC) draws
  them. Both keep their level exactly only if the groups are visited alike.
- \`score\`: the observed information. It rejects too often in small groups.
- \`wsr-normal\` (wsrPCLT), \`wsr-permutation\` (wsrMC), \`wsr-hly\` (wsrHLY; Huang, Lee and Yu 2008): within-subject resampling,
  which draws each event from the pooled estimate. The first two are for small groups that are visited unequally; the
  second is conservative where intervals are wide. Without \`replicates\`, \`wsr-normal\` gives the limit of infinitely many
  imputations, which needs no random numbers.
- \`midpoint\`, \`right-end\` (REI): the ordinary logrank test on imputed times. They are not valid, and are here for comparison.

With 50 controls and 5 treated who are seen more often (\`visit-situations\`, 3e), the 5% tests rejected a true null
hypothesis this often in 500 replicates, give or take 1%: \`right-end\` 12%, \`midpoint\` and \`score\` 8%, \`normal\` 7%,
\`permutation\` 6%, \`wsr-normal\` and \`wsr-permutation\` 4%.

Rows: \`logrank\`, whose \`series\` names the scores. For two groups or a trend, \`estimate\` is the score statistic U, \`se\`
the root of its variance and \`statistic\` their ratio, positive if the second group or a higher dose has earlier
events. For several groups \`statistic\` is a chi-square on \`df\`, and rows \`score\` give each group's sum of scores.
If an estimated variance is not positive there is no \`p\`. With \`pairwise\`, each two groups are tested by themselves:
rows \`pairwise\` have Holm's adjusted \`p\`, and rows \`unadjusted\` the plain one. Their \`series\` is "b vs a", and their
statistic is positive if b has earlier events.`,
  data: "Intervals, current status or right-censored times; `group`; optionally `stratum` and weights.",
  citation: "Fay and Shih (2012); Sun (1996); Finkelstein (1986)",
  example: "{ method: logrank, columns: { group: arm }, inference: permutation }",
  options,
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
    for (const column of input.candidates(CLUSTER))
      input.warn(`logrank takes no account of the column "${column}": it treats all rows as independent.`);
    return sample;
  },

  *analyse(sample, options) {
    const { groups, doses, weight } = sample;
    const route: Route = ROUTES[options.inference];
    const sizes = groupSizes(groups.codes, weight, groups.levels.length);
    const comparison = compare(sample, sample.strata, sizes, doses, options);
    const result = yield* route.run({ ...comparison, record: recordDraws("statistic") }, options);
    const pairs = options.pairwise
      ? yield* comparePairs(sample, sizes, options)
      : { rows: [], converged: true };

    const { test, coding, strata } = comparison;
    const totals = test.sums.with(coding.axes > 1 ? coding.reference : 0, -sum(test.sums));
    const estimates: Finding[] = [
      { term: "logrank", series: options.scores, ...result },
      ...(doses
        ? []
        : groups.levels.map((series, group) => ({ term: "score", series, estimate: totals[group] }))),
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

function checkRoute(input: Input, { groups, doses, strata }: LogrankSample, options: LogrankOptions): void {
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
    input.fail(`inference: ${inference} has no normal scores.`, "Use scores: sun or scores: wilcoxon.");
  if (route.imputes && replicates !== undefined && (replicates < 3 || replicates > 100_000))
    input.fail("Within-subject resampling takes from 3 to 100000 imputations.", "Change `replicates`.");
}

function compare(
  sample: LogrankSample,
  rowsOfStrata: number[][],
  sizes: Float64Array,
  doses: number[] | undefined,
  { scores }: LogrankOptions,
): Comparison {
  const coding = codingOf(sizes, doses);
  const strata = rowsOfStrata.map((rows) => {
    const groups = new Int32Array(rows.map((row) => sample.groups.codes[row]));
    return fitStratum(intervalsOf(sample, rows), groups, coding, scores);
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
        const result = yield* ROUTES[options.inference].run(comparison, options);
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
    !test.informative && "Every subject has the same score, so the data cannot tell the groups apart.",
    route.invalid &&
      `inference: ${inference} is not a valid test: if one group is seen more often, it finds differences that are not there. Use it only for comparison.`,
    small && route.ifSmall && `A group has fewer than ${SMALL_GROUP} subjects, so ${route.ifSmall}`,
    estimates.some(({ term, p }) => term !== "score" && p === undefined) &&
      "An estimated variance is not positive, so that test has no p-value. Use inference: normal or permutation.",
  ].filter((warning) => typeof warning === "string");
}
