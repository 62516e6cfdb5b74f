import { pick } from "../../numeric/vectors.ts";
import type { Input } from "../input.ts";
import { role } from "../roles.ts";
import { type Ends, countKinds, readEnds } from "./ends.ts";
import { readWeights, selectWeighted } from "./weights.ts";

export const LEFT1 = role("left1", "l1", "x_left", "v_left");
export const RIGHT1 = role("right1", "r1", "x_right", "v_right");
export const LEFT2 = role("left2", "l2", "y_left", "w_left");
export const RIGHT2 = role("right2", "r2", "y_right", "w_right");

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
  const events = [readEnds(input, LEFT1, RIGHT1, keepZero), readEnds(input, LEFT2, RIGHT2, keepZero)];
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
