import { rowsByLevel } from "../factor.ts";
import type { Input } from "../input.ts";
import { ID, STATUS, TIME } from "../roles.ts";
import { type Ends, withOpenStart } from "./ends.ts";

/** The rows of each subject, in the order in which the subjects first appear. */
export function rowsBySubject(input: Input): number[][] {
  return rowsByLevel(input.factor(ID)).sort((a, b) => a[0] - b[0]);
}

/** One row a visit becomes one interval a subject: from the last negative visit to the first positive one. */
export function readVisitLog(input: Input): Ends {
  if (input.reading.censoring === "right")
    input.fail("A visit log is not right-censored data.", "Remove `censoring`, or do not map `id`.");
  const [subjects, time, status] = [rowsBySubject(input), input.numbers(TIME), input.flags(STATUS)];
  const [left, right] = [-Infinity, Infinity].map((open) => new Float64Array(subjects.length).fill(open));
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

  if (input.reading.reversals !== "first-positive") {
    const remedy =
      "Correct the visits, or set reversals: first-positive to count each subject's first positive visit.";
    input.require(
      STATUS,
      (row) => !reversed[row],
      () => "This visit is negative after a positive one of the same subject.",
      remedy,
    );
  } else if (reversing > 0) {
    input.warn(
      `${reversing} of ${subjects.length} subjects have a negative visit after a positive one; their first positive visit counts.`,
    );
  }
  input.merge(subjects);
  input.count("subjects in the visit log", subjects.length);
  return withOpenStart({ left, right, origin: input.least(TIME) < 0 ? -Infinity : 0 });
}
