// The headline and the figure of `npmle`.
import { type StepCdf, stepLayers, steppedBand } from "../../../npmle/step-cdf.ts";
import type { Layer } from "../../../results/figure.ts";
import type { GroupFit } from "../../../results/fit.ts";
import type { Presentation } from "../../../results/fit.ts";
import {
  curveFigure,
  curveSentence,
  limitsText,
  meanSentences,
  perGroup,
  rowsOf,
} from "../../../results/presenting.ts";
import { inUnit } from "../../../results/words.ts";
import { formatLevel, formatTime, formatValue, listOf } from "../../../text.ts";

export interface Detail {
  fitted: StepCdf;
  last: number;
  /** The kind of limits. */
  limits?: string;
}

interface Options {
  at?: number[];
  curve: "cdf" | "survival";
  given?: number;
  level: number;
}

export function presentNpmle(fits: GroupFit<Detail>[], options: Options): Presentation {
  const layers = fits.flatMap((fit) => [
    ...limitLayers(fit, options.curve, options.at !== undefined),
    ...stepLayers(fit.detail.fitted, fit.detail.last, fit.group ?? undefined, options.curve),
  ]);
  const kinds = [...new Set(fits.flatMap(({ detail }) => detail.limits ?? []))];
  const limits = layers.some(({ mark }) => mark === "band" || mark === "segments")
    ? `, with pointwise ${formatLevel(options.level)} ${listOf(kinds)} limits`
    : "";
  const among =
    options.given === undefined
      ? ""
      : ` for those free of the event at ${formatValue(options.given)}`;
  const caption = `The nonparametric estimate${among}${limits}. Inside a shaded box the data do not say where the curve runs.`;
  return {
    headline: perGroup(fits, (fit) => sentences(fit, options)),
    figures: [curveFigure(options.curve, layers, caption)],
  };
}

/**
 * A band through the points that have limits, or a bar at each if they are too few to stand for the
 * whole curve.
 */
function limitLayers(fit: GroupFit<Detail>, term: string, chosen: boolean): Layer[] {
  const points = rowsOf(fit, term);
  const rows = points
    .filter((row) => row.lower !== null && row.upper !== null)
    .sort((a, b) => a.at! - b.at!);
  if (rows.length === 0) return [];
  const series = fit.group ?? undefined;
  const [x, low, high] = (["at", "lower", "upper"] as const).map((key) =>
    rows.map((row) => row[key]!),
  );
  const everyStep = !chosen && rows.length === points.length;
  if (rows.length < (everyStep ? 3 : 10))
    return [{ mark: "segments", series, x, x2: x, y: low, y2: high }];
  return [{ series, ...steppedBand(fit.detail.fitted, x, low, high) }];
}

/** What the job asked for by name comes first. */
function sentences(fit: GroupFit, { at, curve, given, level }: Options): string {
  const { words = {} } = fit;
  return [
    at !== undefined && curveSentence(rowsOf(fit, curve), level, words),
    ...meanSentences(fit, level, ["mean", "rmst"]),
    quantileSentence(fit, level),
    given !== undefined && `This is of those who are free of the event at ${formatValue(given)}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

function quantileSentence(fit: GroupFit, level: number): string {
  const rows = rowsOf(fit, "quantile");
  const row = rows.find(({ at }) => at === 0.5) ?? rows.at(0);
  if (!row) return `The estimate has ${rowsOf(fit, "mass").length} support intervals.`;
  const subject = `The estimated ${row.at === 0.5 ? "median" : `${row.at} quantile of the`} event time`;
  const limits = limitsText(row, level, formatTime);
  const time = (value: number | null): string => inUnit(fit.words ?? {}, formatTime(value));
  if (row.to === Infinity)
    return `${subject} is not reached: it lies beyond ${time(row.from)}${limits}.`;
  return row.from === row.to
    ? `${subject} is ${time(row.to)}${limits}.`
    : `${subject} lies between ${formatTime(row.from)} and ${time(row.to)}${limits}.`;
}
