// The rows that `where` keeps.
import { listOf, plural } from "../../text.ts";
import { type Scope, truthsOf } from "./expression.ts";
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
