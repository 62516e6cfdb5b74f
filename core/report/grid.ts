// Result rows as text, for the terminal and the report alike.
import { groupBy } from "../collections.ts";
import type { Estimate, Row } from "../results/rows.ts";
import { formatNumber, formatValue } from "../text.ts";

export interface Grid {
  header: string[];
  /** Which columns hold numbers. */
  numeric: boolean[];
  cells: string[][];
}

const ESTIMATED: Record<string, number> = {
  estimate: 4,
  se: 3,
  lower: 4,
  upper: 4,
  statistic: 4,
  p: 3,
  mcse: 2,
  value: 3,
  loglik: 8,
};

/** Columns that are empty throughout are left out. */
export function gridOf(rows: readonly Row[], omit: readonly string[] = []): Grid {
  const header = Object.keys(rows[0] ?? {}).filter(
    (name) => !omit.includes(name) && rows.some((row) => row[name] !== null),
  );
  const text = (name: string, cell: Row[string]): string =>
    typeof cell === "number" && name in ESTIMATED
      ? formatNumber(cell, ESTIMATED[name])
      : formatValue(cell);
  return {
    header,
    numeric: header.map((name) => rows.some((row) => typeof row[name] === "number")),
    cells: rows.map((row) => header.map((name) => text(name, row[name]))),
  };
}

/** Curves and supports get a table for each term; single figures share one, which has no term. */
export function tablesOf(
  estimates: readonly Estimate[],
): [term: string | undefined, rows: Estimate[]][] {
  return groupBy(estimates, (row) => (row.at === null && row.from === null ? undefined : row.term));
}
