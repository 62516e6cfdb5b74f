// Do the groups have one distribution of event times? The curves may cross, and the groups may be
// seen at different times. Assumes visits independent of the event time within each group.
// Groeneboom (2012).
import { failedTestWarnings } from "../../../inference/bootstrap.ts";
import { monteCarloP, normalP } from "../../../inference/p-values.ts";
import { TRIWEIGHT_ROUGHNESS } from "../../../numeric/smoothing/kernel.ts";
import { orderStatistic } from "../../../numeric/sort.ts";
import { grid, sum } from "../../../numeric/vectors.ts";
import { pointsIn } from "../../../options/common.ts";
import type { Figure, Layer } from "../../../results/figure.ts";
import type { GroupFit } from "../../../results/fit.ts";
import { curveFigure, pText, perGroup, rowsOf } from "../../../results/presenting.ts";
import type { Finding } from "../../../results/rows.ts";
import { byElement } from "../../../rounds/folds.ts";
import { recordDraws } from "../../../rounds/record.ts";
import { type Rounds, batches } from "../../../rounds/rounds.ts";
import { formatNumber, listOf, plural } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { type Sample, readSample } from "./sample.ts";
import { OLDER_TESTS, visitsDiffer } from "./equal-visits.ts";
import { type Model, type Options, type RatioTest, isRatioTest, options } from "./options.ts";
import { type Comparison, compareStatuses } from "./status.ts";
import { compareVisits } from "./visits.ts";

const TERM = "two_sample_lr";
/**
 * Log-likelihood ratios that differ by less than this for each subject are tied but for rounding.
 */
const TIE = 1e-13;
/** Twice the integral of the squared convolution of the triweight kernel with itself. */
const LIMITING_VARIANCE = 1.175803;

const TITLES: Record<Model, string> = {
  msle: "Smoothed likelihood ratio test",
  npmle: "Likelihood ratio test",
  sun: "Sun's test",
  "sun-original": "Sun's test with its original variance",
  "andersen-ronn": "Andersen and Rønn's test",
};

export const twoSampleLr = defineMethod({
  name: "two-sample-lr",
  summary:
    "Do groups seen once, or twice, differ in their event times, even if their curves cross?",
  data: "Current status, or intervals with `visit1` and `visit2`; `group`; weights.",
  citation: "Groeneboom (2012); Groeneboom and Jongbloed (2014)",
  example: "{ method: two-sample-lr, model: [msle, npmle], replicates: 10000 }",
  options,
  estimands: () => ({ nullHypothesis: "equal-groups" }),
  extendable: true,

  read: readSample,

  *analyse(sample, options) {
    const { levels, settings, statuses, visits } = sample;
    const points = options.at ? pointsIn(options.at, settings.support) : [];
    const tests = options.model.filter(isRatioTest);
    const comparison = statuses
      ? compareStatuses(statuses, tests, settings, options.resampleFrom)
      : compareVisits(visits, settings);

    const estimates: Finding[] = [];
    const warnings = warningsOf(sample, options);
    if (tests.length > 0 && options.inference === "normal")
      estimates.push(normalRow(sample, comparison.observed[0], options.bias));
    else if (tests.length > 0) {
      for (const { rows, failed } of yield* bootstrapTests(
        comparison,
        tests,
        options.replicates,
        sample.n,
      )) {
        estimates.push(...rows);
        warnings.push(...failedTestWarnings(failed, options.replicates));
      }
    }
    for (const series of options.model) {
      if (isRatioTest(series)) continue;
      const window =
        series === "andersen-ronn" || options.window ? settings.window : settings.support;
      const statistic = OLDER_TESTS[series](statuses!, window);
      const p = Number.isNaN(statistic) ? 1 : normalP(statistic, options.alternative);
      estimates.push({ term: TERM, series, statistic, p });
    }
    if (tests.includes("msle")) estimates.push({ term: "bandwidth", estimate: settings.bandwidth });
    comparison.curves.forEach((cdf, group) => {
      for (const at of points)
        estimates.push({ term: "cdf", series: levels[group], at, estimate: cdf(at) });
    });
    const detail = (): Figure => figureOf(sample, comparison);
    return { estimates, detail, n: sample.n, warnings };
  },

  present: (fits, options) => ({
    headline: perGroup(fits, (fit) => verdict(fit, options)),
    figures: fits.map(({ group, detail }) => ({ ...detail, title: group ?? undefined })),
  }),
});

