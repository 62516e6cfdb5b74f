// What a regression shows: a sentence and a forest plot, made from its coefficient rows, and its curves.
import { exp } from "../../numeric/math.ts";
import type { Figure, Layer } from "../../results/figure.ts";
import type { GroupFit, Presentation } from "../../results/fit.ts";
import {
  curveFigure,
  curveLayers,
  curveSentence,
  limitsText,
  pText,
  perGroup,
  rowsOf,
} from "../../results/presenting.ts";
import type { Estimate, Finding } from "../../results/rows.ts";
import { formatLevel, formatNumber, plural } from "../../text.ts";
import { type Ratio, ratioSeries } from "../inference/coefficients.ts";
import type { CohortOptions } from "../options.ts";
import { checkFigures } from "./model-check.ts";

const MOST_SPOKEN = 3;
const MOST_DRAWN = 40;
export const MOST_CURVES = 8;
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
  return fits
    .filter(({ detail }) => detail.curves.length > 0)
    .map(({ group, detail }) => ({
      ...curveFigure(curve, detail.curves, caption),
      title: group ?? undefined,
    }));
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
    sentence = (fit) => curveSentence(rowsOf(fit, curve), level),
  }: { ratio: Ratio; caption: string; assumption: string; sentence?: (fit: GroupFit) => string },
): Presentation {
  const curves = standardise
    ? [
        curveFigure(
          curve,
          curveLayers(fits, curve),
          `Curves averaged over the sample, with ${standardise} set to each level.`,
        ),
      ]
    : predictionFigures(fits, curve, caption);
  if (fits[0].detail.names.length === 0) {
    const headline = perGroup(fits, (fit) =>
      fit.diagnostics.converged ? sentence(fit) : NO_MAXIMUM,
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
    headline: effectsHeadline(fits, style),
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
          `The ${nounOf(style)} for ${ratioSeries(row)} is ${formatNumber(row.estimate)}${limitsText(row, style.level)}${row.p === null ? "" : `, ${pText(row)}`}.`,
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
  return {
    caption: `Each ${noun} with its ${formatLevel(style.level)} interval: per unit of a number, or against the reference level. The dashed line marks no effect.`,
    x: { label: noun[0].toUpperCase() + noun.slice(1), log: style.ratio !== undefined },
    y: { label: "", categories },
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
