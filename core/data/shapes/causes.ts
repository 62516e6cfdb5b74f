// Event times with a cause: intervals or `time, status` with `cause`; `time, cause` alone; or a
// column of counts per cause.
import { pick, tabulate } from "../../numeric/vectors.ts";
import { compareText, listOf } from "../../text.ts";
import { toNumber } from "../cells.ts";
import type { Input } from "../input.ts";
import { CAUSE, LEFT, POSITIVE, RIGHT, STATUS, TIME, TOTAL } from "../roles.ts";
import { type Intervals, countKinds, originOf } from "./ends.ts";
import { intervalsOfLog, readIntervals, refuseToGuessCensoring } from "./intervals.ts";
import { isVisitLog, outcomeShape } from "./outcome.ts";
import { rowsBySubject } from "./visit-log.ts";
import { readSubjectCounts, readWeights, selectWeighted } from "./weights.ts";

const MOST_CAUSES = 50;
const NO_EVENT = /^(0|0\.0+|none|no|false|censored|cens|event[ _-]?free|no[ _-]?event)$/i;

export interface CauseIntervals extends Intervals {
  /** The labels, in sorted order. */
  causes: string[];
  /** An index into `causes`; -1 just where `right` is infinite. */
  cause: Int32Array;
}

export interface CauseReading {
  /** The label of rows without an event, if it is none of the usual ones. */
  eventFree?: string | number | boolean;
  /** Columns that count the events of each cause by `time`, out of `total`. */
  counts?: string[];
  /** The causes whose events are at the right ends of their intervals. */
  exact?: (string | number)[];
}

/** Rows may split or go, so call this first: columns read afterwards line up with its result. */
export function readCauses(
  input: Input,
  { eventFree, counts, exact }: CauseReading = {},
): CauseIntervals {
  const isFree = (label: string | null): boolean =>
    label === null ||
    (eventFree === undefined ? NO_EVENT.test(label) : label === String(eventFree));
  const sample = counts ? readCounts(input, counts) : withCauses(input, isFree);
  if (sample.causes.length === 0)
    input.fail(
      "No row has an event, so there is no cause to estimate.",
      "Check the outcome's coding.",
    );
  if (sample.causes.length > MOST_CAUSES) {
    input.fail(
      `There are ${sample.causes.length} causes; the most is ${MOST_CAUSES}.`,
      "Merge causes. If the column is a measurement, map it to the role `mark` of competing-risks.",
    );
  }
  const totals = sample.causes.map(() => 0);
  sample.cause.forEach((code, row) => code >= 0 && (totals[code] += sample.weight[row]));
  totals.forEach((total, code) => input.count(`of cause ${sample.causes[code]}`, total));
  return exact ? withExact(input, sample, exact.map(String)) : sample;
}

function withExact(input: Input, sample: CauseIntervals, exact: string[]): CauseIntervals {
  const { left, right, cause, causes, weight } = sample;
  const unknown = exact.filter((label) => !causes.includes(label));
  if (unknown.length > 0)
    input.fail(
      `\`exact\` names ${listOf(unknown)}, but the causes are ${listOf(causes)}.`,
      "Name causes that some row has.",
    );
  const known = {
    ...sample,
    left: left.map((time, row) => (exact.includes(causes[cause[row]]) ? right[row] : time)),
  };
  countKinds(input, known, weight);
  return known;
}

function withCauses(input: Input, isFree: (label: string | null) => boolean): CauseIntervals {
  const hasOutcome =
    (input.has(LEFT) && input.has(RIGHT)) || input.has(STATUS) || input.has(POSITIVE);
  const intervals =
    hasOutcome || !input.has(TIME)
      ? readOutcome(input, isFree)
      : (isVisitLog(input) ? readLog : readTimes)(input, isFree);
  const labels = input.labels(CAUSE);
  const hasEvent = (row: number): boolean => intervals.right[row] < Infinity;
  input.require(
    CAUSE,
    (row) => !hasEvent(row) || !isFree(labels[row]),
    () => "The row has an event, but no cause.",
    "Give its cause; unknown ones can be a cause of their own.",
  );
  const causes = [...new Set(labels.filter((_, row) => hasEvent(row)))] as string[];
  // One unusual word that no event has, such as "alive", can only mean that there was none.
  const others = new Set(labels.filter((label, row) => !hasEvent(row) && !isFree(label)));
  const isWord = (label: string): boolean =>
    others.size === 1 && !causes.includes(label) && toNumber(label) === undefined;
  input.require(
    CAUSE,
    (row) => hasEvent(row) || isFree(labels[row]) || isWord(labels[row]!),
    (cell) => `The row has the cause ${cell}, but no event by any time.`,
    "Write 0 for no event, or name the label that means so in `eventFree`.",
  );
  const numeric = causes.every((label) => Number.isFinite(toNumber(label)));
  causes.sort(numeric ? (a, b) => Number(a) - Number(b) : compareText);
  const codeOf = new Map(causes.map((label, code) => [label, code]));
  const cause = Int32Array.from(labels, (label, row) => (hasEvent(row) ? codeOf.get(label!)! : -1));
  return { ...intervals, causes, cause };
}

