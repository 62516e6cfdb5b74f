import { pick } from "../../numeric/vectors.ts";
import { plural } from "../../text.ts";
import { UNIT_MS } from "../dates.ts";
import type { Input } from "../input.ts";
import { LEFT1, LEFT2, RIGHT1, RIGHT2 } from "../roles.ts";
import { type Ends, countKinds, readEnds } from "./ends.ts";
import { bareDates, doubtPadding, withResolution } from "./resolution.ts";
import { readWeights, selectWeighted } from "./weights.ts";

/** Two event times a subject, each in its own interval. */
export interface TwoEvents {
  first: Ends;
  second: Ends;
  /** Above 0. */
  weight: Float64Array;
  /** The intervals are [left, right]. */
  closed: boolean;
}

/** Rows of weight 0 go, so call this first: columns read afterwards line up with its result. */
export function readTwoEvents(input: Input, { keepZero = false } = {}): TwoEvents {
  const read = [readEnds(input, LEFT1, RIGHT1, keepZero), readEnds(input, LEFT2, RIGHT2, keepZero)];
  doubtDays(input, read);
  const events = read.map((ends) => withResolution(input, ends));
  const weight = readWeights(input);
  countKinds(input, events[0], weight, "first events ");
  countKinds(input, events[1], weight, "second events ");

  const blank = weight.filter(
    (each, i) =>
      each > 0 && events.every(({ left, right }) => left[i] === -Infinity && right[i] === Infinity),
  );
  if (blank.length > 0)
    input.doubt(
      `Neither event has a time in ${plural(blank.length, "row")}, which still count as subjects. If they are unused, leave them out with where: not (missing(${input.columnOf(LEFT1)}) and missing(${input.columnOf(RIGHT1)}) and missing(${input.columnOf(LEFT2)}) and missing(${input.columnOf(RIGHT2)})).`,
    );

  const kept = selectWeighted(input, weight);
  const [first, second] = events.map(({ left, right, origin }) => ({
    left: pick(left, kept),
    right: pick(right, kept),
    origin,
  }));
  return { first, second, weight: pick(weight, kept), closed: input.reading.closed === "both" };
}

/** Events so many days apart are hardly moved by the time of day. */
const MANY_DAYS = 60;

/** A bare date is read as an instant, which matters where the events lie only days apart. */
function doubtDays(input: Input, [first, second]: Ends[]): void {
  if (!input.record.dated) return;
  const isPadded = [RIGHT1, RIGHT2].some((role) => input.parsed(role).padded);
  doubtPadding(input, first, RIGHT1, isPadded);
  doubtPadding(input, second, RIGHT2, isPadded);
  const count = bareDates(input, first, RIGHT1) + bareDates(input, second, RIGHT2);
  const gaps = second.right
    .map((end, i) => Math.abs(end - first.right[i]))
    .filter(Number.isFinite)
    .sort();
  const days = (gaps[gaps.length >> 1] * UNIT_MS[input.reading.unit ?? "days"]) / UNIT_MS.days;
  if (!isPadded && count > 0 && days < MANY_DAYS)
    input.doubt(
      `The events lie only days apart, and ${plural(count, "date")} are read as exact times at 00:00. If each stands for its whole day, set resolution: day.`,
    );
}
