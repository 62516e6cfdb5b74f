// Where a spline baseline has its knots: as in Royston and Parmar (2002), at the extremes and at
// equally spaced quantiles of the events' log times. An event counts at its interval's middle.
import type { Intervals } from "../../data/shapes/ends.ts";
import { weightedQuantiles } from "../../numeric/probability/weighted-quantiles.ts";
import { distinctValues } from "../../numeric/sort.ts";
import { grid, pick } from "../../numeric/vectors.ts";
import { refuse } from "../../results/errors.ts";
import { plural } from "../../text.ts";
import type { Clock } from "../observations/windows.ts";

const INNER_KNOTS = 2;

/** `chosen` is a count of inner knots, or all the knots as times. The result is on the clock. */
export function knotsOf(
  { left, right, weight }: Pick<Intervals, "left" | "right" | "weight">,
  clock: Clock,
  chosen: number | number[] = INNER_KNOTS,
): number[] {
  if (typeof chosen !== "number") return chosen.map(clock.position);
  const shares = [0, ...grid(0, 1, chosen + 1)];
  const events = [...weight.keys()].filter((i) => right[i] < Infinity && weight[i] > 0);
  const middles = Float64Array.from(events, (i) =>
    clock.position(left[i] > 0 ? (left[i] + right[i]) / 2 : right[i]),
  );
  const knots = weightedQuantiles(middles, pick(weight, events), shares);
  if (knots.every((knot, k) => k === 0 || knot > knots[k - 1] + clock.narrow)) return knots;

  // Where visits are on a grid, many events share an interval.
  const visits = distinctValues(left, right).map(clock.position).filter(Number.isFinite);
  if (visits.length < shares.length)
    refuse(
      `A spline with ${plural(chosen, "inner knot")} has ${shares.length} parameters, but the data have ${plural(visits.length, "distinct time")}.`,
      "Lower `knots`, or choose another family.",
    );
  return weightedQuantiles(
    visits,
    visits.map(() => 1),
    shares,
  );
}
