// A continuous mark that is seen with the event. Its plain maximum likelihood estimate is
// inconsistent, so the mark is cut into classes, which compete (Groeneboom and Jongbloed 2014,
// section 5.3).
import type { Input } from "../../../data/input.ts";
import { MARK } from "../../../data/roles.ts";
import { readIntervals } from "../../../data/shapes/intervals.ts";
import { clamp, pow } from "../../../numeric/math.ts";
import { pick, sum } from "../../../numeric/vectors.ts";
import { formatValue } from "../../../text.ts";
import type { DelayedIntervals } from "./sample.ts";

export interface MarkedIntervals extends DelayedIntervals {
  /** The upper end of each class. */
  cuts?: number[];
}

/**
 * Without `pieces`, there are events^(1/5) classes, rounded up and at least 2, of about equally
 * many events.
 */
export function readMarks(input: Input, pieces?: number[]): MarkedIntervals {
  const intervals = readIntervals(input, { oneEvent: false });
  const { right, weight } = intervals;
  const mark = input.numbers(MARK, Infinity);
  input.require(
    MARK,
    (row) => right[row] === Infinity || mark[row] < Infinity,
    () => "The row has an event, but no mark.",
    "Fill it in.",
  );
  const events = [...right.keys()]
    .filter((row) => right[row] < Infinity)
    .sort((a, b) => mark[a] - mark[b]);
  if (events.length === 0)
    input.fail(
      "No row has an event, so there is no mark to estimate.",
      "Check the outcome's coding.",
    );

  const inner = pieces ?? quantileCuts(pick(mark, events), pick(weight, events));
  const cuts = [...new Set(inner)]
    .filter((cut) => pieces || cut < mark[events.at(-1)!])
    .sort((a, b) => a - b);
  cuts.push(Infinity);
  const causes = cuts.map(
    (cut, k) => `mark in (${formatValue(cuts[k - 1] ?? -Infinity)}, ${formatValue(cut)}]`,
  );
  return {
    ...intervals,
    cuts,
    causes:
      new Set(causes).size < causes.length ? causes.map((_, k) => `mark class ${k + 1}`) : causes,
    cause: Int32Array.from(mark, (value, row) =>
      right[row] < Infinity ? cuts.findIndex((cut) => value <= cut) : -1,
    ),
  };
}

function quantileCuts(sorted: Float64Array, weight: Float64Array): number[] {
  const total = sum(weight);
  const classes = clamp(Math.ceil(pow(total, 1 / 5) - 1e-9), 2, 50);
  const cuts: number[] = [];
  for (let i = 0, passed = 0; i < sorted.length; i++) {
    passed += weight[i];
    while (cuts.length < classes - 1 && passed * classes >= total * (cuts.length + 1))
      cuts.push(sorted[i]);
  }
  return cuts;
}