interface BootstrapTest {
  rows: Finding[];
  failed: number;
}

function bootstrapTests(
  comparison: Comparison,
  tests: RatioTest[],
  count: number,
  n: number,
): Rounds<BootstrapTest[]> {
  const { observed } = comparison;
  const judge = (draws: Float64Array, test: number): BootstrapTest => {
    const series = tests[test];
    const tie = TIE * (series === "npmle" ? n : 2);
    const atLeast = draws.filter((draw) => draw >= observed[test] - tie).length;
    const rows = [
      {
        term: TERM,
        series,
        statistic: observed[test],
        ...monteCarloP(0, atLeast, count, "greater"),
      },
      { term: "critical_value", series, estimate: orderStatistic(draws, 0.95) },
    ];
    return { rows, failed: draws.filter((draw) => draw === Infinity).length };
  };
  const settings = { blockSize: 200, record: recordDraws(tests[0]) };
  return batches(count, comparison.drawer(), byElement(judge), settings);
}

/** Theorems 2.1 to 2.3. `bias` is the shift that unequal distributions of visits bring. */
function normalRow(
  { n, levels, settings: { support, window, bandwidth } }: Sample,
  ratio: number,
  bias = 0,
): Finding {
  const length = Math.min(window[1], support[1]) - Math.max(window[0], support[0]);
  const spans = ((levels.length - 1) * length) / bandwidth;
  const statistic =
    (n * (ratio - bias) - spans * TRIWEIGHT_ROUGHNESS) / Math.sqrt(spans * LIMITING_VARIANCE);
  return {
    term: TERM,
    series: "msle",
    estimate: ratio,
    statistic,
    p: normalP(statistic, "greater"),
  };
}

function warningsOf(
  { statuses, n }: Sample,
  { model, inference, resampleFrom }: Options,
): string[] {
  const warnings: string[] = [];
  const older = model.filter((each) => !isRatioTest(each));
  if (older.length > 0) {
    const found = visitsDiffer(statuses!)
      ? "Here they were not, so use model: msle."
      : "Otherwise use model: msle.";
    warnings.push(
      `The p-value of ${listOf(older)} is valid only if both groups were seen at the same distribution of times. ${found}`,
    );
  }
  if (inference === "normal" && model.includes("msle")) {
    warnings.push(
      "The normal limit rejects too often: at the 5% level, about 9% with 50 subjects a group and 8% with 250. Use inference: bootstrap.",
    );
  }
  if (inference === "bootstrap" && resampleFrom === "npmle" && model.some(isRatioTest))
    warnings.push(
      "Drawing from the unsmoothed estimate can double the chance of a false rejection.",
    );
  const positives = statuses && sum(statuses.map(({ positive }) => sum(positive)));
  if (positives === 0 || positives === n)
    warnings.push("Every subject has the same status, so the data cannot tell the groups apart.");
  return warnings;
}

function figureOf(
  { levels, settings: { support, window } }: Sample,
  { curves }: Comparison,
): Figure {
  const x = [support[0], ...grid(...support, 100)];
  const lines = curves.map((cdf, group): Layer => ({
    mark: "line",
    series: levels[group] ?? "pooled",
    x,
    y: x.map(cdf),
  }));
  return curveFigure(
    "cdf",
    [...window.map((edge): Layer => ({ mark: "rule", x: edge })), ...lines],
    "The maximum smoothed likelihood estimate in each group, and in all together. The vertical lines mark the window that the test sums over. A curve is flat where nobody in its group was seen.",
  );
}

function verdict(fit: GroupFit, { inference, replicates }: Options): string {
  const sentences = rowsOf(fit, TERM).map((row) => {
    const model = row.series as Model;
    const route =
      isRatioTest(model) && inference === "bootstrap"
        ? plural(replicates, "resample")
        : "normal limit";
    return `${TITLES[model]} of equal distributions: ${pText(row)} (statistic ${formatNumber(row.statistic)}; ${route}).`;
  });
  return sentences.join(" ");
}
