import { order } from "../../numeric/sort.ts";
import { sum } from "../../numeric/vectors.ts";
import type { Input } from "../input.ts";
import { EXACT, LEFT, LEFT_CENSORED, RIGHT, RIGHT_CENSORED, type Role, STATUS } from "../roles.ts";
import type { Intervals } from "./ends.ts";
import { type OutcomeShape, STATUS_WORDS, columnOfEnd, outcomeLayout } from "./outcome.ts";
import { readWeights } from "./weights.ts";

/**
 * At each time, how many had the event just then, had had it by then, and had not had it by then.
 */
export interface GroupedCounts {
  time: Float64Array;
  exact: Float64Array;
  leftCensored: Float64Array;
  rightCensored: Float64Array;
}

type Counts = Omit<GroupedCounts, "time">;

const READERS: Partial<Record<OutcomeShape, (input: Input, roles: Role[]) => Counts>> = {
  "grouped-counts": readCounts,
  "coded-times": (input, [, code]) => countsOfCodes(readCodes(input, code)),
  "worded-times": (input) => countsOfCodes(readStatusWords(input)),
};

/**
 * One entry per row of the input, weights multiplied in; undefined if the columns are of another
 * shape.
 */
export function findGroupedCounts(input: Input): GroupedCounts | undefined {
  const { shape, roles } = outcomeLayout(input);
  const read = READERS[shape];
  if (!read) return undefined;
  const counts = { ...read(input, roles), time: input.numbers(roles[0]) };
  const { exact, leftCensored, rightCensored } = counts;
  const weight = readWeights(input);
  for (const column of [exact, leftCensored, rightCensored])
    for (let i = 0; i < weight.length; i++) column[i] *= weight[i];
  if (subjectsIn(counts) === 0)
    input.fail("The counts come to no subjects.", "Check the count columns.");
  input.count("exact", sum(exact));
  input.count("left-censored", sum(leftCensored));
  input.count("right-censored", sum(rightCensored));
  return counts;
}

export function subjectsIn({ exact, leftCensored, rightCensored }: GroupedCounts): number {
  return sum(exact) + sum(leftCensored) + sum(rightCensored);
}

/** Sorts by time and adds up equal times. `slot` says where each row went. */
export function poolCounts(rows: GroupedCounts): { pooled: GroupedCounts; slot: Int32Array } {
  const slot = new Int32Array(rows.time.length);
  const times: number[] = [];
  for (const row of order(rows.time)) {
    if (times.at(-1) !== rows.time[row]) times.push(rows.time[row]);
    slot[row] = times.length - 1;
  }
  const pool = (counts: Float64Array): Float64Array => {
    const totals = new Float64Array(times.length);
    for (let row = 0; row < counts.length; row++) totals[slot[row]] += counts[row];
    return totals;
  };
  const pooled = {
    time: Float64Array.from(times),
    exact: pool(rows.exact),
    leftCensored: pool(rows.leftCensored),
    rightCensored: pool(rows.rightCensored),
  };
  return { pooled, slot };
}

function readCounts(input: Input): Counts {
  const [exact, leftCensored, rightCensored] = [EXACT, LEFT_CENSORED, RIGHT_CENSORED].map(
    (source) => input.nonNegative(source, "count", "Give numbers of subjects."),
  );
  const mayBeEnds = input.has(LEFT) && input.has(RIGHT);
  if (mayBeEnds && exact.every((count, i) => count <= 1 && leftCensored[i] <= rightCensored[i]))
    input.warn(
      "The columns left and right are read as counts of censored subjects. If they are the ends of intervals, set columns: { left: left, right: right }.",
    );
  return { exact, leftCensored, rightCensored };
}

function countsOfCodes(code: Float64Array): Counts {
  const [exact, rightCensored, leftCensored] = [0, 1, 2].map((kind) =>
    code.map((own) => Number(own === kind)),
  );
  return { exact, leftCensored, rightCensored };
}

function readCodes(input: Input, source: Role): Float64Array {
  const code = input.numbers(source);
  input.require(
    source,
    (i) => code[i] === 0 || code[i] === 1 || code[i] === 2,
    (cell) => `${cell} is not a censoring code.`,
    "Write 0 for an exact time, 1 for a right-censored and 2 for a left-censored one.",
  );
  return code;
}

function readStatusWords(input: Input): Float64Array {
  const words = input.labels(STATUS);
  input.requirePresent(STATUS, (i) => words[i] !== null);
  const code = Float64Array.from(words, (word) => STATUS_WORDS.indexOf(word!.toLowerCase()));
  input.require(
    STATUS,
    (i) => code[i] >= 0,
    (cell) => `The status ${cell} is not one of exact, left and right.`,
    "Use one of those words.",
  );
  return code;
}

/** For intervals that are all exact or open at one end. */
export function countsOfIntervals(input: Input, { left, right, weight }: Intervals): GroupedCounts {
  const fine = (i: number): boolean =>
    left[i] === right[i] || Number.isFinite(left[i]) !== Number.isFinite(right[i]);
  input.require(
    columnOfEnd(input, "right"),
    fine,
    () => "This method needs each time to be exact, left-censored or right-censored.",
    "Use npmle or doubly-censored for general intervals.",
  );
  return {
    time: left.map((end, i) => (end > -Infinity ? end : right[i])),
    exact: weight.map((count, i) => (left[i] === right[i] ? count : 0)),
    leftCensored: weight.map((count, i) => (left[i] === -Infinity ? count : 0)),
    rightCensored: weight.map((count, i) => (right[i] === Infinity ? count : 0)),
  };
}
