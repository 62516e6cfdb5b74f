import { formatValue } from "../../text.ts";
import type { Input, Source } from "../input.ts";
import { type Role, TIME } from "../roles.ts";

export interface Ends {
  /** -Infinity where left-censored, however the file spelt it. */
  left: Float64Array;
  /** Infinity where right-censored. */
  right: Float64Array;
  /** Where time starts: 0, or -Infinity if some time is negative. */
  origin: number;
  /** Under `entry: first-visit`; see `readEntry`. */
  firstVisit?: Float64Array;
}

export const MAY_BE_CENSORED =
  "If these subjects never had the event, they are censored, and leaving them out overstates the risk: give the time at which each was last seen with columns: { end: … }, or one for all with derive: { end: 20 } beside columns: { end: end }.";

/** With `keepZero`, a left end of 0 is an end like any other. */
export function readEnds(input: Input, leftRole: Role, rightRole: Role, keepZero = false): Ends {
  const [left, right] = [
    input.numbers(leftRole, -Infinity, "first"),
    input.numbers(rightRole, Infinity, "last"),
  ];
  const [first, second] = [input.parsed(leftRole), input.parsed(rightRole)];
  if (first.dated !== second.dated && Math.max(first.least, second.least) < Infinity) {
    input.fail(
      `Of the columns "${input.columnOf(leftRole)}" and "${input.columnOf(rightRole)}", one holds dates and the other numbers.`,
      "Write both alike.",
    );
  }
  input.require(
    leftRole,
    (i) => left[i] <= right[i],
    (cell, i) => `The left end ${cell} is above the right end ${formatValue(right[i])}.`,
    "Correct the row. If no event was seen, leave the right end empty or list its code in missingCodes.",
  );
  const origin = keepZero ? -Infinity : originOf(input, leftRole, rightRole);
  return withOpenStart({ left, right, origin });
}

/** From the whole columns, so that every group has the same. */
export function originOf(input: Input, ...times: Source[]): number {
  return times.some((source) => input.least(source) < 0) ? -Infinity : 0;
}

/** An interval that starts where time does is left-censored. */
export function withOpenStart(ends: Ends): Ends {
  const { left, right, origin } = ends;
  for (let i = 0; i < left.length; i++)
    if (left[i] === origin && right[i] > origin) left[i] = -Infinity;
  return ends;
}

/**
 * Puts each kind of censoring in the account of what was read. Gives the weight of rows that are
 * open at both ends.
 */
export function countKinds(
  input: Input,
  { left, right }: Ends,
  weight: Float64Array,
  prefix = "",
): number {
  let [exact, between, before, after, unseen] = [0, 0, 0, 0, 0];
  for (let i = 0; i < left.length; i++) {
    if (left[i] === right[i]) exact += weight[i];
    else if (left[i] > -Infinity && right[i] < Infinity) between += weight[i];
    else if (right[i] < Infinity) before += weight[i];
    else if (left[i] > -Infinity) after += weight[i];
    else unseen += weight[i];
  }
  const kinds = {
    exact,
    "interval-censored": between,
    "left-censored": before,
    "right-censored": after,
    "open at both ends": unseen,
  };
  for (const [kind, count] of Object.entries(kinds)) input.recount(prefix + kind, count);
  return unseen;
}

/**
 * A subject's one time: the latest that it may be where the event was found, and the earliest where
 * it was not.
 */
export function readTimeOfStatus(input: Input, status: ArrayLike<number>): Float64Array {
  const first = input.numbers(TIME, -Infinity, "first");
  if (first.includes(-Infinity)) {
    const isCensored = first.some((time, i) => time === -Infinity && !status[i]);
    const caution = `Rows without an event are censored, and leaving them out overstates the risk. Give the time at which each was last seen, as in derive: { ${input.columnOf(TIME)}: "if(missing(${input.columnOf(TIME)}), 20, ${input.columnOf(TIME)})" }; use missing: drop only if it is not known.`;
    input.requirePresent(TIME, (i) => first[i] > -Infinity, isCensored ? caution : undefined);
  }
  if (!input.parsed(TIME).last) return first;
  return input.numbers(TIME, undefined, "last").map((time, i) => (status[i] ? time : first[i]));
}

/** Each event lies in (left, right], or is at `left` if the two are equal. */
export interface Intervals extends Ends {
  /** Above 0. */
  weight: Float64Array;
  /** The intervals are [left, right]. */
  closed: boolean;
}
