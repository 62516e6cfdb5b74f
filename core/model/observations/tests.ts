// Statuses from a test that can err. The event lies between two of a subject's tests, or before or
// after them all. Given where, the tests are independent: the earlier ones are right with the chance
// `specificity`, and the later ones with the chance `sensitivity` (Balasubramanian and Lagakos 2003).
import type { Input } from "../../data/input.ts";
import { STATUS, TIME } from "../../data/roles.ts";
import type { Intervals } from "../../data/shapes/ends.ts";
import { outcomeShape } from "../../data/shapes/outcome.ts";
import type { Accuracy } from "../../options/accuracy.ts";
import type { Observations } from "./windows.ts";

/** Each subject's, in order of time. */
export type Tests = { time: number; positive: boolean }[][];

/** Read the intervals first. */
export function readTests(input: Input, { left, right }: Intervals): Tests {
  if (input.reading.deaths === "event")
    input.refuse(
      "A death is seen without a test, so it cannot be an event that a test may miss.",
      "Use deaths: censor, or multi-state.",
    );
  if (outcomeShape(input) === "visit-log") {
    const { log, subjects } = input.visits([TIME, STATUS]);
    const [time, status] = [log.numbers(TIME, -Infinity), log.flags(STATUS, { gaps: true })];
    return subjects.map((rows) =>
      rows
        .filter((row) => time[row] > -Infinity && !Number.isNaN(status[row]))
        .map((row) => ({ time: time[row], positive: status[row] === 1 }))
        .sort((a, b) => a.time - b.time),
    );
  }
  if (left.some((time, i) => time > -Infinity && right[i] < Infinity))
    input.refuse(
      "`sensitivity` and `specificity` need every test's result, which an interval does not keep.",
      "Give current status data, or a visit log: id, time and status, with a row for each test.",
    );
  return Array.from(left, (time, i) =>
    right[i] < Infinity
      ? [{ time: right[i], positive: true }]
      : time > -Infinity
        ? [{ time, positive: false }]
        : [],
  );
}

/** A subject is truly free of the event at its entry, so its tests until then say nothing. */
export function windowsOfTests(
  tests: Tests,
  { sensitivity, specificity }: Accuracy,
  {
    origin,
    entry,
    truncation,
  }: { origin: number; entry?: Float64Array; truncation?: Float64Array },
): Observations {
  const [left, right, share]: number[][] = [[], [], []];
  const first = new Int32Array(tests.length + 1);
  tests.forEach((all, i) => {
    const start = entry && entry[i] > 0 ? entry[i] : -Infinity;
    const own = all.filter(({ time }) => time > start);
    for (let before = 0; before <= own.length; before++) {
      const from = own[before - 1]?.time ?? start;
      const to = Math.min(own[before]?.time ?? Infinity, truncation?.[i] ?? Infinity);
      const chance = own.reduce(
        (product, { positive }, k) =>
          product *
          (k < before
            ? positive
              ? 1 - specificity
              : specificity
            : positive
              ? sensitivity
              : 1 - sensitivity),
        1,
      );
      if (!(chance > 0 && to > Math.max(from, origin))) continue;
      left.push(from > origin ? from : -Infinity);
      right.push(to);
      share.push(chance);
    }
    first[i + 1] = left.length;
  });
  return {
    left: Float64Array.from(left),
    right: Float64Array.from(right),
    mixture: { first, share: Float64Array.from(share) },
  };
}
