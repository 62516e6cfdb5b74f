// Two recorded visits for each subject, and whether the event had come by each.
import type { Input } from "../../data/input.ts";
import { LEFT, RIGHT, TIME, role } from "../../data/roles.ts";
import { type Intervals, readIntervals } from "../../data/shapes/intervals.ts";
import { readWeights } from "../../data/shapes/weights.ts";
import { pick, sum } from "../../numeric/vectors.ts";
import { formatValue } from "../../text.ts";

const [VISIT1, VISIT2] = [role("visit1"), role("visit2")];
// Beside an outcome, the columns L and U are the visits and not the ends of an interval.
const [CODED_VISIT1, CODED_VISIT2] = [role("visit1", "l"), role("visit2", "u")];
/** -1: the event came by the first visit; 0: between the two; 1: after the second. */
const OUTCOME = role("outcome", "delta");

export interface VisitSample {
  visit1: Float64Array;
  visit2: Float64Array;
  outcome: Float64Array;
  /** Above 0. */
  weight: Float64Array;
}

export function readVisitSample(input: Input): VisitSample {
  const coded = [CODED_VISIT1, CODED_VISIT2, OUTCOME].every((each) => input.has(each));
  if (coded && !input.isMapped(LEFT) && !input.isMapped(RIGHT)) return readCoded(input);
  const intervals = readIntervals(input);
  if (intervals.closed)
    input.fail("This method reads intervals as (left, right].", "Leave out closed: both.");
  return input.has(VISIT1) || input.has(VISIT2)
    ? besideIntervals(input, intervals)
    : fromIntervals(input, intervals);
}

function readVisits(input: Input, first = VISIT1, second = VISIT2): [Float64Array, Float64Array] {
  const [visit1, visit2] = [input.numbers(first), input.numbers(second)];
  input.require(
    first,
    (i) => visit1[i] <= visit2[i],
    (cell, i) => `The first visit, ${cell}, is after the second, ${formatValue(visit2[i])}.`,
    "Correct the row.",
  );
  return [visit1, visit2];
}

function readCoded(input: Input): VisitSample {
  const [visit1, visit2] = readVisits(input, CODED_VISIT1, CODED_VISIT2);
  const [outcome, weight] = [input.numbers(OUTCOME), readWeights(input)];
  const coding =
    "Write -1 for an event by the first visit, 0 for one between the visits and 1 for none by the second.";
  input.require(
    OUTCOME,
    (i) => Math.abs(outcome[i]) === 1 || (outcome[i] === 0 && visit1[i] < visit2[i]),
    (cell, i) =>
      outcome[i] === 0
        ? "No event can lie between two visits at the same time."
        : `${cell} is not an outcome.`,
    coding,
  );
  if (!outcome.includes(-1)) input.warn(`No outcome is -1, so check its coding. ${coding}`);
  ["left-censored", "interval-censored", "right-censored"].forEach((kind, k) =>
    input.count(kind, sum(weight.filter((_, i) => outcome[i] === k - 1))),
  );
  const kept = Array.from(weight.keys()).filter((i) => weight[i] > 0);
  return {
    visit1: pick(visit1, kept),
    visit2: pick(visit2, kept),
    outcome: pick(outcome, kept),
    weight: pick(weight, kept),
  };
}

function besideIntervals(input: Input, { left, right, weight }: Intervals): VisitSample {
  const [visit1, visit2] = readVisits(input);
  const known = (visit: number, i: number): boolean =>
    visit >= right[i] || visit <= Math.max(left[i], Math.min(0, visit1[i]));
  input.require(
    VISIT1,
    (i) => known(visit1[i], i) && known(visit2[i], i),
    () => "A visit lies inside the row's interval, so its result is not known.",
    "Make the interval end at the visits.",
  );
  const outcome = right.map((end, i) => (end <= visit1[i] ? -1 : end <= visit2[i] ? 0 : 1));
  return { visit1, visit2, outcome, weight };
}

function fromIntervals(input: Input, { left, right, weight }: Intervals): VisitSample {
  input.require(
    input.has(RIGHT) ? RIGHT : TIME,
    (i) => left[i] < right[i] && (left[i] > -Infinity || right[i] < Infinity),
    () => "This method needs the times of visits, which an exact or wholly open row does not give.",
    "Add the columns visit1 and visit2, or use npmle or kernel-density.",
  );
  const outcome = left.map((start, i) => (start === -Infinity ? -1 : right[i] < Infinity ? 0 : 1));
  if (outcome.includes(0)) {
    input.warn(
      "projection took the ends of the intervals for the two visits. Those ends depend on the event time, so the curve is biased, perhaps badly. Give both visits of every subject as visit1 and visit2, or use npmle.",
    );
  }
  return {
    visit1: left.map((start, i) => (start > -Infinity ? start : right[i])),
    visit2: right.map((end, i) => (end < Infinity ? end : left[i])),
    outcome,
    weight,
  };
}
