import { pick, tabulate } from "../../numeric/vectors.ts";
import { plural } from "../../text.ts";
import { toFlag } from "../cells.ts";
import type { Input } from "../input.ts";
import { LEFT, RIGHT, STATUS, TIME, role } from "../roles.ts";
import { readBrackets } from "./brackets.ts";
import { readCurrentStatus } from "./current-status.ts";
import { type Ends, readEnds } from "./ends.ts";
import { outcomeShape } from "./outcome.ts";
import { readVisitLog } from "./visit-log.ts";
import { readWeights } from "./weights.ts";

const EVENT = role("event", "status");

/** Each event lies in (left, right], or is at `left` if the two are equal. */
export interface Intervals extends Ends {
  /** Above 0. */
  weight: Float64Array;
  /** The intervals are [left, right]. */
  closed: boolean;
}

/**
 * Reads intervals from any shape of outcome. Grouped rows split in two and rows of weight 0 go,
 * so call this first: columns read afterwards line up with its result.
 */
export function readIntervals(input: Input, { keepZero = false } = {}): Intervals {
  const shape = outcomeShape(input);
  const { censoring } = input.reading;
  if (shape === "status" && censoring === undefined) {
    input.fail(
      "The columns time, status can mean two things. As current status data, status 1 says that the event happened at some time up to then. As right-censored data, it says that the event happened just then.",
      "Say which with censoring: current-status or censoring: right in the job, or with --set censoring=….",
    );
  }
  if (shape === "counts" || (shape === "status" && censoring === "current-status"))
    return fromCurrentStatus(input);

  const intervals = { closed: false, ...READERS[shape](input, keepZero), weight: readWeights(input) };
  countKinds(input, intervals);
  return withoutWeightless(input, intervals);
}

const READERS = {
  intervals: readTwoEnds,
  status: readRightCensored,
  visits: readVisitLog,
  brackets: readBrackets,
};

function readTwoEnds(input: Input, keepZero: boolean): Ends & { closed: boolean } {
  const ends = readEnds(input, LEFT, RIGHT, keepZero);
  // Some layouts put the last visit in the right end, and mark the row as censored in another column.
  for (const column of input.candidates(EVENT)) {
    const censored = input
      .cells(column)
      .filter((cell, i) => toFlag(cell) === 0 && ends.right[i] < Infinity && ends.left[i] > -Infinity);
    if (censored.length === 0) continue;
    input.warn(
      `The column "${column}" is not read. It is 0 in rows whose right end is filled in, and those count as events; if they are censored, empty their right end.`,
    );
  }
  return { ...ends, closed: input.reading.closed === "both" };
}

function readRightCensored(input: Input): Ends {
  const [time, status] = [input.numbers(TIME), input.flags(STATUS)];
  return {
    left: time,
    right: tabulate(time.length, (i) => (status[i] ? time[i] : Infinity)),
    origin: originOfTime(input),
  };
}

function originOfTime(input: Input): number {
  return input.least(TIME) < 0 ? -Infinity : 0;
}

function fromCurrentStatus(input: Input): Intervals {
  const { time, positive, total } = readCurrentStatus(input);
  const origin = originOfTime(input);
  // Each row becomes its positives, then its negatives.
  const pairs = (value: (row: number, negative: boolean) => number): Float64Array =>
    tabulate(2 * time.length, (i) => value(i >> 1, i % 2 === 1));
  input.select(pairs((row) => row));
  return withoutWeightless(input, {
    left: pairs((row, negative) => (negative ? time[row] : -Infinity)),
    right: pairs((row, negative) => (negative ? Infinity : time[row])),
    weight: pairs((row, negative) => (negative ? total[row] - positive[row] : positive[row])),
    origin,
    closed: false,
  });
}

function withoutWeightless(input: Input, intervals: Intervals): Intervals {
  const { left, right, weight } = intervals;
  if (!weight.includes(0)) return intervals;
  const kept: number[] = [];
  for (let i = 0; i < weight.length; i++) if (weight[i] > 0) kept.push(i);
  input.select(kept);
  return { ...intervals, left: pick(left, kept), right: pick(right, kept), weight: pick(weight, kept) };
}

function countKinds(input: Input, { left, right, weight }: Intervals): void {
  let [exact, between, before, after, unseen] = [0, 0, 0, 0, 0];
  for (let i = 0; i < left.length; i++) {
    if (left[i] === right[i]) exact += weight[i];
    else if (left[i] > -Infinity && right[i] < Infinity) between += weight[i];
    else if (right[i] < Infinity) before += weight[i];
    else if (left[i] > -Infinity) after += weight[i];
    else unseen += weight[i];
  }
  input.count("exact", exact);
  input.count("interval-censored", between);
  input.count("left-censored", before);
  input.count("right-censored", after);
  input.count("open at both ends", unseen);
  if (unseen > 0)
    input.warn(
      `Both ends are open for ${plural(unseen, "subject")}, which says nothing about the event time.`,
    );
}
