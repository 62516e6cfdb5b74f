// Likelihood ratio limits for the distribution function: the values s for which
//
//   2 [l(NPMLE) - l(the best fit with F(t) = s)] <= cutoff
//
// (Goodall 2007, section 2.2.2). The thesis keeps the mass of that fit on the innermost intervals.
// But the best fit may need mass at t itself, as where t lies between two rounds of visits (Sen and
// Banerjee 2007).
import { type Npmle, type Pointwise, type Side, cellsBefore } from "../../../npmle/pointwise.ts";
import { type FittedRows, largestMass } from "../../../npmle/profile.ts";
import { mergeRows } from "../../../npmle/solver.ts";

/**
 * With `innermostOnly`, the thesis's limits. Those would have no width before the first innermost
 * interval and after the last, so there they too may put mass at the time.
 */
export function profileLimits(npmle: Npmle, cutoff: number, innermostOnly = false): Pointwise {
  return {
    limit(time, side, threshold) {
      const before = cellsBefore(npmle.cells, time, side, npmle.sample.closed);
      const onward = side === "upper";
      const { cells, from, to } = npmle.cells;
      const beyond = before === (onward ? 0 : cells);
      const inCell = onward ? to[before - 1] >= time : from[before] <= time;
      const added = beyond || !(innermostOnly || inCell);
      const fitted = added ? withCellAt(npmle, time, side, before) : npmle;
      if (onward) return largestMass(fitted, [0, before + Number(added)], cutoff, threshold);
      const complement = threshold === undefined ? undefined : 1 - threshold;
      return 1 - largestMass(fitted, [before, fitted.rows.cells], cutoff, complement);
    },
  };
}

/** Adds an empty cell at the place `before`: at the time for an upper limit, else just after it. */
function withCellAt(
  { sample, cells, mass, loglik }: Npmle,
  time: number,
  side: Side,
  before: number,
): FittedRows {
  const { left, right, weight, closed } = sample;
  const onward = side === "upper";
  const startsBy = (row: number): boolean =>
    left[row] < time || ((closed || !onward) && left[row] === time);
  const reaches = (row: number): boolean => right[row] > time || (onward && right[row] === time);
  const widened = {
    cells: cells.cells + 1,
    first: cells.first.map((cell, row) => (startsBy(row) ? cell : cell + 1)),
    end: cells.end.map((cell, row) => (reaches(row) ? cell + 1 : cell)),
  };
  const masses = new Float64Array(widened.cells);
  masses.set(mass.subarray(0, before));
  masses.set(mass.subarray(before), before + 1);
  return { rows: mergeRows(widened, weight), mass: masses, loglik };
}
