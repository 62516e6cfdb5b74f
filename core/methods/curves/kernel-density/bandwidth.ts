// The cross-validated bandwidth (Duchesne and Stafford 2001, section 5) maximises the mean, over
// the innermost intervals J, of log(integral over J of f), with f refitted without the rows that
// make J.
import type { Intervals } from "../../../data/shapes/ends.ts";
import { innermostIntervals } from "../../../npmle/innermost.ts";
import { clamp } from "../../../numeric/math.ts";
import {
  type GaussianMixture,
  logProbability,
} from "../../../numeric/probability/gaussian-mixture.ts";
import { weightedMoments } from "../../../numeric/probability/moments.ts";
import { sum, tabulate } from "../../../numeric/vectors.ts";
import { refuse } from "../../../results/errors.ts";
import { sums } from "../../../rounds/folds.ts";
import { type Rounds, replicates } from "../../../rounds/rounds.ts";
import { type PLACEMENTS, iterate, placedNpmle } from "./fit.ts";
import { KernelGrid } from "./grid.ts";

const CANDIDATES = 16;
/** Coarser than the final fit's grid: it moves the score by about 1e-4. */
const RESOLUTION = 10;

export interface Search {
  candidates: number[];
  folds: number;
  model: "iterated" | keyof typeof PLACEMENTS;
  iterations: number;
}

export const OWN_BANDWIDTH = "Give `bandwidth` as a number.";

/**
 * From 0.15 to 1 standard deviation of the bounded rows' midpoints; from less in samples of over
 * 400.
 */
export function defaultCandidates({ left, right, weight }: Intervals): number[] {
  const middle = left.map((start, row) => (start + right[row]) / 2);
  const finiteEnd = left.map((start, row) => (start > -Infinity ? start : right[row]));
  const spread = standardDeviation(middle, weight) || standardDeviation(finiteEnd, weight);
  if (!(spread > 0)) refuse("The times do not vary, so they suggest no bandwidth.", OWN_BANDWIDTH);
  const least = clamp(3 / Math.sqrt(sum(weight)), 0.03, 0.15);
  return Array.from(
    { length: CANDIDATES },
    (_, i) => spread * (least + ((1 - least) * i) / (CANDIDATES - 1)),
  );
}

function standardDeviation(all: Float64Array, weights: Float64Array): number {
  const [values, weight] = [all, weights].map((each) =>
    each.filter((_, row) => Number.isFinite(all[row])),
  );
  if (values.every((value) => value === values[0])) return 0;
  const n = sum(weight);
  return Math.sqrt(weightedMoments(values, weight).variance * (n > 1 ? n / (n - 1) : 1));
}

/**
 * For each candidate, the mean over the innermost intervals of the log probability that each gets
 * from a fit without the rows that contain it and no other. Where that takes more than `folds`
 * refits, intervals far apart share one. NaN if some refit did not converge.
 */
export function crossValidation(
  sample: Intervals,
  { candidates, folds, model, iterations }: Search,
): Rounds<number[]> {
  const cells = innermostIntervals(sample);
  const { first, end, from, to } = cells;
  const scored = Array.from(from.keys()).filter(
    (cell) => model === "iterated" || to[cell] - from[cell] < Infinity,
  );
  if (cells.cells < 2 || scored.length === 0)
    refuse("The intervals overlap too much for cross-validation.", OWN_BANDWIDTH);

  // Fold 0 leaves nothing out.
  const owned = new Set(first.filter((cell, row) => end[row] === cell + 1));
  const foldOf = new Int32Array(cells.cells);
  scored
    .filter((cell) => owned.has(cell))
    .forEach((cell, rank) => (foldOf[cell] = 1 + (rank % folds)));
  const used = [...new Set(scored.map((cell) => foldOf[cell]))];
  const grids: KernelGrid[] = [];

  const refits = (weight: Float64Array): GaussianMixture[] | undefined => {
    if (model !== "iterated") {
      const placed = placedNpmle(cells, weight, model);
      return placed.converged
        ? candidates.map((bandwidth) => ({ ...placed, bandwidth }))
        : undefined;
    }
    return candidates.map((bandwidth, i) => {
      const grid = (grids[i] ??= new KernelGrid(sample, bandwidth, RESOLUTION));
      return grid.mixture(iterate(grid, { ...sample, weight }, { iterations }).masses);
    });
  };
  const score = (fold: number): Float64Array => {
    const isLeftOut = (row: number): boolean =>
      fold > 0 && end[row] === first[row] + 1 && foldOf[first[row]] === fold;
    const mixtures = refits(sample.weight.map((value, row) => (isLeftOut(row) ? 0 : value)));
    const own = scored.filter((cell) => foldOf[cell] === fold);
    return tabulate(candidates.length, (i) =>
      mixtures ? sum(own.map((cell) => logProbability(mixtures[i], from[cell], to[cell]))) : NaN,
    );
  };
  return replicates(
    used.length,
    (_, index) => score(used[index]),
    sums((totals) => Array.from(totals, (total) => total / scored.length)),
    { blockSize: 10 },
  );
}
