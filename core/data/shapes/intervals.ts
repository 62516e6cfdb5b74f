import { pick, tabulate } from "../../numeric/vectors.ts";
import { plural } from "../../text.ts";
import { toFlag, toNumber } from "../cells.ts";
import type { Input } from "../input.ts";
import { EVENT, LEFT, RIGHT, STATUS, TIME } from "../roles.ts";
import { readBrackets } from "./brackets.ts";
import { readCurrentStatus } from "./current-status.ts";
import { type Ends, type Intervals, countKinds, originOf, readEnds } from "./ends.ts";
import { type GroupedCounts, findGroupedCounts } from "./grouped-counts.ts";
import { type OutcomeShape, columnOfEnd, outcomeShape } from "./outcome.ts";
import { readCodedVisits, readFlaggedVisits } from "./recorded-visits.ts";
import { readVisitLog } from "./visit-log.ts";
import { readWeights, selectWeighted } from "./weights.ts";

/**
 * Reads intervals from any shape of outcome. Grouped rows split in two and rows of weight 0 go,
 * so call this first: columns read afterwards line up with its result.
 */
export function readIntervals(input: Input, { keepZero = false } = {}): Intervals {
  return withoutWeightless(input, READERS[outcomeShape(input)](input, keepZero));
}

type Reader<Value> = (input: Input, keepZero: boolean) => Value;

const READERS: Record<OutcomeShape, Reader<Intervals>> = {
  intervals: weighted(readTwoEnds),
  brackets: weighted(readBrackets),
  "visit-log": weighted(readVisitLog),
  "coded-visits": weighted(readCodedVisits),
  "flagged-visits": weighted(readFlaggedVisits),
  status: readTimeAndStatus,
  positives: fromCurrentStatus,
  "grouped-counts": fromGroupedCounts,
  "coded-times": fromGroupedCounts,
  "worded-times": fromGroupedCounts,
};

function weighted(read: Reader<Ends>): Reader<Intervals> {
  return (input, keepZero) => {
    const intervals = { closed: false, ...read(input, keepZero), weight: readWeights(input) };
    const unseen = countKinds(input, intervals, intervals.weight);
    // In a design they are those who left before their first visit, and no slip.
    if (unseen > 0 && !input.table.generated)
      input.warn(
        `Both ends are open for ${plural(unseen, "subject")}, which says nothing about the event time.`,
      );
    return intervals;
  };
}

function readTimeAndStatus(input: Input, keepZero: boolean): Intervals {
  const { censoring } = input.reading;
  if (censoring === "current-status") return fromCurrentStatus(input);
  if (censoring === "right") return weighted(readRightCensored)(input, keepZero);
  const status = input.cells(STATUS);
  input.require(
    STATUS,
    (i) => toNumber(status[i]) !== 2,
    (cell) => `The status ${cell} is neither yes nor no.`,
    "Write 1 for an event and 0 for none; or, for 0 exact, 1 right-censored and 2 left-censored, map the column to the role `code`.",
  );
  return refuseToGuessCensoring(input, "status", "status 1");
}

/** `event` is what marks an event in the column. */
export function refuseToGuessCensoring(input: Input, column: string, event: string): never {
  return input.fail(
    `The columns time, ${column} can mean two things. As current status data, ${event} says that the event happened at some time up to then. As right-censored data, it says that the event happened just then.`,
    "Say which with censoring: current-status or censoring: right in the job, or with --set censoring=….",
  );
}

function readTwoEnds(input: Input, keepZero: boolean): Ends & { closed: boolean } {
  const ends = readEnds(input, LEFT, RIGHT, keepZero);
  // Some layouts put the last visit in the right end, and mark the row as censored in another column.
  for (const column of [EVENT, STATUS].flatMap((role) => input.candidates(role))) {
    const censored = input
      .cells(column)
      .filter(
        (cell, i) => toFlag(cell) === 0 && ends.right[i] < Infinity && ends.left[i] > -Infinity,
      );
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
    origin: originOf(input, TIME),
  };
}

function fromCurrentStatus(input: Input): Intervals {
  const { time, positive, total } = readCurrentStatus(input);
  const rightCensored = total.map((subjects, row) => subjects - positive[row]);
  return splitRows(input, { time, leftCensored: positive, rightCensored }, [
    "leftCensored",
    "rightCensored",
  ]);
}

function fromGroupedCounts(input: Input): Intervals {
  return splitRows(input, findGroupedCounts(input)!, ["exact", "leftCensored", "rightCensored"]);
}

/** Each row becomes one for each kind of subject that it counts. */
function splitRows<Kind extends Exclude<keyof GroupedCounts, "time">>(
  input: Input,
  counts: Pick<GroupedCounts, "time" | Kind>,
  kinds: Kind[],
): Intervals {
  const { time } = counts;
  const split = (value: (row: number, kind: Kind) => number): Float64Array =>
    tabulate(kinds.length * time.length, (i) =>
      value(Math.floor(i / kinds.length), kinds[i % kinds.length]),
    );
  input.select(split((row) => row));
  return {
    left: split((row, kind) => (kind === "leftCensored" ? -Infinity : time[row])),
    right: split((row, kind) => (kind === "rightCensored" ? Infinity : time[row])),
    weight: split((row, kind) => counts[kind][row]),
    origin: originOf(input, columnOfEnd(input, "left")),
    closed: false,
  };
}

function withoutWeightless(input: Input, intervals: Intervals): Intervals {
  const { left, right, weight, firstVisit } = intervals;
  if (!weight.includes(0)) return intervals;
  const kept = selectWeighted(input, weight);
  return {
    ...intervals,
    left: pick(left, kept),
    right: pick(right, kept),
    weight: pick(weight, kept),
    firstVisit: firstVisit && pick(firstVisit, kept),
  };
}
