// What a regression shows: a sentence and a forest plot, made from its coefficient rows, and its curves.
import { groupBy } from "../../collections.ts";
import { exp } from "../../numeric/math.ts";
import type { Figure, Layer } from "../../results/figure.ts";
import type { GroupFit, Presentation } from "../../results/fit.ts";
import {
  curveFigure,
  curveLayers,
  curveSentence,
  differenceFigures,
  differenceSentences,
  limitsText,
  meanSentences,
  pText,
  perGroup,
  rowsOf,
  withLimits,
} from "../../results/presenting.ts";
import type { Estimate, Finding } from "../../results/rows.ts";
import { columnName, effectName, seriesName } from "../../results/words.ts";
import { capitalised, formatLevel, formatNumber, plural } from "../../text.ts";
import { type Ratio, ratioSeries } from "../inference/coefficients.ts";
import type { CohortOptions } from "../options.ts";
import { checkFigures } from "./model-check.ts";

const MOST_SPOKEN = 3;
const MOST_DRAWN = 40;
const MOST_TOGETHER = 3;
export const MOST_CURVES = 16;
export const NO_MAXIMUM = "The fit did not reach a maximum; see the warnings.";

/** A regression's `detail` must hold the terms of its coefficients. */
export type RegressionFit = GroupFit<{ names: string[] }>;

/** The detail of a regression that predicts curves, and checks its model against the data. */
export interface CurveDetail {
  names: string[];
  curves: Layer[];
  check: Layer[];
}

export interface EffectStyle {
  level: number;
  /** Shows the coefficients as this ratio. */
  ratio?: Ratio;
  /** What a coefficient is called where there is no ratio: "hazard difference", say. */
  noun?: string;
  /** Which `series` the coefficients have, such as their cause; by default none. */
  isSeries?(series: string | null): boolean;
}

/** A curve with its pointwise limits, from a row for each of the times `x`. */
export function bandedLine(series: string | undefined, x: number[], points: Finding[]): Layer[] {
  const column = (key: "estimate" | "lower" | "upper"): number[] =>
    points.map((point) => point[key] ?? NaN);
  return [
    { mark: "band", series, x, low: column("lower"), high: column("upper") },
    { mark: "line", series, x, y: column("estimate") },
  ];
}

export function predictionFigures(
  fits: GroupFit<Pick<CurveDetail, "curves">>[],
  curve: string,
  caption = "Predicted curves; other covariates are at their means or reference levels.",
): Figure[] {
  return fits.flatMap(({ group, detail: { curves }, words = {} }) => {
    const count = new Set(curves.map(({ series }) => series)).size;
    const cut = count >= MOST_CURVES ? ` At most ${MOST_CURVES} curves are drawn.` : "";
    const parts = groupBy(curves, ({ series = "" }) =>
      series.slice(0, Math.max(0, series.lastIndexOf(", "))),
    );
    if (count <= MOST_TOGETHER || 2 * parts.length > count || parts.some(([name]) => name === ""))
      return count === 0
        ? []
        : { ...curveFigure(curve, curves, caption + cut), title: group ?? undefined };
    // Many curves that fall into strata get a plot for each.
    return parts.map(([name, layers]) => ({
      ...curveFigure(
        curve,
        layers.map((layer) => ({ ...layer, series: layer.series!.slice(name.length + 2) })),
        caption + cut,
      ),
      title: [group, seriesName(words, name)].filter(Boolean).join(", "),
    }));
  });
}

/** `caption` is that of the curves, `assumption` what the check is of, and `sentence` the headline where there are no covariates. */
export function presentRegression(
  fits: GroupFit<CurveDetail>[],
  {
    level,
    curve,
    timeEffect,
    subgroups,
    standardise,
  }: Pick<CohortOptions, "level" | "timeEffect" | "subgroups" | "standardise"> & {
    curve: "cdf" | "survival";
  },
  {
    ratio,
    caption,
    assumption,
    sentence = (fit) => curveSentence(rowsOf(fit, curve), level, fit.words),
  }: { ratio: Ratio; caption: string; assumption: string; sentence?: (fit: GroupFit) => string },
): Presentation {
  const curves = standardise
    ? [
        curveFigure(
          curve,
          curveLayers(fits, curve),
          `Curves averaged over the sample, with ${columnName(fits[0].words ?? {}, standardise)} set to each level.`,
        ),
        ...differenceFigures(fits, level),
      ]
    : predictionFigures(fits, curve, caption);
  if (fits[0].detail.names.length === 0) {
    const headline = perGroup(fits, (fit) =>
      fit.diagnostics.converged
        ? [...meanSentences(fit, level), sentence(fit)].join(" ")
        : NO_MAXIMUM,
    );
    return { headline, figures: curves };
  }
  const style = { level, ratio, isSeries: timeEffect === "step" ? isPeriod : undefined };
  const isSubgroup = (series: string | null): boolean =>
    subgroups!.some((column) => series?.startsWith(`${column}=`));
  const bySubgroup = subgroups
    ? [{ ...forestFigure(fits, { level, ratio, isSeries: isSubgroup }), title: "Subgroups" }]
    : [];
  return {
    headline: perGroup(fits, (fit) => {
      const effects = effectsHeadline([{ ...fit, group: null }], style);
      if (!fit.diagnostics.converged) return effects;
      // What the job asked for by name comes before the coefficients.
      const asked = standardise ? differenceSentences(fit, level) : meanSentences(fit, level);
      const interactions = rowsOf(fit, "interaction").map(
        (row) =>
          `Test that the effect differs by ${columnName(fit.words ?? {}, row.series!)}: ${pText(row)}.`,
      );
      return [...asked, effects, ...interactions].join(" ");
    }),
    figures: [
      forestFigure(fits, style),
      ...bySubgroup,
      ...curves,
      ...checkFigures(fits, assumption),
    ],
  };
}

