// Limits F(t) -+ z se, where se^2 is the entry of t in the inverse of the observed information
// (Goodall 2007, section 2.2.2).
import { cached } from "../../../collections.ts";
import { SHARES, waldLimits } from "../../../inference/limits.ts";
import { denseLaplacian, preciseLaplacian } from "../../../npmle/information.ts";
import { type Coverage, onSupport, rowProbabilities } from "../../../npmle/innermost.ts";
import { type Npmle, type Pointwise, cellsBefore } from "../../../npmle/pointwise.ts";
import { square } from "../../../numeric/math.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { pick, sum } from "../../../numeric/vectors.ts";

const MOST_DENSE = 200;

/**
 * The parameters are the masses of the support intervals (Wald-2), or with `everyCell` of all
 * innermost intervals (Wald-1).
 */
export function informationLimits(
  { sample, rows, cells, mass }: Npmle,
  level: number,
  everyCell: boolean,
): Pointwise {
  const free = onSupport(rows, everyCell ? mass.map(() => 1) : mass);
  const ends = { from: pick(cells.from, free.support), to: pick(cells.to, free.support) };
  const masses = pick(mass, free.support);
  const probability = rowProbabilities(rows, mass);
  const solve = informationSolver(
    free,
    rows.weight.map((weight, row) => weight / square(probability[row])),
  );

  const known = new Map([0, free.cells].map((boundary) => [boundary, 0]));
  const seAt = (boundary: number): number =>
    cached(known, boundary, () => Math.sqrt(solve(boundary)));
  return {
    se: (time) => seAt(countAtMost(ends.to, time)),
    limit(time, side) {
      const boundary = cellsBefore(ends, time, side, sample.closed);
      const estimate = boundary === free.cells ? 1 : sum(masses.subarray(0, boundary));
      return waldLimits(estimate, seAt(boundary), level, SHARES)[side];
    },
  };
}

/**
 * Gives the variance of the distribution function at an inner boundary; NaN if the information is
 * singular.
 */
function informationSolver(
  coverage: Coverage,
  rowInformation: Float64Array,
): (boundary: number) => number {
  const { cells } = coverage;
  const solve =
    cells <= MOST_DENSE
      ? denseLaplacian(coverage, rowInformation)
      : preciseLaplacian(coverage, rowInformation);
  return (boundary) =>
    solve?.(new Float64Array(cells + 1).fill(1, boundary, boundary + 1))[boundary] ?? NaN;
}
