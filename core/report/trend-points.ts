// What the plot of a job's history keeps of each run. It is bounded, and so is its cost.
import * as z from "zod";
import { groupBy } from "../collections.ts";
import type { AnalysisOutcome } from "../jobs/analysis.ts";
import type { Estimate } from "../results/rows.ts";
import { compareText, formatValue } from "../text.ts";

const MOST_POINTS = 260;
const MOST_ESTIMATES = 48;
/** A term with more values of `at` is a curve. */
const MOST_TIMES = 5;

const value = z.number().nullable();

export const trendPoint = z.object({
  run: z.string(),
  /** The extract's date; or, if it has none, when the run was asked for. */
  time: z.string(),
  /** Each estimate and its limits, by name. */
  values: z.record(z.string(), z.tuple([value, value, value])),
});

export type TrendPoint = z.output<typeof trendPoint>;

export function valuesOf({ result, rowCount, profile }: AnalysisOutcome): TrendPoint["values"] {
  const finite = (x: number | null | undefined): number | null => (Number.isFinite(x) ? x! : null);
  const nameOf = ({ method, group, term, series }: Estimate): string =>
    `${method}: ${[term, series, group].filter((part) => part !== null).join(", ")}`;
  const rows = groupBy(result.estimates, nameOf)
    .flatMap(([, own]) => (own.length > MOST_TIMES ? [] : own))
    .filter(
      ({ from, at2, estimate, p }) => from === null && at2 === null && (estimate ?? p) !== null,
    )
    // Those with limits are the answers; the others describe the fit.
    .sort((a, b) => Number(a.lower === null) - Number(b.lower === null))
    .slice(0, MOST_ESTIMATES);
  const values: TrendPoint["values"] = {};
  for (const row of rows) {
    const name = nameOf(row) + (row.at === null ? "" : ` at ${formatValue(row.at)}`);
    if (row.estimate === null) values[`${name}, p`] = [finite(row.p), null, null];
    else values[name] = [finite(row.estimate), finite(row.lower), finite(row.upper)];
  }
  values.Rows = [rowCount, null, null];
  if (profile?.events != null) values.Events = [profile.events, null, null];
  return values;
}

/** The newest points, in order, with this one in place of any of its time. */
export function withPoint(points: TrendPoint[], point: TrendPoint): TrendPoint[] {
  const others = points.filter(({ run, time }) => run !== point.run && time !== point.time);
  return [...others.slice(1 - MOST_POINTS), point].sort((a, b) => compareText(a.time, b.time));
}
