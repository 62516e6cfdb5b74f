// Sentences and figures that many methods share.
import { formatLevel, formatNumber, formatPercent } from "../text.ts";
import type { Figure, Layer } from "./figure.ts";
import type { GroupFit, Presentation } from "./fit.ts";
import type { Estimate, Finding } from "./rows.ts";
import { type Words, inUnit, seriesName, timeName } from "./words.ts";

export const CURVE_LABELS: Record<string, string> = {
  cdf: "Share with the event",
  survival: "Share without the event",
  density: "Density",
  hazard: "Hazard",
};

/** A row of the curve `given`, as the curve that was asked for. */
export function asCurve(
  curve: "cdf" | "survival",
  row: Omit<Finding, "term">,
  given: "cdf" | "survival" = "cdf",
): Finding {
  // With the spread first, V8 would give every row a shape of its own, and read them all slowly.
  if (curve === given) return { term: curve, ...row };
  const flip = (share?: number | null): number | null => (share == null ? null : 1 - share);
  return {
    term: curve,
    ...row,
    estimate: flip(row.estimate),
    lower: flip(row.upper),
    upper: flip(row.lower),
  };
}

/** At most `most` indices below `length`, evenly spaced, with the first and the last. */
export function spreadIndices(length: number, most: number): number[] {
  const count = Math.min(length, most);
  return Array.from({ length: count }, (_, k) =>
    Math.round((k * (length - 1)) / Math.max(1, count - 1)),
  );
}

/**
 * A bootstrap keeps every resample's value at every reported time, so it reports no more than 500.
 */
export function thinned(times: number[]): number[] {
  return spreadIndices(times.length, 500).map((i) => times[i]);
}

/** One sentence a group, for the first few groups. */
export function perGroup<Detail>(
  fits: GroupFit<Detail>[],
  sentence: (fit: GroupFit<Detail>) => string,
): string {
  const sentences = fits
    .slice(0, 4)
    .map((fit) => (fit.group === null ? "" : `${fit.group}: `) + sentence(fit));
  return (
    sentences.join(" ") +
    (fits.length > 4 ? ` The tables have ${fits.length - 4} more groups.` : "")
  );
}

export function rowsOf(fit: GroupFit, term: string): Estimate[] {
  return fit.estimates.filter((row) => row.term === term);
}

/** " (95% interval 1.2 to 3.4)", or nothing if the row has no limits. */
export function limitsText(
  row: Estimate,
  level: number,
  format: (value: number) => string = formatNumber,
): string {
  return row.lower === null || row.upper === null
    ? ""
    : ` (${formatLevel(level)} interval ${format(row.lower)} to ${format(row.upper)})`;
}

/** "2.1 (1.2 to 3.4)". */
export function withLimits(
  { estimate, lower, upper }: Pick<Estimate, "estimate" | "lower" | "upper">,
  format: (value: number | null) => string = formatNumber,
): string {
  const limits = lower === null && upper === null ? "" : ` (${format(lower)} to ${format(upper)})`;
  return format(estimate) + limits;
}

export function pText({ p, mcse }: Pick<Estimate, "p" | "mcse">): string {
  return p === null
    ? "no p-value"
    : `p = ${formatNumber(p, 2)}${mcse ? `, Monte Carlo error ${formatNumber(mcse, 1)}` : ""}`;
}

const MOST_SPOKEN = 3;
const FEWEST_JOINED = 4;

/**
 * Describes a `cdf` or `survival` curve: at each time if a few were asked for, and else at the point
 * where it comes nearest to a half.
 */
export function curveSentence(rows: Estimate[], level: number, words: Words = {}): string {
  const distance = (row: Estimate): number => Math.abs((row.estimate ?? Infinity) - 0.5);
  const spoken =
    rows.length <= MOST_SPOKEN
      ? rows
      : [rows.reduce((best, each) => (distance(each) < distance(best) ? each : best))];
  return spoken
    .map((row) => {
      const state = row.term === "survival" ? "have not had" : "have had";
      return `By ${timeName(words, row.at)}, an estimated ${formatPercent(row.estimate)}${limitsText(row, level, formatPercent)}${row.series === null ? "" : ` of those with ${seriesName(words, row.series)}`} ${state} the event.`;
    })
    .join(" ");
}

