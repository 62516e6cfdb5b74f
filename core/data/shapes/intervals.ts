import { pick, tabulate } from "../../numeric/vectors.ts";
import { plural } from "../../text.ts";
import { toNumber } from "../cells.ts";
import type { Input } from "../input.ts";
import { END, LEFT, RIGHT, STATUS, TIME } from "../roles.ts";
import { readBrackets } from "./brackets.ts";
import { readCurrentStatus } from "./current-status.ts";
import { withDeaths } from "./deaths.ts";
import { doubtLateEntry, doubtUnreadStatus } from "./doubts.ts";
import {
  type Ends,
  type Intervals,
  MAY_BE_CENSORED,
  countKinds,
  originOf,
  readEnds,
  readTimeOfStatus,
} from "./ends.ts";
import { type GroupedCounts, findGroupedCounts } from "./grouped-counts.ts";
import { type OutcomeShape, columnOfEnd, outcomeLayout, outcomeShape } from "./outcome.ts";
import { readCodedVisits, readFlaggedVisits } from "./recorded-visits.ts";
import { doubtPadding, withResolution } from "./resolution.ts";
import { readSurvCodes } from "./surv-codes.ts";
import { type Findings, readVisitLog } from "./visit-log.ts";
import { readWeights, selectWeighted } from "./weights.ts";

/**
 * Reads intervals from any shape of outcome. Grouped rows split in two and rows of weight 0 go, so
 * call this first: columns read afterwards line up with its result. Unless they are of `oneEvent`,
 * the keys `deaths` and `resolution` are left unread, and so refused. If a test is `reversible`, a negative visit after a positive one is no slip.
 */
export function readIntervals(
  input: Input,
  { keepZero = false, oneEvent = true, reversible = false } = {},
): Intervals {
  const shape = outcomeShape(input);
  const reader =
    shape === "visit-log"
      ? weighted(() => readVisitLog(input, undefined, reversible))
      : READERS[shape];
  const read = withoutWeightless(input, reader(input, keepZero));
  if (shape !== "visit-log") doubtLateEntry(input, read);
  return counted(input, oneEvent ? withResolution(input, withDeaths(input, read)) : read);
}

/** For a visit log whose findings are not in a status column. */
export function intervalsOfLog(input: Input, findings: Findings): Intervals {
  const read = weighted(() => readVisitLog(input, findings));
  return counted(input, withoutWeightless(input, read(input, false)));
}

function counted(input: Input, intervals: Intervals): Intervals {
  const unseen = countKinds(input, intervals, intervals.weight);
  // In a design they are those who left before their first visit, and no slip.
  if (unseen > 0 && !input.table.generated) {
    const advice = input.record.merged
      ? ""
      : ` ${MAY_BE_CENSORED} If the rows are unused, leave them out with \`where\`.`;
    input.warn(
      `Both ends are open for ${plural(unseen, "subject")}, which says nothing about the event time.${advice}`,
    );
  }
  return intervals;
}

type Reader<Value> = (input: Input, keepZero: boolean) => Value;

const READERS: Record<Exclude<OutcomeShape, "visit-log">, Reader<Intervals>> = {
  intervals: weighted(censoredAtEnd(readTwoEnds)),
  brackets: weighted(censoredAtEnd(readBrackets)),
  "surv-codes": weighted((input) => readSurvCodes(input, outcomeLayout(input).roles)),
  "coded-visits": weighted(readCodedVisits),
  "flagged-visits": weighted(readFlaggedVisits),
  status: readTimeAndStatus,
  positives: fromCurrentStatus,
  "grouped-counts": fromGroupedCounts,
  "coded-times": fromGroupedCounts,
  "worded-times": fromGroupedCounts,
};

function weighted(read: Reader<Ends>): Reader<Intervals> {
  return (input, keepZero) => ({
    closed: false,
    ...read(input, keepZero),
    weight: readWeights(input),
  });
}

/**
 * With the role `end`, a row without an interval is a subject who was free of the event until then.
 */
function censoredAtEnd(read: Reader<Ends>): Reader<Ends> {
  return (input, keepZero) => {
    const ends = read(input, keepZero);
    if (!input.isMapped(END)) return ends;
    const end = input.numbers(END, -Infinity, "first");
    const isEmpty = (i: number): boolean =>
      ends.left[i] === -Infinity && ends.right[i] === Infinity;
    input.requirePresent(END, (i) => !isEmpty(i) || end[i] > -Infinity);
    return { ...ends, left: ends.left.map((time, i) => (isEmpty(i) ? end[i] : time)) };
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
    "List the values that mean the event in `eventCodes`; or, for 0 exact, 1 right-censored and 2 left-censored, map the column to the role `code`.",
  );
  return refuseToGuessCensoring(input, "status", "status 1");
}

/** `event` is what marks an event in the column. */
export function refuseToGuessCensoring(input: Input, column: string, event: string): never {
  return input.refuse(
    `The columns time, ${column} can mean two things. As current status data, ${event} says that the event happened at some time up to then. As right-censored data, it says that the event happened just then.`,
    "Say which with censoring: current-status or censoring: right in the job, or with --set censoring=….",
  );
}

function readTwoEnds(input: Input, keepZero: boolean): Ends & { closed: boolean } {
  const ends = readEnds(input, LEFT, RIGHT, keepZero);
  doubtPadding(input, ends, RIGHT, input.parsed(RIGHT).padded === true);
  if (!input.table.generated) doubtUnreadStatus(input, ends);
  return { ...ends, closed: input.reading.closed === "both" };
}

function readRightCensored(input: Input): Ends {
  const status = input.flags(STATUS);
  const time = readTimeOfStatus(input, status);
  return {
    left: input.parsed(TIME).last ? input.numbers(TIME, undefined, "first") : time,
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
