import { pick, tabulate } from "../../numeric/vectors.ts";
import { formatValue, plural } from "../../text.ts";
import { rowsByLevel } from "../factor.ts";
import type { Input, Source } from "../input.ts";
import { END, ID, STATUS, TIME } from "../roles.ts";
import { type Ends, originOf, withOpenStart } from "./ends.ts";

/** The rows of each subject, in the order in which the subjects first appear. */
export function rowsBySubject(input: Input): number[][] {
  return rowsByLevel(input.factor(ID)).sort((a, b) => a[0] - b[0]);
}

/** One row a visit becomes one interval a subject: from the last negative visit to the first positive one. */
export function readVisitLog(input: Input): Ends {
  if (input.reading.censoring === "right")
    input.fail(
      "A visit log is not right-censored data.",
      "Remove `censoring`, or do not map `id`.",
    );
  const [subjects, time, status] = [rowsBySubject(input), input.numbers(TIME), input.flags(STATUS)];
  const [left, right] = [-Infinity, Infinity].map((open) =>
    new Float64Array(subjects.length).fill(open),
  );
  const reversed = new Uint8Array(time.length);
  let reversing = 0;
  subjects.forEach((rows, subject) => {
    for (const row of rows) if (status[row]) right[subject] = Math.min(right[subject], time[row]);
    for (const row of rows.filter((each) => !status[each])) {
      if (time[row] < right[subject]) left[subject] = Math.max(left[subject], time[row]);
      else reversed[row] = 1;
    }
    if (rows.some((row) => reversed[row])) reversing++;
  });

  checkReversals(input, STATUS, (row) => reversed[row] === 1);
  if (reversing > 0) {
    input.warn(
      `${reversing} of ${subjects.length} subjects have a negative visit after a positive one; their first positive visit counts.`,
    );
  }
  input.merge(subjects);
  input.count("subjects in the visit log", subjects.length);
  const ends = { left, right, origin: originOf(input, TIME) };
  if (input.reading.entry !== "first-visit") return withOpenStart(ends);
  const firstVisit = tabulate(subjects.length, (subject) =>
    subjects[subject].reduce((first, row) => Math.min(first, time[row]), Infinity),
  );
  return withOpenStart(everAtRisk(input, ends, firstVisit));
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
    "Correct the visits, or set reversals: first-positive to count each subject's first positive visit.",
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
