import { order } from "../../numeric/sort.ts";
import { sum, tabulate } from "../../numeric/vectors.ts";
import type { Input } from "../input.ts";
import { ID, LEFT, POSITIVE, RIGHT, STATUS, TIME, TOTAL } from "../roles.ts";
import { readBrackets } from "./brackets.ts";
import { type Ends, readEnds, readTimeOfStatus } from "./ends.ts";
import { type GroupedCounts, findGroupedCounts } from "./grouped-counts.ts";
import { type OutcomeShape, columnOfEnd, outcomeLayout, outcomeShape } from "./outcome.ts";
import { readCodedVisits, readFlaggedVisits } from "./recorded-visits.ts";
import { readSurvCodes } from "./surv-codes.ts";
import { readSubjectCounts, readWeights } from "./weights.ts";

/** Of `total` subjects seen once at `time`, `positive` had had the event. */
export interface CurrentStatus {
  time: Float64Array;
  positive: Float64Array;
  total: Float64Array;
}

/**
 * One entry per row of the input, weights multiplied in. `time, status` is taken to mean current
 * status.
 */
export function readCurrentStatus(input: Input): CurrentStatus {
  if (input.reading.censoring === "right") {
    input.fail(
      "This method needs current status data, but the job says censoring: right.",
      "Use npmle for right-censored data.",
    );
  }
  const counts = findGroupedCounts(input);
  if (counts) return fromGroupedCounts(input, counts);
  const { time, positive, total } = READERS[outcomeShape(input)]!(input);
  const weight = readWeights(input);
  for (let i = 0; i < weight.length; i++) {
    positive[i] *= weight[i];
    total[i] *= weight[i];
  }
  if (sum(total) === 0) input.fail("The totals count no subjects.");
  input.count("left-censored", sum(positive));
  input.count("right-censored", sum(total) - sum(positive));
  return { time, positive, total };
}

const ones = (input: Input): Float64Array => new Float64Array(input.length).fill(1);

const READERS: Partial<Record<OutcomeShape, (input: Input) => CurrentStatus>> = {
  status(input: Input): CurrentStatus {
    const positive = input.flags(STATUS);
    return { time: readTimeOfStatus(input, positive), positive, total: ones(input) };
  },

  positives(input: Input): CurrentStatus {
    const time = input.numbers(TIME);
    if (!input.has(TOTAL)) return { time, positive: input.flags(POSITIVE), total: ones(input) };
    const [total, positive] = [readSubjectCounts(input, TOTAL), readSubjectCounts(input, POSITIVE)];
    input.require(
      POSITIVE,
      (i) => positive[i] <= total[i],
      (cell, i) => `${cell} positives are more than the total of ${total[i]}.`,
      "Correct the counts.",
    );
    return { time, positive, total };
  },

  intervals: (input) => fromEnds(input, readEnds(input, LEFT, RIGHT)),
  "surv-codes": (input) => fromEnds(input, readSurvCodes(input, outcomeLayout(input).roles)),
  brackets: (input) => fromEnds(input, readBrackets(input)),
  "coded-visits": (input) => fromEnds(input, readCodedVisits(input)),
  "flagged-visits": (input) => fromEnds(input, readFlaggedVisits(input)),

  "visit-log"(input: Input): CurrentStatus {
    if (!input.repeats(input.columnOf(ID))) return READERS.status!(input);
    return input.fail(
      `This method needs one visit a subject, but ids repeat in the column "${input.columnOf(ID)}".`,
      "Use npmle for a visit log. If the rows are different subjects, give each its own id, or rename the column.",
    );
  },
};

function fromGroupedCounts(
  input: Input,
  { time, exact, leftCensored, rightCensored }: GroupedCounts,
): CurrentStatus {
  input.require(
    columnOfEnd(input, "right"),
    (i) => exact[i] === 0,
    () => "This method needs current status data, but this row has exact times.",
    "Use npmle or doubly-censored.",
  );
  return {
    time,
    positive: leftCensored,
    total: leftCensored.map((count, i) => count + rightCensored[i]),
  };
}

function fromEnds(input: Input, { left, right }: Ends): CurrentStatus {
  input.require(
    columnOfEnd(input, "right"),
    (i) => Number.isFinite(left[i]) !== Number.isFinite(right[i]),
    () => "This method needs current status data, in which just one end of each interval is open.",
    "Use npmle for general intervals.",
  );
  const positive = tabulate(left.length, (i) => (right[i] < Infinity ? 1 : 0));
  return {
    time: tabulate(left.length, (i) => (positive[i] ? right[i] : left[i])),
    positive,
    total: ones(input),
  };
}

/** Sorts by time and pools equal times; rows without subjects go. */
export function poolByTime({ time, positive, total }: CurrentStatus): CurrentStatus {
  const [times, positives, totals] = [0, 1, 2].map(() => new Float64Array(time.length));
  let size = 0;
  for (const row of order(time)) {
    if (total[row] === 0) continue;
    if (size === 0 || times[size - 1] !== time[row]) times[size++] = time[row];
    positives[size - 1] += positive[row];
    totals[size - 1] += total[row];
  }
  return {
    time: times.subarray(0, size),
    positive: positives.subarray(0, size),
    total: totals.subarray(0, size),
  };
}

/** Each row's only visit; undefined unless just one end of every interval is open. */
export function singleVisits({
  left,
  right,
}: Pick<Ends, "left" | "right">): Float64Array | undefined {
  if (left.some((start, i) => Number.isFinite(start) === Number.isFinite(right[i])))
    return undefined;
  return tabulate(left.length, (i) => (right[i] < Infinity ? right[i] : left[i]));
}
