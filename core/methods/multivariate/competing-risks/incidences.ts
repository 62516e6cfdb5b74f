// Each cause's cumulative incidence as a step function, for any weights on the rows: the joint
// maximum of cause-solvers.ts, or each cause's own isotonic regression, the naive estimate
// (Groeneboom and Jongbloed 2014, section 5.1).
import type { CauseIntervals } from "../../../data/shapes/causes.ts";
import { singleVisits } from "../../../data/shapes/current-status.ts";
import { innermostIntervals } from "../../../npmle/innermost.ts";
import { type NpmleFit, solveNpmle } from "../../../npmle/solver.ts";
import type { StepCdf } from "../../../npmle/step-cdf.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { pick, tailSums } from "../../../numeric/vectors.ts";
import { refuse } from "../../../results/errors.ts";
import { CauseCells } from "./cause-cells.ts";
import {
  type CauseSolver,
  TOLERANCE,
  byConvexMinorant,
  byMinorantFirst,
  bySelfConsistency,
  bySupportReduction,
} from "./cause-solvers.ts";
import { hazardEm, tabulator } from "./cause-table.ts";

/**
 * Every exact time is in the support, and support reduction takes the cube of the support's size.
 */
const MOST_EXACT = 100;
/** Support reduction also takes the rows times the square of the support, which grows with them. */
const MOST_ROWS = 1000;

export interface Incidences extends Partial<NpmleFit> {
  /** One for each cause. */
  curves: StepCdf[];
  converged: boolean;
}

/** `start` is the `mass` of a fit to the same rows. */
export type IncidenceFitter = (weight: Float64Array, start?: Float64Array) => Incidences;

export const ALGORITHMS = {
  auto({ left, right }) {
    const exact = new Set(left.filter((time, row) => time === right[row]));
    if (exact.size > MOST_EXACT) return byConvexMinorant;
    return left.length > MOST_ROWS ? byMinorantFirst : bySupportReduction;
  },
  "support-reduction": () => bySupportReduction,
  icm: () => byConvexMinorant,
  em: () => bySelfConsistency,
  "hazard-em": byHazardEm,
} satisfies Record<string, (sample: CauseIntervals) => CauseSolver>;

export function jointFitter(
  sample: CauseIntervals,
  algorithm: keyof typeof ALGORITHMS,
  maxIterations?: number,
): IncidenceFitter {
  const cells = new CauseCells(sample);
  const solve = ALGORITHMS[algorithm](sample);
  const isRightCensored =
    !sample.closed &&
    sample.left.every((time, row) => time === sample.right[row] || sample.cause[row] < 0);
  const closedForm =
    algorithm === "auto" && isRightCensored ? aalenJohansen(sample, cells) : undefined;
  return (weight, start) => {
    const fit = closedForm
      ? byConvexMinorant(cells, weight, { maxIterations, start: closedForm(weight) })
      : solve(cells, weight, { maxIterations, start });
    const ends = cells.moveRight(fit.mass, weight);
    const curves = cells.blocks.map(({ from, offset }, own) =>
      curveOf({ from, to: ends[own] }, fit.mass.subarray(offset), sample.origin),
    );
    return { ...fit, curves };
  };
}

/**
 * Each cause alone, for current status data, where another cause's event says that this one's had
 * not happened.
 */
export function naiveFitter(sample: CauseIntervals): IncidenceFitter {
  const { cause, causes, origin } = sample;
  const seen = singleVisits(sample)!;
  const coverages = causes.map((_, own) =>
    innermostIntervals({
      left: seen.map((time, row) => (cause[row] === own ? -Infinity : time)),
      right: seen.map((time, row) => (cause[row] === own ? time : Infinity)),
    }),
  );
  return (weight) => {
    const fits = coverages.map((cells) => solveNpmle(cells, weight));
    const curves = fits.map(({ mass }, own) => curveOf(coverages[own], mass, origin));
    return { curves, converged: fits.every((fit) => fit.converged) };
  };
}

function curveOf(
  { from, to }: { from: Float64Array; to: Float64Array },
  mass: Float64Array,
  origin: number,
): StepCdf {
  const curve: StepCdf = { from: [], to: [], mass: [], cdf: [] };
  for (let cell = 0, total = 0; cell < to.length; cell++) {
    if (!(mass[cell] > 0) || to[cell] === Infinity) continue;
    curve.from.push(Math.max(from[cell], origin));
    curve.to.push(to[cell]);
    curve.mass.push(mass[cell]);
    curve.cdf.push(Math.min((total += mass[cell]), 1));
  }
  return curve;
}

/**
 * With exact and right-censored times alone the maximum has a closed form (Aalen and Johansen
 * 1978).
 */
function aalenJohansen(
  { left, cause }: CauseIntervals,
  cells: CauseCells,
): (weight: Float64Array) => Float64Array {
  const rows = [...left.keys()].sort((a, b) =>
    left[a] === left[b] ? cause[b] - cause[a] : left[a] - left[b],
  );
  const cellOf = (row: number): number =>
    cells.blocks[cause[row]].offset + countAtMost(cells.blocks[cause[row]].to, left[row]) - 1;
  return (weight) => {
    const mass = new Float64Array(cells.beyond + 1);
    const later = tailSums(pick(weight, rows));
    // Each censored subject hands its mass on to those still at risk.
    let each = 1;
    rows.forEach((row, i) => {
      if (cause[row] >= 0) mass[cellOf(row)] += each * weight[row];
      else if (later[i + 1] > 0) each *= later[i] / later[i + 1];
      else mass[cells.beyond] += each * weight[row];
    });
    return mass;
  };
}

function byHazardEm(sample: CauseIntervals): CauseSolver {
  const tableOf = tabulator(sample);
  if (!tableOf) {
    refuse("The hazard EM needs current status data.", "Leave `algorithm` out.");
  }
  return (cells, weight, { maxIterations = 100_000 }) => {
    const table = tableOf(weight);
    const { masses, beyond, iterations } = hazardEm(table, TOLERANCE / 10, maxIterations);
    // Mass outside a cause's cells tends to 0, or counts just as it would in the next cell.
    const start = new Float64Array(cells.beyond + 1).fill(beyond, cells.beyond);
    cells.blocks.forEach((block, own) =>
      table.time.forEach((time, i) => {
        const atMost = countAtMost(block.to, time);
        const cell = block.to[atMost - 1] === time ? atMost - 1 : atMost;
        start[cell < block.cells ? block.offset + cell : cells.beyond] += masses[own][i];
      }),
    );
    return { ...bySelfConsistency(cells, weight, { start, maxIterations: 0 }), iterations };
  };
}