/** The first difference in survival and in the restricted mean. `test` says what p is of. */
export function differenceSentences(fit: GroupFit, level: number, test = ""): string[] {
  const { words = {} } = fit;
  const points = (share: number): string => formatNumber(100 * share);
  const ending = (row: Estimate): string =>
    ` for ${seriesName(words, row.series!)}${row.p === null ? "" : `; ${test}${pText(row)}`}.`;
  const [shares, means] = ["survival", "rmst"].map((term) =>
    rowsOf(fit, `${term}_difference`).filter(({ estimate }) => estimate !== null),
  );
  const times = new Set(shares.map(({ at }) => at)).size;
  // Of a whole curve, its middle says more than its start.
  const spoken = times > MOST_SPOKEN ? [shares[shares.length >> 1]] : shares.slice(0, MOST_SPOKEN);
  return [
    ...spoken.map(
      (row) =>
        `At ${timeName(words, row.at)} the share free of the event differs by ${points(row.estimate!)} points${limitsText(row, level, points)}${ending(row)}`,
    ),
    ...means
      .slice(0, MOST_SPOKEN)
      .map(
        (row) =>
          `Up to ${timeName(words, row.at)} the mean time free of the event differs by ${inUnit(words, formatNumber(row.estimate))}${limitsText(row, level)}${ending(row)}`,
      ),
  ];
}

/** The differences between groups, against the time at which or up to which they are taken. */
export function differenceFigures(fits: GroupFit[], level: number): Figure[] {
  const axes = {
    survival_difference: { label: "Difference in the share without the event", percent: true },
    rmst_difference: { label: "Difference in restricted mean time" },
  };
  return Object.entries(axes).flatMap(([term, y]) => {
    const layers = curveLayers(fits, term);
    // One number needs no plot.
    if (fits.flatMap((fit) => rowsOf(fit, term)).length < 2) return [];
    return {
      caption: `Each difference with its pointwise ${formatLevel(level)} interval. The dashed line marks none.`,
      x: { label: "Time", include: [0] },
      y,
      layers: [{ mark: "rule", y: 0 }, ...layers],
    };
  });
}

/** The mean or restricted mean, for the first few profiles. */
export function meanSentences(fit: GroupFit, level: number, terms = ["rmst"]): string[] {
  const { words = {} } = fit;
  return terms
    .flatMap((term) => rowsOf(fit, term))
    .slice(0, MOST_SPOKEN)
    .map(
      (row) =>
        `The mean time free of the event${row.at === null ? "" : ` up to ${timeName(words, row.at)}`}${row.series === null ? "" : ` for ${seriesName(words, row.series)}`} is ${inUnit(words, formatNumber(row.estimate))}${limitsText(row, level)}.`,
    );
}

function pointLayers(
  series: string | undefined,
  x: number[],
  y: number[],
  low: number[],
  high: number[],
): Layer[] {
  return [
    { mark: "segments", series, x, x2: x, y: low, y2: high },
    { mark: "dots", series, x, y },
  ];
}

/** A line for each group and series of a term, with a band where it has limits. */
export function curveLayers(fits: GroupFit[], term: string, step = false): Layer[] {
  return fits.flatMap((fit) => {
    const rows = rowsOf(fit, term)
      .filter((row) => row.at !== null)
      .sort((a, b) => a.at! - b.at!);
    return [...new Set(rows.map((row) => row.series))].flatMap((name): Layer[] => {
      const own = rows.filter((row) => row.series === name);
      const column = (key: "at" | "estimate" | "lower" | "upper"): number[] =>
        own.map((row) => row[key] ?? NaN);
      const series = [fit.group, name].filter((part) => part !== null).join(", ") || undefined;
      const line: Layer = { mark: "line", series, step, x: column("at"), y: column("estimate") };
      // A line through a few times would claim to know the curve between them.
      if (own.length < FEWEST_JOINED)
        return pointLayers(series, line.x, line.y, column("lower"), column("upper"));
      if (own.every((row) => row.lower === null)) return [line];
      return [
        { mark: "band", series, step, x: line.x, low: column("lower"), high: column("upper") },
        line,
      ];
    });
  });
}

/**
 * The sentence and the plot of a `cdf` or `survival` curve. Rows with a series are drawn, but not
 * described.
 */
export function presentCurve(
  fits: GroupFit[],
  { curve, level }: { curve: string; level: number },
  caption: string,
  step: boolean,
): Presentation {
  const mainRows = (fit: GroupFit): Estimate[] =>
    rowsOf(fit, curve).filter((row) => row.series === null);
  return {
    headline: perGroup(fits, (fit) => curveSentence(mainRows(fit), level, fit.words)),
    figures: [curveFigure(curve, curveLayers(fits, curve, step), caption)],
  };
}

export function curveFigure(term: string, layers: Layer[], caption: string): Figure {
  const share = term === "cdf" || term === "survival";
  return {
    caption,
    x: { label: "Time" },
    y: { label: CURVE_LABELS[term] ?? term, percent: share, include: share ? [0, 1] : [0] },
    layers,
  };
}
