// Likelihood ratio limits for the distribution function: the values s for which
//
//   2 [l(NPMLE) - l(the best fit with F(t) = s)] <= cutoff
//
// (Goodall 2007, section 2.2.2; for current status data, Groeneboom and Jongbloed 2014, section
// 9.5).
import type { CurrentStatus } from "../../../data/shapes/current-status.ts";
import { type Npmle, type Pointwise, type Side, cellsBefore } from "../../../npmle/pointwise.ts";
import { type FittedRows, largestMass } from "../../../npmle/profile.ts";
import { mergeRows } from "../../../npmle/solver.ts";
import { Pava } from "../../../numeric/isotonic/pava.ts";
import { log, log1p } from "../../../numeric/math.ts";
import { findRoot } from "../../../numeric/optimise/roots.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { sum } from "../../../numeric/vectors.ts";

/**
 * For any intervals (Goodall 2007). Mass may move to every innermost interval, also those that have
 * none.
 */
export function profileLimits(npmle: Npmle, cutoff: number): Pointwise {
  return {
    limit(time, side, threshold) {
      const before = cellsBefore(npmle.cells, time, side, npmle.sample.closed);
      const onward = side === "upper";
      const beyond = before === (onward ? 0 : npmle.cells.cells);
      const fitted = beyond ? withOuterCell(npmle, time, side) : npmle;
      const { cells } = fitted.rows;
      if (onward) return largestMass(fitted, [0, Math.max(before, 1)], cutoff, threshold);
      return (
        1 -
        largestMass(
          fitted,
          [before, cells],
          cutoff,
          threshold === undefined ? undefined : 1 - threshold,
        )
      );
    },
  };
}

/**
 * Before the first innermost interval and after the last, the thesis's limits have no width, which
 * claims a certainty that the data do not give. So a cell is added there: at the time, or just
 * after it.
 */
function withOuterCell(
  { sample, cells, mass, loglik }: Npmle,
  time: number,
  side: Side,
): FittedRows {
  const { left, right, weight, closed } = sample;
  const widened = { cells: cells.cells + 1, first: cells.first, end: cells.end };
  const masses = new Float64Array(widened.cells);
  if (side === "upper") {
    const holds = (row: number): boolean => left[row] < time || (closed && left[row] === time);
    widened.first = cells.first.map((cell, row) => (holds(row) ? 0 : cell + 1));
    widened.end = cells.end.map((cell) => cell + 1);
    masses.set(mass, 1);
  } else {
    widened.end = cells.end.map((cell, row) => (right[row] > time ? widened.cells : cell));
    masses.set(mass);
  }
  return { rows: mergeRows(widened, weight), mass: masses, loglik };
}

/** Subjects who share one level of an isotonic fit. */
interface Block {
  positive: number;
  total: number;
}

/**
 * For current status data (Banerjee and Wellner 2001). Under F(t) = value, the fit is the separate
 * fits before and after t, cut off at that value. Only the level that t lies in needs fitting
 * again.
 */
export function statusLimits(
  { time: times, positive, total }: CurrentStatus,
  cutoff: number,
): Pointwise {
  const pava = new Pava(times.length);
  const blocksOf = (first: number, end: number): Block[] => {
    const [positives, totals] = [positive.subarray(first, end), total.subarray(first, end)];
    return Array.from({ length: pava.fit(positives, totals).blocks }, (_, block) => ({
      positive: sum(positives.subarray(pava.start[block], pava.start[block + 1])),
      total: sum(totals.subarray(pava.start[block], pava.start[block + 1])),
    }));
  };
  const levels = blocksOf(0, times.length);
  const starts = pava.start.slice(0, levels.length + 1);

  return {
    limit(time, side) {
      const split = countAtMost(times, time);
      const level = Math.max(countAtMost(starts, split - 1) - 1, 0);
      const [earlier, later] = [blocksOf(starts[level], split), blocksOf(split, starts[level + 1])];
      const gainFromSplitting = sum(
        [...earlier, ...later].map((block) => loss(block, share(levels[level]))),
      );
      const before = [...levels.slice(0, level), ...earlier];
      const after = [...later, ...levels.slice(level + 1)];
      const excess = (value: number): number => {
        let fall = -gainFromSplitting;
        for (const block of before) if (share(block) > value) fall += loss(block, value);
        for (const block of after) if (share(block) < value) fall += loss(block, value);
        return 2 * fall - cutoff;
      };
      const edge = side === "lower" ? 0 : 1;
      return findRoot(excess, split === 0 ? 0 : share(levels[level]), edge) ?? edge;
    },
  };
}

function share({ positive, total }: Block): number {
  return positive / total;
}

/** How far a block's log-likelihood at `value` lies below that at its own share. */
function loss(block: Block, value: number): number {
  const negative = block.total - block.positive;
  const ofPositives = block.positive > 0 ? block.positive * log(share(block) / value) : 0;
  return (
    ofPositives + (negative > 0 ? negative * (log(negative / block.total) - log1p(-value)) : 0)
  );
}
