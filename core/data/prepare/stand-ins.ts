// Which of a joined table's subjects stay without a row of their own. A condition of `where` on
// visits takes away visits, and never their subject, whose death may yet count; a condition on
// subjects takes away the subject.
import { cached } from "../../collections.ts";
import type { Input } from "../input.ts";
import { STATUS, TIME, nameKey } from "../roles.ts";
import type { Joined } from "./join.ts";
import type { Condition } from "./where.ts";

export interface StandIns {
  rows: number[];
  /** Those that a condition cannot judge, since the joined table lacks its columns. */
  unjudged: Set<number>;
  lacking: Set<string>;
}

/**
 * `input` has all rows of `joined`. `sourcesOf` gives the `nameKey` of each column that one was
 * derived from.
 */
export function standInsOf(
  input: Input,
  { own, match, added }: Joined,
  kept: number[],
  conditions: Condition[],
  sourcesOf: (column: string) => string[],
): StandIns {
  const theirs = added.map(nameKey);
  const isJoined = (column: string): boolean =>
    sourcesOf(column).every((source) => theirs.includes(source));
  const outcome = [TIME, STATUS].flatMap((role) => input.columnsFor(role)).flatMap(sourcesOf);
  const changes = (values: ArrayLike<unknown>): boolean => {
    const first = new Map<number, unknown>();
    return match.some(
      (subject, row) =>
        row < own &&
        subject >= 0 &&
        values[row] !== null &&
        !Object.is(
          values[row],
          cached(first, subject, () => values[row]),
        ),
    );
  };
  const isOfVisits = (column: string): boolean =>
    !isJoined(column) &&
    (sourcesOf(column).some((source) => outcome.includes(source) && !isJoined(source)) ||
      changes(input.labels(column)));

  const seen = new Set(match.slice(0, own));
  const gone = new Set(kept.map((row) => match[row]));
  const open: { row: number; columns: string[] }[] = [];
  for (const { truths, columns } of conditions.filter((each) => !each.columns.some(isOfVisits))) {
    // A subject's value may stand at one visit only, so a gap at another says nothing.
    const [hasGaps, excludes] = [changes(truths), truths.subarray(0, own).includes(0)];
    const lacking = columns.filter((column) => !isJoined(column));
    match.forEach((subject, row) => {
      if (truths[row] === 1 || (row < own && hasGaps && Number.isNaN(truths[row]))) return;
      if (row < own || lacking.length === 0) gone.add(subject);
      else if (excludes && !seen.has(subject)) open.push({ row, columns: lacking });
    });
  }
  const unjudged = open.filter(({ row }) => !gone.has(match[row]));
  return {
    rows: [...match.keys()].filter((row) => row >= own && !gone.has(match[row])),
    unjudged: new Set(unjudged.map(({ row }) => row)),
    lacking: new Set(unjudged.flatMap(({ columns }) => columns)),
  };
}
