import { curveGiven, fitCurve } from "../../../model/curve/fit.ts";
import { partOf } from "../../../model/curve/sample.ts";
import { stepLayers } from "../../../npmle/step-cdf.ts";
import { finiteRange } from "../../../numeric/vectors.ts";
import type { Layer } from "../../../results/figure.ts";
import type { GroupFit, Presentation } from "../../../results/fit.ts";
import { curveFigure, pText, perGroup, rowsOf } from "../../../results/presenting.ts";
import { seriesName } from "../../../results/words.ts";
import { formatNumber, listOf } from "../../../text.ts";
import { type LogrankOptions, alternativeOf, seriesOf } from "./options.ts";
import { ROUTES, type RouteName } from "./routes.ts";
import type { LogrankSample } from "./strata.ts";

const MOST_CURVES = 8;
const MOST_STRATA = 8;
const SIDES = { less: "below", greater: "above", "two-sided": "not" };

export interface Detail {
  levels: string[];
  strata: number;
  curves: Layer[];
  stratified: { name: string; curves: Layer[] }[];
  route: string;
}

export function detailOf(sample: LogrankSample, taken: RouteName): Detail {
  const { levels } = sample.groups;
  const last = finiteRange(sample.left, sample.right, [0])[1];
  const curvesIn = (members: number[]): Layer[] =>
    levels.slice(0, MOST_CURVES).flatMap((level, group) => {
      const rows = members.filter((row) => sample.groups.codes[row] === group);
      return rows.length === 0
        ? []
        : stepLayers(curveGiven(fitCurve(partOf(sample, rows)).steps), last, level);
    });
  const curves = curvesIn([...sample.groups.codes.keys()]);
  const { strata, strataNames = [] } = sample;
  const drawn = strata.length > 1 && strata.length <= MOST_STRATA ? strataNames : [];
  const stratified = drawn.map((name, k) => ({ name, curves: curvesIn(strata[k]) }));
  const route = sample.survey
    ? "design-based variance"
    : sample.entry
      ? "score test, given entry"
      : ROUTES[taken].name;
  return { levels, strata: strata.length, curves, stratified, route };
}

export function presentLogrank(fits: GroupFit<Detail>[], options: LogrankOptions): Presentation {
  return {
    headline: perGroup(fits, (fit) => verdict(fit, options) + pairsSentence(fit)),
    figures: fits.flatMap(
      ({ group, detail: { curves, levels, strata, stratified }, words = {} }) => {
        const which =
          levels.length > MOST_CURVES ? `each of the first ${MOST_CURVES} groups` : "each group";
        const caption = `The nonparametric estimate in ${which}${strata > 1 ? ", strata pooled" : ""}. Inside a shaded box the data do not say where the curve runs.`;
        return [
          { ...curveFigure("cdf", curves, caption), title: group ?? undefined },
          ...stratified.map((stratum) => ({
            ...curveFigure(
              "cdf",
              stratum.curves,
              "The same within one stratum, where the test compares the groups.",
            ),
            title: [group, seriesName(words, stratum.name)].filter(Boolean).join(", "),
          })),
        ];
      },
    ),
  };
}

function verdict(
  { estimates: [row], detail, words = {} }: GroupFit<Detail>,
  options: LogrankOptions,
): string {
  const { strata, route } = detail;
  const levels = detail.levels.map((level) => seriesName(words, level));
  const [{ margin }, scores, alternative] = [options, seriesOf(options), alternativeOf(options)];
  const within = strata > 1 ? ` within ${strata} strata` : "";
  const how = `${scores[0].toUpperCase()}${scores.slice(1)} scores${within}, ${route}`;
  if (margin !== undefined && row.statistic !== null)
    return `Test that the hazard ratio of "${levels[1]}" to "${levels[0]}" is ${SIDES[alternative]} ${margin}: ${pText(row)} (${alternative === "two-sided" ? alternative : "one-sided"}; Z = ${formatNumber(row.statistic)}; score test${within}).`;
  if (row.statistic === null)
    return `The test has no p-value, as its variance is not positive (${how}).`;
  if (row.estimate === null)
    return `Test of any difference between ${levels.length} groups: ${pText(row)} (chi-square ${formatNumber(row.statistic)} on ${row.df ?? 0} df; ${how}).`;
  const timing = row.statistic === 0 ? "no earlier" : row.statistic > 0 ? "earlier" : "later";
  const where =
    levels.length === 2
      ? `in "${levels[1]}" than in "${levels[0]}"`
      : "in groups with higher values";
  const sides = alternative === "two-sided" ? alternative : `one-sided, ${alternative}`;
  return `In this sample events came ${timing} ${where}: ${pText(row)} (${sides}; Z = ${formatNumber(row.statistic)}; ${how}).`;
}

function pairsSentence(fit: GroupFit): string {
  const pairs = rowsOf(fit, "pairwise").sort((a, b) => (a.p ?? 2) - (b.p ?? 2));
  const texts = pairs.map(
    (row) => `${seriesName(fit.words ?? {}, row.series!)} (${pText({ p: row.p, mcse: null })})`,
  );
  return pairs.length === 0 ? "" : ` Pairs, with Holm's adjustment: ${listOf(texts, 3)}.`;
}
