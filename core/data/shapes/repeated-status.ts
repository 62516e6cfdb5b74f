import { pick } from "../../numeric/vectors.ts";
import { formatValue } from "../../text.ts";
import type { Input } from "../input.ts";
import { EVENT, START, STOP, WEIGHT } from "../roles.ts";
import { rowsBySubject } from "./visit-log.ts";
import { readWeights, selectWeighted } from "./weights.ts";

/** One row an interval: did the event happen at least once in (start, stop]? */
export interface RepeatedStatus {
  start: Float64Array;
  stop: Float64Array;
  event: Float64Array;
  /** The frequency of the row's subject; above 0. */
  weight: Float64Array;
  /** The rows of each subject. */
  subjects: number[][];
}

/** Rows of weight 0 go, so call this first. */
export function readRepeatedStatus(input: Input): RepeatedStatus {
  const given = readWeights(input);
  if (input.isMapped(WEIGHT)) {
    const first = new Map(
      rowsBySubject(input).flatMap((own) => own.map((row) => [row, given[own[0]]])),
    );
    input.require(
      WEIGHT,
      (i) => given[i] === first.get(i),
      (cell) => `The weight ${cell} differs from that in the subject's first row.`,
      "A weight counts subjects, so is the same in all the rows of one.",
    );
  }
  const kept = selectWeighted(input, given);
  const subjects = rowsBySubject(input);
  const [start, stop, event] = [input.numbers(START), input.numbers(STOP), input.flags(EVENT)];
  input.require(
    START,
    (i) => start[i] >= 0,
    (cell) => `The start ${cell} is negative.`,
    "Count time from when the risk starts.",
  );
  input.require(
    STOP,
    (i) => stop[i] > start[i],
    (cell, i) => `The stop ${cell} is not after the start, ${formatValue(start[i])}.`,
    "Correct the row.",
  );
  const earlierStop = new Float64Array(start.length);
  for (const rows of subjects) {
    rows.sort((a, b) => start[a] - start[b]);
    for (let k = 1; k < rows.length; k++) earlierStop[rows[k]] = stop[rows[k - 1]];
  }
  input.require(
    START,
    // A start that was computed may miss the stop before it by rounding.
    (i) => start[i] >= earlierStop[i] * (1 - 1e-12),
    (cell, i) =>
      `The start ${cell} lies in another interval of this subject, which stops at ${formatValue(earlierStop[i])}.`,
    "A subject's intervals must not overlap, and each subject needs an id of its own.",
  );
  if (event.every((value) => value === event[0]))
    input.fail(
      `${event[0] ? "Every" : "No"} interval has an event, so no rate can be estimated.`,
      "Check the coding of `event`.",
    );
  input.count("subjects", subjects.length);
  return { start, stop, event, weight: pick(given, kept), subjects };
}
