// The rows that `where` keeps. After a join, a condition on visits takes away visits, and never their subject.
import { listOf, plural } from "../../text.ts";
import { type Scope, truthsOf } from "./expression.ts";
import type { Joined } from "./join.ts";
import { type Syntax, columnsIn, parse } from "./syntax.ts";

/** One of the parts of `where` that `and` joins. */
export interface Condition {
  /** 1, 0, or NaN where a missing value leaves it open. */
  truths: Float64Array;
  columns: string[];
}

export function conditionsOf(where: string[], scope: Scope): Condition[] {
  const parts = (syntax: Syntax): Syntax[] =>
    syntax.kind === "call" && syntax.name === "and" ? syntax.operands.flatMap(parts) : [syntax];
  return where.flatMap((text) =>
    parts(parse(text)).map((part) => ({
      truths: truthsOf(text, part, scope),
      columns: columnsIn(part),
    })),
  );
}

/** Of the first `count` rows, those that meet every condition. */
export function rowsMeeting(
  conditions: Condition[],
  count: number,
  warn: (warning: string) => void,
): number[] {
  const rows = [...Array(count).keys()].filter((row) =>
    conditions.every(({ truths }) => truths[row] !== 0),
  );
  const kept = rows.filter((row) => conditions.every(({ truths }) => truths[row] === 1));
  if (kept.length < rows.length) {
    const open = conditions.filter(({ truths }) => rows.some((row) => truths[row] !== 1));
    const columns = [...new Set(open.flatMap((each) => each.columns))];
    warn(
      `\`where\` leaves out ${plural(rows.length - kept.length, "row")} for a missing value in ${listOf(columns)}. Say what is to become of them with missing(…).`,
    );
  }
  return kept;
}

/**
 * The stand-in rows of the joined subjects who have no row among `kept`, and whom no condition on subjects excludes.
 * `isOfVisits` says whether a column belongs to a visit.
 */
export function subjectsWithoutRows(
  { own, match, file }: Joined,
  kept: number[],
  conditions: Condition[],
  { isOfVisits, isJoined }: Record<"isOfVisits" | "isJoined", (column: string) => boolean>,
  warn: (warning: string) => void,
): number[] {
  const gone = new Set(kept.map((row) => match[row]));
  const seen = new Set(match.slice(0, own));
  const undecided: [Condition, subject: number][] = [];
  for (const condition of conditions.filter(({ columns }) => !columns.some(isOfVisits))) {
    const { truths, columns } = condition;
    const excludes = truths.subarray(0, own).includes(0);
    match.forEach((subject, row) => {
      if (truths[row] === 1) return;
      if (row < own || columns.every(isJoined)) gone.add(subject);
      else if (excludes && !seen.has(subject)) undecided.push([condition, subject]);
    });
  }
  const doubtful = undecided.filter(([, subject]) => !gone.has(subject));
  if (doubtful.length > 0) {
    const count = new Set(doubtful.map(([, subject]) => subject)).size;
    warn(
      `\`where\` cannot judge ${plural(count, "subject")} with no visit, and keeps them: ${file} lacks ${listOf(doubtful[0][0].columns.filter((column) => !isJoined(column)))}.`,
    );
  }
  return [...match.keys()].filter((row) => row >= own && !gone.has(match[row]));
}
