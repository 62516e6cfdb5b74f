// Do the groups differ in their event times? Weighted logrank tests on scores from the pooled
// NPMLE. Visits may depend on the group, but not on the event time given the group. Fay and Shih
// (2012).
import { rowsByStratum } from "../../../data/factor.ts";
import type { Input } from "../../../data/input.ts";
import { CLUSTER, PSU, STRATUM } from "../../../data/roles.ts";
import { readGroups } from "../../../data/shapes/groups.ts";
import { holm } from "../../../inference/p-values.ts";
import { codingOf, groupSizes } from "../../../inference/permutation/linear-statistic.ts";
import { readCurveSample } from "../../../model/curve/sample.ts";
import { sum } from "../../../numeric/vectors.ts";
import { refuseUnused } from "../../../options/common.ts";
import type { Finding } from "../../../results/rows.ts";
import { recordDraws } from "../../../rounds/record.ts";
import { type Rounds, all } from "../../../rounds/rounds.ts";
import { defineMethod } from "../../method.ts";
import { MOST_STRATIFIED_GROUPS, mixedStrata, readDoses } from "../reading-groups.ts";
import { compare } from "./comparing.ts";
import {
  type LogrankOptions,
  estimandsOf,
  isWeighted,
  namedRoute,
  options as schema,
  seriesOf,
} from "./options.ts";
import { type Detail, detailOf, presentLogrank } from "./presenting.ts";
import { ROUTES, type Route, type RouteName } from "./routes.ts";
import { type LogrankSample, isCohort } from "./strata.ts";

const MOST_PAIRED_GROUPS = 50;
const SMALL_GROUP = 10;

export const logrank = defineMethod<"logrank", typeof schema, LogrankSample, Detail>({
  name: "logrank",
  summary: "Do two or more groups differ in their event times?",
  data: "Intervals, current status or right-censored times; `group`; optionally `stratum`, `entry` and weights.",
  citation: "Fay and Shih (2012); Sun (1996); Finkelstein (1986)",
  example: "{ method: logrank, columns: { group: arm }, inference: permutation }",
  options: schema,
  estimands: estimandsOf,
  extendable: true,

  read(input, options) {
    const intervals = readCurveSample(input);
    const groups = readGroups(input);
    const stratum = input.has(STRATUM) ? input.factor(STRATUM) : undefined;
    const strata = rowsByStratum(groups.codes.length, stratum);
    const strataNames = stratum?.levels.map((level) => `${input.columnOf(STRATUM)}=${level}`);
    const sample = {
      ...intervals,
      groups,
      strata,
      strataNames,
      doses: readDoses(input, groups, options),
    };
    checkStrata(input, sample);
    checkRoute(input, sample, options);
    checkVariant(input, sample, options);
    for (const column of input.isMapped(PSU) ? [] : input.candidates(CLUSTER))
      input.warn(
        `logrank takes no account of the column "${column}": it treats all rows as independent.`,
      );
    return sample;
  },

  *analyse(sample, options) {
    const { groups, doses, weight } = sample;
    const sizes = groupSizes(groups.codes, weight, groups.levels.length);
    const coding = codingOf(sizes, doses);
    const { result, components, sums, informative, fits, route } = yield* compare(
      sample,
      coding,
      options,
      recordDraws("statistic"),
    );
    const pairs = options.pairwise
      ? yield* comparePairs(sample, sizes, options)
      : { rows: [], converged: true };

    const totals = sums.with(coding.axes > 1 ? coding.reference : 0, -sum(sums));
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
      warnings: warningsOf(estimates, informative, sizes, sample, route, options),
      detail: () => detailOf(sample, route),
      n: sum(weight),
      loglik: sum(fits.map((fit) => fit.loglik)),
      converged: pairs.converged && fits.every((fit) => fit.converged),
      iterations: fits.reduce((most, fit) => Math.max(most, fit.iterations), 0),
    };
  },

  present: presentLogrank,
});

function checkStrata(input: Input, { strata, groups, weight, survey }: LogrankSample): void {
  const mixed = mixedStrata(input, strata, groups);
  if (!survey && mixed.some((rows) => sum(rows.map((row) => weight[row])) < 2 - 1e-9))
    input.fail(
      `The weights${strata.length > 1 ? " of a stratum" : ""} add up to fewer than two subjects.`,
      "Weights must be frequencies.",
    );
}

function checkRoute(input: Input, sample: LogrankSample, options: LogrankOptions): void {
  const { groups, doses, strata } = sample;
  const { scores, replicates, pairwise } = options;
  const inference = namedRoute(options);
  if (isCohort(sample) && inference !== "normal" && inference !== "score")
    input.refuse(
      `inference: ${inference} treats subjects as exchangeable, which they are not if they enter at different times or have sampling weights.`,
      "Leave out `inference`.",
    );
  const route: Route = ROUTES[isCohort(sample) ? "score" : inference];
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
  const { scores, replicates, margin } = options;
  const inference = namedRoute(options);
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
        const pair = { ...sample, strata: rows };
        const { result, fits } = yield* compare(pair, codingOf(sizes, doses), options);
        const row = { ...result, series: `${levels[second]} vs ${levels[first]}` };
        return { row, converged: fits.every((fit) => fit.converged) };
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
  informative: boolean,
  sizes: Float64Array,
  sample: LogrankSample,
  inference: RouteName,
  { pairwise }: LogrankOptions,
): string[] {
  const route: Route = ROUTES[inference];
  const ifSmall = isCohort(sample) ? "this test can reject too often." : route.ifSmall;
  const onlyDoses = sample.doses && sizes.length > 2 && !pairwise;
  const small = onlyDoses ? sum(sizes) < 2 * SMALL_GROUP : sizes.some((size) => size < SMALL_GROUP);
  return [
    !informative && "Every subject has the same score, so the data cannot tell the groups apart.",
    route.invalid &&
      `inference: ${inference} is not a valid test: if one group is seen more often, it finds differences that are not there. Use it only for comparison.`,
    small && ifSmall && `A group has fewer than ${SMALL_GROUP} subjects, so ${ifSmall}`,
    estimates.some(({ term, p }) => !["score", "component"].includes(term) && p === undefined) &&
      `An estimated variance is not positive, so that test has no p-value.${isCohort(sample) ? "" : " Use inference: normal or permutation."}`,
  ].filter((warning) => typeof warning === "string");
}
