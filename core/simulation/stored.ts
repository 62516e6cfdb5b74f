// An attempt as rows of `replicates/`, and back. Nothing is lost on the way, so that stored rows can
// stand in for a fit.
import {
  type ColumnTypes,
  ESTIMATE_COLUMNS,
  type Finding,
  type Row,
  toEstimate,
} from "../results/rows.ts";
import type { Attempt } from "./attempt.ts";
import type { Judge } from "./measures/scoring.ts";

/** A varied parameter keeps its column, whatever its name. */
export function replicateColumns(varied: ColumnTypes): ColumnTypes {
  const own: ColumnTypes = { failure: "text", truth: "number", warnings: "text" };
  return { ...varied, replicate: "number", ...ESTIMATE_COLUMNS, ...own, ...varied };
}

export function canRestore(varied: ColumnTypes): boolean {
  return !["replicate", "failure", "warnings"].some((name) => name in varied);
}

/** `place` is the replicate and the varied parameters. The first row has the warnings, as JSON. */
export function toRows(attempt: Attempt, method: string, judge: Judge, place: Row): Row[] {
  const { estimates, failure, warnings } = attempt;
  const rows: Row[] =
    failure === undefined
      ? estimates.map((row) =>
          Object.assign({ truth: judge.targetOf(row).truth ?? null }, row, place),
        )
      : [{ method, failure: [failure, ...warnings].join(" "), ...place }];
  if (warnings.length > 0)
    rows[0] = { method, warnings: JSON.stringify(warnings), ...rows[0], ...place };
  return rows;
}

export function toAttempt(rows: Row[], replicate: number): Attempt {
  const [first = {}] = rows;
  const warnings = first.warnings ? (JSON.parse(first.warnings as string) as string[]) : [];
  if (typeof first.failure === "string") {
    const end = first.failure.length - ["", ...warnings].join(" ").length;
    return { replicate, estimates: [], warnings, failure: first.failure.slice(0, end) };
  }
  const estimates = rows
    .filter(({ term }) => typeof term === "string")
    .map((row) => toEstimate(row.method as string, row.group as string | null, row as Finding));
  return { replicate, estimates, warnings };
}
