// Two recorded visits for each subject, and whether the event had come by each.
import type { Input } from "../../../data/input.ts";
import type { Intervals } from "../../../data/shapes/ends.ts";
import { readIntervals } from "../../../data/shapes/intervals.ts";
import { columnOfEnd } from "../../../data/shapes/outcome.ts";
import { type TwoVisits, findTwoVisits } from "../../../data/shapes/recorded-visits.ts";

export interface VisitSample extends TwoVisits {
  /** Above 0. */
  weight: Float64Array;
  intervals: Intervals;
}

export function readVisitSample(input: Input): VisitSample {
  const intervals = readIntervals(input);
  if (intervals.closed)
    input.fail("This method reads intervals as (left, right].", "Leave out closed: both.");
  return {
    ...(findTwoVisits(input, intervals) ?? fromIntervals(input, intervals)),
    weight: intervals.weight,
    intervals,
  };
}

function fromIntervals(input: Input, { left, right }: Intervals): TwoVisits {
  input.require(
    columnOfEnd(input, "right"),
    (i) => left[i] < right[i] && (left[i] > -Infinity || right[i] < Infinity),
    () => "This method needs the times of visits, which an exact or wholly open row does not give.",
    "Add the columns visit1 and visit2, or use npmle or kernel-density.",
  );
  const outcome = left.map((start, i) => (start === -Infinity ? 0 : right[i] < Infinity ? 1 : 2));
  if (outcome.includes(1)) {
    input.warn(
      "projection took the ends of the intervals for the two visits. Those ends depend on the event time, so the curve is biased, perhaps badly. Give both visits of every subject as visit1 and visit2, or use npmle.",
    );
  }
  return {
    visit1: left.map((start, i) => (start > -Infinity ? start : right[i])),
    visit2: right.map((end, i) => (end < Infinity ? end : left[i])),
    outcome,
  };
}
