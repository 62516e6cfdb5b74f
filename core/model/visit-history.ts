// A visit log in full: every visit and what it found, what was known before it, and when follow-up ended.
import { isMissing, toFlag } from "../data/cells.ts";
import type { Input } from "../data/input.ts";
import { END, EVENT_FREE, STATUS, TIME, VISIT_WEIGHT } from "../data/roles.ts";
import type { Intervals } from "../data/shapes/ends.ts";
import { checkReversals, readEndOfFollowUp, rowsBySubject } from "../data/shapes/visit-log.ts";
import { readWeights } from "../data/shapes/weights.ts";
import { tabulate } from "../numeric/vectors.ts";
import { plural } from "../text.ts";
import { type CovariateChoice, type Covariates, readCovariates } from "./terms/covariates.ts";

export interface Visit {
  time: number;
  eventFree: boolean;
  /** Its weight, where the data give one. */
  given?: number;
}

export interface History {
  /** In order of time. */
  visits: Visit[];
  /** From just after each `time`, the visit covariates are those of `row`. The first is at time 0. */
  changes: { time: number; row: number }[];
  end: number;
}

export interface VisitHistories {
  histories: History[];
  /** Each subject's frequency. */
  weight: Float64Array;
  /** By row of the file. */
  visitCovariates: Covariates;
  hasEnd: boolean;
  hasGivenWeights: boolean;
}

/** Leaves the input with one row a subject, so that fixed covariates can be read next. */
export function readVisitHistories(input: Input, choice: CovariateChoice): VisitHistories {
  const subjects = rowsBySubject(input);
  const time = input.numbers(TIME, -Infinity);
  input.require(
    TIME,
    (i) => time[i] >= 0 || time[i] === -Infinity,
    (cell) => `The time ${cell} is negative.`,
    "Count time from when the risk starts.",
  );
  for (const rows of subjects) rows.sort((a, b) => time[a] - time[b] || 0);
  const found = readFindings(input, subjects, time);
  const given = input.isMapped(VISIT_WEIGHT) ? input.numbers(VISIT_WEIGHT, -Infinity) : undefined;
  const isVisit = (row: number): boolean => found[row] !== undefined && time[row] > 0;
  if (given)
    input.require(
      VISIT_WEIGHT,
      (i) => !isVisit(i) || given[i] > 0,
      () => "A visit's weight must be above 0.",
      "Correct the cell.",
    );
  const visitCovariates = readCovariates(input, choice);
  const differ = (a: number, b: number): boolean =>
    visitCovariates.columns.some((column) => column[a] !== column[b]);
  if (subjects.some((rows) => time[rows[0]] > 0 && rows.some((row) => differ(row, rows[0]))))
    input.warn(
      "Covariates change, but some subjects have no row at time 0. Their first recorded values are taken to hold from the start.",
    );

  input.merge(subjects);
  const last = subjects.map((rows) => Math.max(0, time[rows.at(-1)!]));
  const hasEnd = input.has(END);
  const end = hasEnd ? readEndOfFollowUp(input, last) : last;
  const histories = subjects.map((rows, i) => ({
    visits: rows
      .filter(isVisit)
      .map((row) => ({ time: time[row], eventFree: found[row]!, given: given?.[row] })),
    changes: rows
      .filter((row, k) => k === 0 || differ(row, rows[k - 1]))
      .map((row, k) => ({ time: k === 0 ? 0 : Math.max(0, time[row]), row })),
    end: end[i],
  }));
  input.count("subjects in the visit log", subjects.length);
  input.count("subjects never seen", histories.filter(({ visits }) => visits.length === 0).length);
  return {
    histories,
    weight: readWeights(input),
    visitCovariates,
    hasEnd,
    hasGivenWeights: given !== undefined,
  };
}

/** From the last negative visit to the first positive one. */
export function intervalsOf({
  histories,
  weight,
}: Pick<VisitHistories, "histories" | "weight">): Intervals {
  const left = tabulate(
    weight.length,
    (i) => histories[i].visits.findLast(({ eventFree }) => eventFree)?.time ?? -Infinity,
  );
  const right = tabulate(
    weight.length,
    (i) => histories[i].visits.find(({ eventFree }) => !eventFree)?.time ?? Infinity,
  );
  return { left, right, weight, origin: 0, closed: false };
}

/** Whether each row found its subject event-free; undefined where it records no examination. */
function readFindings(
  input: Input,
  subjects: number[][],
  time: Float64Array,
): (boolean | undefined)[] {
  const source = !input.isMapped(STATUS) && input.has(EVENT_FREE) ? EVENT_FREE : STATUS;
  const cells = input.cells(source);
  const flags = cells.map(toFlag);
  input.require(
    source,
    (i) => flags[i] !== undefined || isMissing(cells[i]),
    (cell) => `${cell} is neither yes nor no.`,
    "Write 1 or 0.",
  );
  const found = flags.map((flag) =>
    flag === undefined ? undefined : Boolean(flag) === (source === EVENT_FREE),
  );
  input.requirePresent(TIME, (i) => time[i] >= 0 || found[i] === undefined);
  input.require(
    source,
    (i) => time[i] > 0 || found[i] !== false,
    () => "The subject has had the event at time 0.",
    "Leave out subjects who were never at risk.",
  );
  const unexamined = found.filter((each, i) => each === undefined && time[i] > 0).length;
  if (unexamined > 0)
    input.warn(
      `Rows with a time but no finding count as records of covariates, not as visits: ${plural(unexamined, "row")}.`,
    );

  const [repeated, reversed] = [new Set<number>(), new Set<number>()];
  for (const rows of subjects) {
    const examined = rows.filter((row) => found[row] !== undefined);
    const positive = examined.findIndex((row) => !found[row]);
    examined.forEach((row, k) => {
      if (k > 0 && time[row] === time[examined[k - 1]]) repeated.add(row);
      if (positive >= 0 && k > positive && found[row]) reversed.add(row);
    });
  }
  input.require(
    TIME,
    (i) => !repeated.has(i),
    (cell) => `The subject has two visits at ${cell}.`,
    "Keep one of them.",
  );
  checkReversals(input, source, (row) => reversed.has(row));
  if (reversed.size > 0)
    input.warn(
      `Negative visits after a positive one count as positive: ${plural(reversed.size, "visit")}.`,
    );
  for (const row of reversed) found[row] = false;
  return found;
}
