import { groupBy } from "../../../collections.ts";
import { finiteRange, sum } from "../../../numeric/vectors.ts";
import type { Figure } from "../../../results/figure.ts";
import type { GroupFit } from "../../../results/fit.ts";
import { curveFigure, curveLayers, limitsText, rowsOf } from "../../../results/presenting.ts";
import { timeName } from "../../../results/words.ts";
import { formatLevel, formatNumber, formatPercent, listOf } from "../../../text.ts";
import { type Stack, causeName, stackedFigure } from "../causes.ts";
import type { Options } from "./options.ts";

export type Detail = Pick<Stack, "at" | "causes">;

const FEW_TIMES = 10;

export function sentenceOf(fit: GroupFit<Detail>, { curve, level }: Options): string {
  const rows = rowsOf(fit, curve).filter((row) => row.estimate !== null);
  const times = [...new Set(rows.map((row) => row.at!))].sort((a, b) => a - b);
  const totals = groupBy(
    rows.toSorted((a, b) => a.at! - b.at!),
    (row) => row.at,
  ).map(([, own]) => sum(own.map((row) => row.estimate!)));
  const half = finiteRange(totals)[1] / 2;
  // The middle of a whole curve's times may lie before any event.
  const halfway = totals.findIndex((total) => total >= half);
  const time = times[times.length > FEW_TIMES ? halfway : times.length >> 1];
  const format = curve === "cdf" ? formatPercent : formatNumber;
  const parts = rows
    .filter((row) => row.at === time)
    .map(
      (row) =>
        `${format(row.estimate)}${limitsText(row, level, format)} for ${causeName(row.series!)}`,
    );
  const subject = {
    cdf: "cumulative incidence",
    density: "density",
    hazard: "subdistribution hazard",
  }[curve];
  return `At ${timeName(fit.words ?? {}, time)}, the estimated ${subject} is ${listOf(parts, 4)}.`;
}

export function figuresOf(fit: GroupFit<Detail>, { curve, model, level }: Options): Figure[] {
  const [title, step] = [fit.group ?? undefined, model !== "smle"];
  const caption =
    "Each cause's cumulative incidence, stacked. The space above is the share without an event.";
  const stacked = stackedFigure({ ...fit.detail, title, caption, step });
  const hasLimits = rowsOf(fit, curve).some((row) => row.lower !== null);
  if (curve === "cdf" && !hasLimits) return [stacked];
  const estimates = rowsOf(fit, curve).map((row) => ({ ...row, series: causeName(row.series!) }));
  const layers = curveLayers([{ ...fit, group: null, estimates }], curve, step);
  const own = `Each cause alone${hasLimits ? `, with pointwise ${formatLevel(level)} intervals` : ""}.`;
  return [stacked, { ...curveFigure(curve, layers, own), title }];
}