function readLog(input: Input, isFree: (label: string | null) => boolean): Intervals {
  const status = Float64Array.from(input.labels(CAUSE), (label) =>
    label === null ? NaN : Number(!isFree(label)),
  );
  return intervalsOfLog(input, { status, source: CAUSE, cause: CAUSE });
}

/** In a visit log a subject's cause may stand on all its rows, or on those that find the event. */
function readOutcome(input: Input, isFree: (label: string | null) => boolean): Intervals {
  if (outcomeShape(input) !== "visit-log") return readIntervals(input, { oneEvent: false });
  const [status, labels] = [input.flags(STATUS, { gaps: true }), input.labels(CAUSE)];
  const causes = new Set(labels.filter((label, row) => status[row] === 1 && !isFree(label)));
  const negative = new Set(
    rowsBySubject(input).flatMap((rows) => (rows.some((row) => status[row] === 1) ? [] : rows)),
  );
  input.require(
    CAUSE,
    (row) => !negative.has(row) || !causes.has(labels[row]),
    (cell) => `The row has the cause ${cell}, but no visit of its subject finds an event.`,
    "Correct the status or the cause.",
  );
  return intervalsOfLog(input, { status, source: STATUS, cause: CAUSE });
}

function readTimes(input: Input, isFree: (label: string | null) => boolean): Intervals {
  const { censoring } = input.reading;
  const labels = input.labels(CAUSE);
  if (censoring === undefined) refuseToGuessCensoring(input, "cause", "a cause");
  input.require(
    CAUSE,
    (row) => labels[row] !== null,
    () => "The value is missing.",
    "Write the cause, or 0 for no event.",
  );
  if (!labels.some(isFree)) {
    input.warn(
      `Every row is read as an event, of the causes ${listOf([...new Set(labels as string[])])}. If one of these means no event, name it in \`eventFree\`.`,
    );
  }
  const [time, weight] = [input.numbers(TIME), readWeights(input)];
  const rows = selectWeighted(input, weight);
  const hasEvent = rows.map((row) => !isFree(labels[row]));
  return seenAt(input, pick(time, rows), hasEvent, pick(weight, rows), censoring === "right");
}

function readCounts(input: Input, causes: string[]): CauseIntervals {
  if (input.reading.censoring === "right")
    input.fail("`counts` are read as current status data, but the job says censoring: right.");
  const [time, weight] = [input.numbers(TIME), readWeights(input)];
  const [free, ...events] = [TOTAL, ...causes].map((source) => readSubjectCounts(input, source));
  for (const counts of events) counts.forEach((count, row) => (free[row] -= count));
  input.require(
    TOTAL,
    (row) => free[row] >= 0,
    (cell) => `The events add up to more than the total of ${cell}.`,
    "Correct the counts.",
  );
  const parts = [free, ...events].flatMap((counts, k) =>
    Array.from(counts, (count, row) => ({ row, code: k - 1, weight: count * weight[row] })),
  );
  const kept = parts.filter((part) => part.weight > 0);
  if (kept.length === 0) input.fail("The totals count no subjects.");
  const rows = kept.map(({ row }) => row);
  input.select(rows);
  const cause = Int32Array.from(kept, ({ code }) => code);
  const hasEvent = kept.map(({ code }) => code >= 0);
  const weights = Float64Array.from(kept, (part) => part.weight);
  return { ...seenAt(input, pick(time, rows), hasEvent, weights, false), causes, cause };
}

function seenAt(
  input: Input,
  time: Float64Array,
  hasEvent: boolean[],
  weight: Float64Array,
  exact: boolean,
): Intervals {
  input.count(
    "right-censored",
    weight.reduce((total, each, row) => total + (hasEvent[row] ? 0 : each), 0),
  );
  return {
    left: tabulate(time.length, (row) => (hasEvent[row] && !exact ? -Infinity : time[row])),
    right: tabulate(time.length, (row) => (hasEvent[row] ? time[row] : Infinity)),
    weight,
    origin: originOf(input, TIME),
    closed: false,
  };
}
