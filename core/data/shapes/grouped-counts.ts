import { order } from "../../numeric/sort.ts";
import { sum, tabulate } from "../../numeric/vectors.ts";
import type { Input } from "../input.ts";
import { LEFT, RIGHT, STATUS, role } from "../roles.ts";
import { type Intervals, readIntervals } from "./intervals.ts";
import { readWeights } from "./weights.ts";

const TIME = role("time", "y");
export const EXACT = role("exact", "deaths");
export const LEFT_CENSORED = role("leftCensored", "left_censored", "late_entries", "left");
export const RIGHT_CENSORED = role("rightCensored", "right_censored", "losses", "right");
/** 0 exact, 1 right-censored, 2 left-censored. Not read from `status`, whose numbers mean otherwise elsewhere. */
const CODE = role("code", "a");
const STATUS_WORDS = ["exact", "right", "left"];

/** At each time, how many had the event just then, had had it by then, and had not had it by then. */
export interface GroupedCounts {
  time: Float64Array;
  exact: Float64Array;
  leftCensored: Float64Array;
  rightCensored: Float64Array;
}

/** One entry per row of the input, weights multiplied in; undefined if the columns are of another shape. */
export function findGroupedCounts(input: Input): GroupedCounts | undefined {
  if (input.isMapped(LEFT) || input.isMapped(RIGHT) || !input.has(TIME)) return undefined;
  const counts = input.has(EXACT) ? readCounts(input) : readCodedRows(input);
  if (!counts) return undefined;
  const { exact, leftCensored, rightCensored } = counts;
  const weight = readWeights(input);
  for (const column of [exact, leftCensored, rightCensored])
    for (let i = 0; i < weight.length; i++) column[i] *= weight[i];
  if (subjectsIn(counts) === 0) input.fail("The counts come to no subjects.", "Check the count columns.");
  input.count("exact", sum(exact));
  input.count("left-censored", sum(leftCensored));
  input.count("right-censored", sum(rightCensored));
  return counts;
}

/** As `findGroupedCounts`, but also from intervals that are all exact or open at one end. */
export function readGroupedCounts(input: Input): GroupedCounts {
  return findGroupedCounts(input) ?? fromIntervals(input, readIntervals(input));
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

function readCounts(input: Input): GroupedCounts {
  const [exact, leftCensored, rightCensored] = [EXACT, LEFT_CENSORED, RIGHT_CENSORED].map((source) => {
    const counts = input.numbers(source);
    input.require(
      source,
      (i) => counts[i] >= 0,
      (cell) => `The count ${cell} is negative.`,
      "Give numbers of subjects.",
    );
    return counts;
  });
  return { time: input.numbers(TIME), exact, leftCensored, rightCensored };
}

function readCodedRows(input: Input): GroupedCounts | undefined {
  const code = input.has(CODE) && !input.isMapped(STATUS) ? readCodes(input) : readStatusWords(input);
  if (!code) return undefined;
  const [exact, rightCensored, leftCensored] = [0, 1, 2].map((kind) =>
    code.map((own) => Number(own === kind)),
  );
  return { time: input.numbers(TIME), exact, leftCensored, rightCensored };
}

function readCodes(input: Input): Float64Array {
  const code = input.numbers(CODE);
  input.require(
    CODE,
    (i) => code[i] === 0 || code[i] === 1 || code[i] === 2,
    (cell) => `${cell} is not a censoring code.`,
    "Write 0 for an exact time, 1 for a right-censored and 2 for a left-censored one.",
  );
  return code;
}

function readStatusWords(input: Input): Float64Array | undefined {
  if (!input.has(STATUS) || input.reading.censoring !== undefined) return undefined;
  const { levels, codes } = input.factor(STATUS);
  const kinds = levels.map((level) => STATUS_WORDS.indexOf(level.toLowerCase()));
  // Two values may be yes and no, which the reader of intervals explains.
  if (levels.length <= 2 && kinds.every((kind) => kind < 0)) return undefined;
  input.require(
    STATUS,
    (i) => kinds[codes[i]] >= 0,
    (cell) => `The status ${cell} is not one of exact, left and right.`,
    "Use those words; or, for 0 exact, 1 right-censored and 2 left-censored, map the column to the role `code`.",
  );
  return tabulate(codes.length, (i) => kinds[codes[i]]);
}

function fromIntervals(input: Input, { left, right, weight }: Intervals): GroupedCounts {
  const fine = (i: number): boolean =>
    left[i] === right[i] || Number.isFinite(left[i]) !== Number.isFinite(right[i]);
  input.require(
    RIGHT,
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
