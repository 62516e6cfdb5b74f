// Intervals written in one column, as (3, 7].
import { isMissing, toLabel, toNumber } from "../cells.ts";
import type { Input, Source } from "../input.ts";
import { END, INTERVAL } from "../roles.ts";
import { type Ends, MAY_BE_CENSORED, withOpenStart } from "./ends.ts";

const WRITTEN = /^([([])([^()[\]]{0,80})([)\]])$/;

/** The column called `interval`, else the only one that is written so. */
export function bracketColumn(input: Input): Source | undefined {
  if (input.has(INTERVAL)) return INTERVAL;
  const found = input.columnNames.filter((name) => WRITTEN.test(toLabel(input.firstCell(name))));
  if (found.length > 1)
    input.fail(
      `The columns "${found[0]}" and "${found[1]}" both hold intervals.`,
      "Choose with columns: { interval: … }.",
    );
  return found[0];
}

function parse(
  text: string,
): { left: number; right: number; holdsLeft: boolean; holdsRight: boolean } | undefined {
  const exact = toNumber(text);
  const [, opening, inside, closing] =
    WRITTEN.exec(text) ?? (Number.isFinite(exact) ? ["", "[", `${text};${text}`, "]"] : []);
  // Beside a semicolon or a spaced comma, a plain comma is a decimal mark, unless it could group
  // thousands.
  const parts = inside?.split(inside.includes(";") ? ";" : inside.includes(", ") ? ", " : ",");
  const [left, right] =
    parts?.map((part) => toNumber(part.replace("−", "-").replace(/,(?!\d{3}\s*$)/, "."))) ?? [];
  if (
    parts?.length !== 2 ||
    left === undefined ||
    right === undefined ||
    left === Infinity ||
    right === -Infinity
  )
    return undefined;
  return {
    left: Number.isNaN(left) ? -Infinity : left,
    right: Number.isNaN(right) ? Infinity : right,
    holdsLeft: opening === "[",
    holdsRight: closing === "]",
  };
}

export function readBrackets(input: Input, keepZero = false): Ends & { closed: boolean } {
  const source = bracketColumn(input)!;
  input.record.roles[INTERVAL.name] = input.columnOf(source);
  const cells = input.cells(source);
  if (!input.isMapped(END))
    input.requirePresent(source, (i) => !isMissing(cells[i]), MAY_BE_CENSORED);
  const parsed = cells.map((cell) => parse(isMissing(cell) ? "(,)" : toLabel(cell)));
  input.require(
    source,
    (i) => parsed[i] !== undefined,
    (cell) => `${cell} is not an interval.`,
    "Write it as (3, 7], (3, Inf) or [4, 4].",
  );
  const rows = parsed.filter((row) => row !== undefined);
  input.require(
    source,
    (i) => rows[i].left <= rows[i].right,
    (cell) => `${cell} has its left end above its right end.`,
    "Correct the row.",
  );

  const origin =
    keepZero || rows.some(({ left, right }) => right < 0 || (left < 0 && left > -Infinity))
      ? -Infinity
      : 0;
  const telling = ({ left, right }: (typeof rows)[number]): boolean =>
    left > origin && left < right;
  const closed =
    input.reading.closed === undefined
      ? (rows.find(telling)?.holdsLeft ?? false)
      : input.reading.closed === "both";
  input.require(
    source,
    (i) =>
      (rows[i].holdsRight || rows[i].right === Infinity) &&
      (!telling(rows[i]) || rows[i].holdsLeft === closed),
    (cell) => `${cell} does not have the brackets ${closed ? "[a, b]" : "(a, b]"}.`,
    "All intervals must be (a, b], or all [a, b].",
  );
  const [left, right] = [
    Float64Array.from(rows, (row) => row.left),
    Float64Array.from(rows, (row) => row.right),
  ];
  return { ...withOpenStart({ left, right, origin }), closed };
}
