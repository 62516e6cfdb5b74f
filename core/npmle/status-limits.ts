// Likelihood ratio limits from current status data: the values s for which
//
//   2 [l(NPMLE) - l(the best fit with F(t) = s)] <= cutoff
//
// (Banerjee and Wellner 2001; Groeneboom and Jongbloed 2014, section 9.5).
import type { CurrentStatus } from "../data/shapes/current-status.ts";
import { Pava } from "../numeric/isotonic/pava.ts";
import { log, log1p, square } from "../numeric/math.ts";
import { findRoot } from "../numeric/optimise/roots.ts";
import { criticalValue } from "../numeric/probability/distributions.ts";
import { monotoneRatioCritical } from "../numeric/probability/limit-laws.ts";
import { countAtMost } from "../numeric/sort.ts";
import { sum } from "../numeric/vectors.ts";
import type { Pointwise } from "./pointwise.ts";

/** Fewer subjects at a time than this are too few for a normal approximation. */
export const FEWEST_AT_A_TIME = 10;

export function hasCommonVisits({ total }: Pick<CurrentStatus, "total">): boolean {
  return sum(total) >= FEWEST_AT_A_TIME * total.length;
}

/** The chi-square cut-off if many subjects share each visit, and else Banerjee and Wellner's. */
export function ratioCutoff(sample: CurrentStatus, level: number): number {
  return hasCommonVisits(sample) ? square(criticalValue(level)) : monotoneRatioCritical(level);
}

/** Subjects who share one level of an isotonic fit. */
interface Block {
  positive: number;
  total: number;
}

/** What is known of a block's level: how its likelihood falls, and how large a limit can be. */
interface Likelihood {
  /** How far a block's log-likelihood at `value` lies below that at its own level. */
  loss(block: Block, value: number): number;
  largest: number;
}

/**
 * Under F(t) = value, the fit is the separate fits before and after t, cut off at that value. Only
 * the level that t lies in needs fitting again.
 */
export function statusLimits(
  { time: times, positive, total }: CurrentStatus,
  cutoff: number,
  { loss, largest }: Likelihood = { loss: binomialLoss, largest: 1 },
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
      const edge = side === "lower" ? 0 : largest;
      return findRoot(excess, split === 0 ? 0 : share(levels[level]), edge) ?? edge;
    },
  };
}

function share({ positive, total }: Block): number {
  return positive / total;
}

/** The same for a rising rate, with events as `positive` and time at risk as `total` (Banerjee 2008). */
export function risingRateLimits(counts: CurrentStatus, cutoff: number): Pointwise {
  // Far above any limit that the data bound.
  const largest = (1e4 * (cutoff + sum(counts.positive))) / sum(counts.total);
  const { limit } = statusLimits(counts, cutoff, { loss: poissonLoss, largest });
  return {
    limit(time, side) {
      const found = limit(time, side);
      return found === largest ? Infinity : found;
    },
  };
}

function poissonLoss(block: Block, value: number): number {
  const { positive, total } = block;
  return (positive > 0 ? positive * log(share(block) / value) : 0) - positive + value * total;
}

function binomialLoss(block: Block, value: number): number {
  const negative = block.total - block.positive;
  const ofPositives = block.positive > 0 ? block.positive * log(share(block) / value) : 0;
  return (
    ofPositives + (negative > 0 ? negative * (log(negative / block.total) - log1p(-value)) : 0)
  );
}
