import { pick, tabulate } from "../../numeric/vectors.ts";
import { formatValue, plural } from "../../text.ts";
import { rowsByLevel } from "../factor.ts";
import type { Input, Source } from "../input.ts";
import { END, ID, STATUS, TIME } from "../roles.ts";
import { doubtLateEntry } from "./doubts.ts";
import { type Ends, originOf, withOpenStart } from "./ends.ts";

/** The rows of each subject, in the order in which the subjects first appear. */
export function rowsBySubject(input: Input): number[][] {
  return rowsByLevel(input.factor(ID)).sort((a, b) => a[0] - b[0]);
}

/** What each row of a visit log found. */
export interface Findings {
  /** 1 for the event, 0 for none, NaN if it is missing. */
  status: Float64Array;
  source: Source;
  /** The column whose value at the first positive visit is the subject's. */
  cause?: Source;
}

/**
 * One row a visit becomes one interval a subject: from the last negative visit to the first
 * positive one.
 */
export function readVisitLog(input: Input, findings?: Findings, reversible = false): Ends {
  if (input.reading.censoring === "right")
    input.refuse(
      "A visit log is not right-censored data.",
      "Remove `censoring`, or do not map `id`.",
    );
  const subjects = rowsBySubject(input);
  const { status, source } = findings ?? {
    status: input.flags(STATUS, { gaps: true }),
    source: STATUS,
  };
  // A visit that is dated only by its month tells least on the first day if negative, and on the
  // last if positive.
  const [first, last] = (["first", "last"] as const).map((day) =>
    input.numbers(TIME, -Infinity, day),
  );
  const time = first.map((day, row) => (status[row] ? last[row] : day));
  const visits = completeVisits(input, subjects, time, { status, source });

  const [left, right] = [-Infinity, Infinity].map((open) =>
    new Float64Array(subjects.length).fill(open),
  );
  const decisive = subjects.map((rows) => rows[0]);
  const reversed = new Uint8Array(time.length);
  let reversing = 0;
  visits.forEach((rows, subject) => {
    for (const row of rows)
      if (status[row] && time[row] < right[subject])
        [right[subject], decisive[subject]] = [time[row], row];
    for (const row of rows.filter((each) => !status[each])) {
      if (time[row] < right[subject]) left[subject] = Math.max(left[subject], time[row]);
      else reversed[row] = 1;
    }
    if (rows.some((row) => reversed[row])) reversing++;
  });
  if (!reversible) checkReversals(input, source, (row) => reversed[row] === 1);
  if (reversing > 0 && !reversible) {
    input.warn(
      `${reversing} of ${subjects.length} subjects have a negative visit after a positive one; their first positive visit counts.`,
    );
  }
  // The cause is what the first positive visit found.
  input.merge(
    subjects,
    findings?.cause ? { column: input.columnOf(findings.cause), rows: decisive } : undefined,
  );
  input.count("subjects in the visit log", subjects.length);

  const ends = { left, right, origin: originOf(input, TIME) };
  const firstVisit = tabulate(visits.length, (subject) =>
    visits[subject].reduce((earliest, row) => Math.min(earliest, time[row]), Infinity),
  );
  doubtLateEntry(input, ends, firstVisit);
  return withOpenStart(
    input.reading.entry === "first-visit" ? everAtRisk(input, ends, firstVisit) : ends,
  );
}

/**
 * Each subject's rows that have a time and a finding. Dropping the others never drops a subject.
 */
export function completeVisits(
  input: Input,
  subjects: number[][],
  time: Float64Array,
  { status, source }: Findings,
): number[][] {
  const [hasTime, hasStatus] = [
    (row: number): boolean => time[row] > -Infinity,
    (row: number): boolean => !Number.isNaN(status[row]),
  ];
  // After a join, a subject without visits has one row with neither.
  const unseen = new Set(
    input.reading.join
      ? subjects.flatMap((rows) =>
          rows.length === 1 && !hasTime(rows[0]) && !hasStatus(rows[0]) ? rows : [],
        )
      : [],
  );
  if (input.reading.missing !== "drop") {
    const remedy =
      "Fill it in, or set missing: drop to leave such visits out; their subjects stay.";
    input.requirePresent(TIME, (row) => hasTime(row) || unseen.has(row), remedy);
    input.requirePresent(source, (row) => hasStatus(row) || unseen.has(row), remedy);
  }
  const visits = subjects.map((rows) => rows.filter((row) => hasTime(row) && hasStatus(row)));
  const total = time.length - unseen.size;
  const dropped = total - visits.reduce((count, rows) => count + rows.length, 0);
  input.count("visits dropped for missing values", dropped);
  if (dropped === 0) return visits;
  const undated = status.filter((found, row) => found === 1 && !hasTime(row)).length;
  input.warn(
    `${dropped} of ${total} visits were dropped for a missing time or finding; their subjects stay.${undated > 0 ? ` ${undated} of them found the event, so the risk may be understated.` : ""}`,
  );
  return visits;
}

/** Those who were free of the event at their first visit. */
function everAtRisk(input: Input, { left, right, origin }: Ends, firstVisit: Float64Array): Ends {
  const kept = [...left.keys()].filter((subject) => left[subject] > -Infinity);
  if (kept.length === 0)
    input.fail("No subject was free of the event at a visit.", "Check the outcome's coding.");
  if (kept.length < left.length)
    input.warn(
      `\`entry: first-visit\` leaves out ${plural(left.length - kept.length, "subject")} never seen free of the event, and so never at risk.`,
    );
  input.select(kept);
  return {
    left: pick(left, kept),
    right: pick(right, kept),
    origin,
    firstVisit: pick(firstVisit, kept),
  };
}

/** Negative visits after a positive one are an error, unless the job says what to make of them. */
export function checkReversals(
  input: Input,
  status: Source,
  isReversed: (row: number) => boolean,
): void {
  if (input.reading.reversals === "first-positive") return;
  input.require(
    status,
    (row) => !isReversed(row),
    () => "This visit is negative after a positive one of the same subject.",
    "Correct the visits, or set reversals: first-positive to count each subject's first positive visit. If the test can err, give its `sensitivity` and `specificity` to a regression.",
  );
}

/** Once the rows are merged into subjects. `last` is the time of each one's last row. */
export function readEndOfFollowUp(input: Input, last: number[]): Float64Array {
  const end = input.numbers(END);
  input.require(
    END,
    (i) => end[i] >= last[i],
    (cell, i) => `Follow-up ends at ${cell}, before the subject's row at ${formatValue(last[i])}.`,
    "Correct the end.",
  );
  return end;
}
