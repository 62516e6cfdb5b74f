// What a curve without covariates is estimated from: intervals, and whichever of delayed entry, a
// survey's design and an imperfect test come with them.
import type { Input } from "../../data/input.ts";
import { ID } from "../../data/roles.ts";
import { singleVisits } from "../../data/shapes/current-status.ts";
import type { Intervals } from "../../data/shapes/ends.ts";
import { readEntry } from "../../data/shapes/entry.ts";
import { readIntervals } from "../../data/shapes/intervals.ts";
import { outcomeShape } from "../../data/shapes/outcome.ts";
import { type SurveyDesign, readSurveyDesign } from "../../data/shapes/survey.ts";
import { order } from "../../numeric/sort.ts";
import { pick, pooledRows } from "../../numeric/vectors.ts";
import { type Accuracy, type AccuracyOptions, accuracyOf } from "../../options/accuracy.ts";
import { formatValue } from "../../text.ts";

/** With fewer at risk, one early event can take most of the curve. */
const THIN = 10;

export interface CurveSample extends Intervals {
  entry?: Float64Array;
  survey?: SurveyDesign;
  /** Of the one test that each subject had. The intervals are what a perfect one would mean. */
  accuracy?: Accuracy;
}

export function readCurveSample(
  input: Input,
  options: AccuracyOptions = {},
  { entry = true } = {},
): CurveSample {
  const accuracy = accuracyOf(options);
  const refuseAccuracy = (): never =>
    input.refuse(
      "`sensitivity` and `specificity` need current status data here, with one test a subject.",
      "For a visit log use cox, parametric or piecewise-exponential, which weigh every test.",
    );
  if (accuracy && outcomeShape(input) === "visit-log" && input.repeats(input.columnOf(ID)))
    refuseAccuracy();
  const intervals = readIntervals(input);
  if (accuracy && (intervals.closed || !singleVisits(intervals))) refuseAccuracy();
  const entered = entry ? readEntry(input, intervals) : {};
  const survey = readSurveyDesign(input, intervals.weight);
  return { ...intervals, ...entered, weight: survey?.weight ?? intervals.weight, survey, accuracy };
}

/** Some of the rows. The survey's design is the whole sample's, so it is left behind. */
export function partOf(sample: CurveSample, rows: ArrayLike<number>): CurveSample {
  const { left, right, weight, entry, origin, closed, accuracy } = sample;
  return {
    left: pick(left, rows),
    right: pick(right, rows),
    weight: pick(weight, rows),
    entry: entry && pick(entry, rows),
    origin,
    closed,
    accuracy,
  };
}

/** Equal rows as one, with their total weight. */
export function merged(sample: CurveSample): CurveSample {
  const { left, right, entry, weight } = sample;
  const { rows, totals } = pooledRows(
    weight,
    (row) => `${entry?.[row]} ${left[row]} ${right[row]}`,
  );
  return { ...partOf(sample, rows), weight: totals };
}

/** Says if, after `given` and before the risk set is at its largest, too few are in it. */
export function thinRiskWarnings({ entry, left, right, weight }: CurveSample, given = 0): string[] {
  if (!entry) return [];
  const exit = right.map((time, i) => (time < Infinity ? time : Math.max(left[i], entry[i])));
  const leaving = order(exit);
  let [atRisk, largest, gone, thinUntil, filled] = [0, 0, 0, 0, 0];
  for (const i of order(entry)) {
    for (; exit[leaving[gone]] <= entry[i]; gone++) atRisk -= weight[leaving[gone]];
    if (atRisk < THIN) thinUntil = entry[i];
    atRisk += weight[i];
    if (atRisk > largest) [largest, filled] = [atRisk, thinUntil];
  }
  if (filled <= given) return [];
  const time = formatValue(filled);
  return [
    `Just before ${time} fewer than ${THIN} subjects are at risk, so the curve can collapse there, or miss earlier events. Set given: ${time} for the curve of those who are free of the event then.`,
  ];
}
