// Do the groups differ in their event times? Weighted logrank tests on scores from the pooled NPMLE.
// Visits may depend on the group, but not on the event time given the group. Fay and Shih (2012).
import * as z from "zod";
import type { Factor } from "../../data/input.ts";
import { readGroups } from "../../data/shapes/groups.ts";
import { type Intervals, readIntervals } from "../../data/shapes/intervals.ts";
import { innermostIntervals, onSupport } from "../../numeric/innermost.ts";
import { solveNpmle } from "../../numeric/npmle.ts";
import { finiteRange, pick, sum } from "../../numeric/vectors.ts";
import type { Layer } from "../../report/figure.ts";
import { choiceOf } from "../../schema.ts";
import type { Finding } from "../../study/results.ts";
import { formatNumber } from "../../text.ts";
import { stepCdf, stepLayers } from "../curves/step-cdf.ts";
import { type GroupFit, defineMethod } from "../method.ts";
import { alternative, replicateCount } from "../options.ts";
import { curveFigure, pText, perGroup } from "../presenting.ts";
import { PermutationTest } from "./permutation.ts";
import { SCORE_FAMILIES, rankScores } from "./rank-scores.ts";

const options = z.strictObject({
  scores: choiceOf(SCORE_FAMILIES)
    .default("sun")
    .describe("`sun` and `finkelstein` suit proportional hazards; `wilcoxon` weighs early differences more."),
  inference: z
    .enum(["normal", "permutation"])
    .default("normal")
    .describe("`normal` uses the permutation variance; `permutation` draws permutations."),
  alternative,
  trend: z
    .boolean()
    .optional()
    .describe("Test for a trend in a numeric group; the default where it has more than two values."),
  replicates: replicateCount(9999, "How many permutations."),
});

interface Sample extends Intervals {
  groups: Factor;
  /** What the signed statistic multiplies each group's scores by; none in a test of any difference. */
  doses?: number[];
}

interface Detail {
  levels: string[];
  curves: Layer[];
}

export const logrank = defineMethod({
  name: "logrank",
  summary: "Do two or more groups differ in their event times?",
  description: `Weighted logrank tests for interval-censored data: two groups, several groups, or a trend. Scores come from the
pooled nonparametric estimate; no event time is imputed. Visits may depend on the group, but not on the event time.

Rows: \`logrank\`, whose \`series\` names the scores. For two groups or a trend, \`estimate\` is the score statistic U, \`se\`
the root of its permutation variance and \`statistic\` their ratio, positive if the second group or a higher dose has earlier
events. For several groups \`statistic\` is a chi-square on \`df\`, and rows \`score\` give each group's sum of scores.`,
  data: "Intervals, current status or right-censored times; `group`; weights.",
  citation: "Fay and Shih (2012); Sun (1996); Finkelstein (1986)",
  example: "{ method: logrank, columns: { group: arm }, inference: permutation }",
  options,
  extendable: true,

  read(input, { trend, alternative }): Sample {
    const intervals = readIntervals(input);
    const groups = readGroups(input);
    const several = groups.levels.length > 2;
    if (sum(intervals.weight) < 2)
      input.fail("The weights add up to fewer than two subjects.", "Weights must be frequencies.");
    if (trend && !groups.values)
      input.fail(
        "A test for trend needs groups that are numbers.",
        "Code the groups by dose, or set trend: false.",
      );
    if (trend === undefined && several && groups.values) {
      input.warn(
        "The groups are numbers, so logrank tests for a trend in them. If they are only labels, set trend: false.",
      );
    }
    const doses = ((trend ?? several) ? groups.values : undefined) ?? (several ? undefined : [0, 1]);
    if (!doses && alternative !== "two-sided")
      input.fail("A test of several groups has no direction.", "Leave out `alternative`, or test for trend.");
    return { ...intervals, groups, doses };
  },

  *analyse(sample, options) {
    const { weight, groups, doses } = sample;
    const cells = innermostIntervals(sample);
    const { mass, loglik, converged, iterations } = solveNpmle(cells, weight);
    const coverage = onSupport(cells, mass);
    const scores = rankScores(coverage, pick(mass, coverage.support), options.scores);

    const test = new PermutationTest(scores, weight, groups.codes, groups.levels.length, doses);
    const p =
      options.inference === "normal"
        ? test.normal(options.alternative)
        : yield* test.monteCarlo(options.replicates, options.alternative);
    const estimates: Finding[] = [
      {
        term: "logrank",
        series: options.scores,
        ...test.linear,
        statistic: test.statistic,
        df: test.df,
        ...p,
      },
      ...(doses
        ? []
        : groups.levels.map((series, group) => ({ term: "score", series, estimate: test.totals[group] }))),
    ];

    const warnings: string[] = [];
    if (!test.informative)
      warnings.push("Every subject has the same score, so the data cannot tell the groups apart.");
    if (options.inference === "normal" && test.sizes.some((size) => size < 10)) {
      warnings.push(
        "A group has fewer than 10 subjects, so the normal approximation is rough. Consider inference: permutation.",
      );
    }
    const detail = (): Detail => ({ levels: groups.levels, curves: groupCurves(sample) });
    return { estimates, warnings, detail, n: sum(weight), loglik, converged, iterations };
  },

  present: (fits, options) => ({
    headline: perGroup(fits, (fit) => verdict(fit, options)),
    figures: fits.map(({ group, detail }) => ({
      ...curveFigure(
        "cdf",
        detail.curves,
        "The nonparametric estimate in each group. Inside a shaded box the data do not say where the curve runs.",
      ),
      title: group ?? undefined,
    })),
  }),
});

function groupCurves(sample: Sample): Layer[] {
  const { left, right, weight, closed, groups } = sample;
  const last = finiteRange(left, right, [0])[1];
  return groups.levels.slice(0, 8).flatMap((level, group) => {
    const rows = Array.from(groups.codes.keys()).filter((row) => groups.codes[row] === group);
    const cells = innermostIntervals({ left: pick(left, rows), right: pick(right, rows), closed });
    return stepLayers(stepCdf(cells, solveNpmle(cells, pick(weight, rows)).mass, sample), last, level);
  });
}

function verdict(
  { estimates: [row], detail: { levels } }: GroupFit<Detail>,
  { scores, inference, alternative, replicates }: z.output<typeof options>,
): string {
  const route = inference === "normal" ? "permutation variance" : `${replicates} permutations`;
  const how = `${scores[0].toUpperCase()}${scores.slice(1)} scores, ${route}`;
  if (row.df !== null)
    return `Test of any difference between ${levels.length} groups: ${pText(row)} (chi-square ${formatNumber(row.statistic)} on ${row.df} df; ${how}).`;
  const timing = row.statistic === 0 ? "no earlier" : row.statistic! > 0 ? "earlier" : "later";
  const where =
    levels.length === 2 ? `in "${levels[1]}" than in "${levels[0]}"` : "in groups with higher values";
  const sides = alternative === "two-sided" ? alternative : `one-sided, ${alternative}`;
  return `In this sample events came ${timing} ${where}: ${pText(row)} (${sides}; Z = ${formatNumber(row.statistic)}; ${how}).`;
}