export function effectsHeadline(fits: RegressionFit[], style: EffectStyle): string {
  return perGroup(fits, (fit) => {
    if (!fit.diagnostics.converged) return NO_MAXIMUM;
    const rows = effectsOf(fit, style);
    const sentences = rows
      .slice(0, MOST_SPOKEN)
      .map(
        (row) =>
          `The ${nounOf(style)} for ${effectName(fit.words ?? {}, row.term, row.series)} is ${formatNumber(row.estimate)}${limitsText(row, style.level)}${row.p === null ? "" : `, ${pText(row)}`}.`,
      );
    if (rows.length > MOST_SPOKEN)
      sentences.push(`The table has ${plural(rows.length - MOST_SPOKEN, "more coefficient")}.`);
    return sentences.join(" ");
  });
}

/** Each effect with its limits, one colour a group. */
export function forestFigure(fits: RegressionFit[], style: EffectStyle): Figure {
  const effects = fits.map((fit) => (fit.diagnostics.converged ? effectsOf(fit, style) : []));
  const categories = [...new Set(effects.flat().map(ratioSeries))].slice(0, MOST_DRAWN);
  const drawable = (value: number | null): number =>
    value === null || (style.ratio && value === 0) ? NaN : value;
  const layers = fits.flatMap(({ group }, k): Layer[] => {
    const rows = effects[k].filter((row) => categories.includes(ratioSeries(row)));
    const offset = (0.6 * (k - (fits.length - 1) / 2)) / fits.length;
    const y = rows.map((row) => categories.indexOf(ratioSeries(row)) + offset);
    const column = (key: "estimate" | "lower" | "upper"): number[] =>
      rows.map((row) => drawable(row[key]));
    const series = group ?? undefined;
    return [
      { mark: "segments", series, x: column("lower"), x2: column("upper"), y, y2: y },
      { mark: "dots", series, x: column("estimate"), y },
    ];
  });
  const noun = nounOf(style);
  const firsts = categories.map((name) => effects.flat().find((row) => ratioSeries(row) === name)!);
  const { words = {} } = fits[0];
  // One effect in several subgroups or periods is named once.
  const shared =
    firsts.length > 1 &&
    firsts.every(({ term, series }) => term === firsts[0].term && series !== null);
  const names = firsts.map(({ term, series }) =>
    shared ? seriesName(words, series!) : effectName(words, term, series),
  );
  const notes = fits.length === 1 ? firsts.map((row) => withLimits(row)) : undefined;
  return {
    caption: `Each ${noun}${shared ? ` for ${effectName(words, firsts[0].term)},` : ""} with its ${formatLevel(style.level)} interval: per unit of a number, or against the reference level. The dashed line marks no effect.`,
    x: { label: capitalised(noun), log: style.ratio !== undefined },
    y: { label: "", categories: names, notes },
    layers: [{ mark: "rule", x: style.ratio ? 1 : 0 }, ...layers],
  };
}

function nounOf({ ratio, noun = "coefficient" }: EffectStyle): string {
  return ratio?.replace("_", " ") ?? noun;
}

function effectsOf(
  { estimates, detail }: RegressionFit,
  { ratio, isSeries = (series) => series === null }: EffectStyle,
): Estimate[] {
  const shown = (value: number | null): number | null =>
    ratio && value !== null ? exp(value) : value;
  return estimates
    .filter(({ term, at, from }) => (at ?? from) === null && detail.names.includes(term))
    .filter(({ series }) => isSeries(series))
    .map((row) => ({
      ...row,
      estimate: shown(row.estimate),
      lower: shown(row.lower),
      upper: shown(row.upper),
    }));
}

function isPeriod(series: string | null): boolean {
  return /^[\d.e+-]+ to \S+$/.test(series ?? "");
}
