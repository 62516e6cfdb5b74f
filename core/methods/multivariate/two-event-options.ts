// Options of the methods for two events: each axis has its own points and its own support.
import type { Ends } from "../../data/shapes/ends.ts";
import type { TwoEvents } from "../../data/shapes/two-events.ts";
import type { Support } from "../../numeric/smoothing/kernel.ts";
import { finiteRange, grid } from "../../numeric/vectors.ts";
import { at, pointsIn, supportOf } from "../../options/common.ts";
import { refuse } from "../../results/errors.ts";

const MOST_CELLS = 250_000;

/** The `series` of a row that is about one event. */
export const EVENTS = ["first", "second"];

export const surfacePoints = {
  at: at.describe(
    "Times of the first event at which the surface is reported; by default 20 across its range.",
  ),
  at2: at.describe(
    "Times of the second event; by default those of `at` if that is given, else likewise 20.",
  ),
};

/**
 * The axes of the reported surface, by default across `ranges`. With `bounded`, given points must
 * lie in the supports.
 */
export function surfaceAxes(
  { at, at2 = at }: { at?: number[]; at2?: number[] },
  supports: Support[],
  bounded: boolean,
  ranges = supports,
): number[][] {
  const axes = [at, at2].map((given, axis) => {
    if (given === undefined) return grid(...ranges[axis], 20);
    return bounded ? pointsIn(given, supports[axis]) : given;
  });
  if (axes[0].length * axes[1].length <= MOST_CELLS) return axes;
  return refuse(
    `\`at\` and \`at2\` ask for ${axes[0].length * axes[1].length} points; the most is ${MOST_CELLS}.`,
    "Give fewer.",
  );
}

/**
 * Each event's given support; else its range, with the share `overhang` of that added at the end.
 */
export function supportsOf(
  { first, second }: TwoEvents,
  { support, support2 = support }: { support?: Support; support2?: Support },
  overhang = 0,
): Support[] {
  return [first, second].map((ends, axis) => {
    const given = [support, support2][axis];
    if (given) return supportOf(given, ends.left, ends.right);
    const [start, end] = rangeOf(ends);
    return [start, end + (end - start) * overhang];
  });
}

/**
 * From 0, or the least time if negative, to the largest; one unit long if the times span nothing.
 */
function rangeOf({ left, right }: Ends): Support {
  const [start, end] = finiteRange(left, right, [0]);
  const largest = finiteRange(left, right)[1];
  return [start, largest > start ? largest : end > start ? end : start + 1];
}
