import { pick } from "../../numeric/vectors.ts";
import type { Input } from "../input.ts";
import { LEFT1, LEFT2, RIGHT1, RIGHT2 } from "../roles.ts";
import { type Ends, countKinds, readEnds } from "./ends.ts";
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
  const events = [
    readEnds(input, LEFT1, RIGHT1, keepZero),
    readEnds(input, LEFT2, RIGHT2, keepZero),
  ];
  const weight = readWeights(input);
  countKinds(input, events[0], weight, "first events ");
  countKinds(input, events[1], weight, "second events ");

  const kept = selectWeighted(input, weight);
  const [first, second] = events.map(({ left, right, origin }) => ({
    left: pick(left, kept),
    right: pick(right, kept),
    origin,
  }));
  return { first, second, weight: pick(weight, kept), closed: input.reading.closed === "both" };
}
