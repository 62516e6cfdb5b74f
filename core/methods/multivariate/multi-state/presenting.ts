// The answer of `multi-state` in a sentence, and its plots.
import {
  type CurveDetail,
  NO_MAXIMUM,
  effectsHeadline,
  forestFigure,
} from "../../../model/reporting/presenting.ts";
import type { Figure, Layer } from "../../../results/figure.ts";
import type { GroupFit, Presentation } from "../../../results/fit.ts";
import { limitsText, perGroup, rowsOf } from "../../../results/presenting.ts";
import { seriesName, timeName } from "../../../results/words.ts";
import { formatPercent, listOf } from "../../../text.ts";
import type { Options } from "./options.ts";

export function present(
  fits: GroupFit<CurveDetail>[],
  { level, given = 0 }: Options,
): Presentation {
  const style = {
    level,
    ratio: "hazard_ratio",
    isSeries: (series: string | null) => series?.includes(">") ?? false,
  } as const;
  const hasEffects = fits[0].detail.names.length > 0;
  const headline = perGroup(fits, (fit) => {
    if (!fit.diagnostics.converged) return NO_MAXIMUM;
    const effects = hasEffects ? `${effectsHeadline([{ ...fit, group: null }], style)} ` : "";
    return effects + riskSentence(fit, given, level);
  });
  return {
    headline,
    figures: [
      ...(hasEffects ? [forestFigure(fits, style)] : []),
      ...fits.flatMap((fit) => stateFigures(fit, given)),
    ],
  };
}

/** A series like "1>2, sex=f" as its states and its profile. */
function partsOf(series: string): { from: string; to: string; profile?: string } {
  const [, from, to, profile] = /^(?:([^>]*)>)?(.*?)(?:, ([^,]*=.*|typical))?$/s.exec(series)!;
  return { from, to, profile };
}

/** Of the first state and the first profile, at the middle one of the times. */
function riskSentence(fit: GroupFit, given: number, level: number): string {
  const rows = rowsOf(fit, "ever_entered").map((row) => ({
    ...partsOf(row.series!),
    at: row.at,
    row,
  }));
  if (rows.length === 0) return "";
  const [{ from, profile }, times] = [rows[0], [...new Set(rows.map(({ at }) => at))]];
  const at = times[times.length >> 1];
  const shares = rows
    .filter((each) => each.from === from && each.profile === profile && each.at === at)
    .map(
      ({ row, to }) =>
        `${formatPercent(row.estimate)}${limitsText(row, level, formatPercent)} have entered state ${to}`,
    );
  const { words = {} } = fit;
  return `Of those in state ${from} at ${timeName(words, given)}${profile ? `, with ${seriesName(words, profile)}` : ""}, by ${timeName(words, at)} an estimated ${listOf(shares, 3)}.`;
}

/** Without profiles, one plot of all the states; with them, a plot of each state. */
function stateFigures(fit: GroupFit<CurveDetail>, given: number): Figure[] {
  const plots = new Map<string, Layer[]>();
  for (const layer of fit.detail.curves) {
    const { to, profile } = partsOf(layer.series!);
    const which = profile ? `state ${to}` : "each state";
    plots.set(which, [...(plots.get(which) ?? []), { ...layer, series: profile ?? `State ${to}` }]);
  }
  return [...plots].map(([which, layers]) => ({
    title: fit.group ?? undefined,
    caption: `The share in ${which}, of those in state ${partsOf(fit.detail.curves[0].series!).to} at ${timeName(fit.words ?? {}, given)}, with pointwise limits.`,
    x: { label: "Time" },
    y: { label: `Share in ${which}`, percent: true, include: [0] },
    layers,
  }));
}
