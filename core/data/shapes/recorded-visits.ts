import { formatValue } from "../../text.ts";
import type { Input } from "../input.ts";
import { role } from "../roles.ts";
import type { Intervals } from "./intervals.ts";

export const VISIT1 = role("visit1");
export const VISIT2 = role("visit2");

/** Both visits of each subject, also the one that its interval does not show. */
export interface RecordedVisits {
  first: Float64Array;
  second: Float64Array;
  /** 0 if the event came by the first visit, 1 if between the two, 2 if after the second. */
  outcome: Uint8Array;
}

/** Read the intervals first. Each must be one of the three that its visits allow. */
export function readRecordedVisits(input: Input, { left, right, origin }: Intervals): RecordedVisits {
  const [first, second] = [input.numbers(VISIT1), input.numbers(VISIT2)];
  input.require(
    VISIT2,
    (i) => second[i] > first[i],
    (cell, i) => `The second visit ${cell} is not after the first, ${formatValue(first[i])}.`,
    "Correct the row.",
  );
  const outcome = new Uint8Array(first.length).map((_, i) =>
    right[i] === Infinity ? 2 : Number(right[i] > first[i]),
  );
  const fits = (i: number): boolean => {
    const ends = [origin, first[i], second[i], Infinity];
    return Math.max(left[i], origin) === ends[outcome[i]] && right[i] === ends[outcome[i] + 1];
  };
  input.require(
    VISIT1,
    fits,
    (cell, i) =>
      `The visits ${cell} and ${formatValue(second[i])} cannot give the interval from ${formatValue(Math.max(left[i], origin))} to ${formatValue(right[i])}.`,
    "The event comes by the first visit, between the two, or after the second.",
  );
  return { first, second, outcome };
}
