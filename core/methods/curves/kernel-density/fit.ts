// The iterated kernel estimate (Duchesne and Stafford 2001, equation 1):
//
//   f_j(x) = the mean over rows of E[K_h(x - T) | T in the row's interval],  with T ~ f_(j-1),
//
// and the smoothed NPMLE that it is compared with (section 1).
import type { Intervals } from "../../../data/shapes/ends.ts";
import type { InnermostIntervals } from "../../../npmle/innermost.ts";
import { solveNpmle } from "../../../npmle/solver.ts";
import {
  type GaussianMixture,
  mixtureCdf,
  mixtureDensity,
} from "../../../numeric/probability/gaussian-mixture.ts";
import { order } from "../../../numeric/sort.ts";
import { finiteRange, pick, sum } from "../../../numeric/vectors.ts";
import type { KernelGrid, Sharing } from "./grid.ts";

export type Iterations = number | "converge";

const MOST_ITERATIONS = 2000;
const TOLERANCE = 1e-9;

export interface Iterate {
  /** The density that the last step weighted by, and the masses that it gave. */
  previous: Float64Array;
  masses: Float64Array;
  iterations: number;
  converged: boolean;
}

export interface Steps {
  iterations: Iterations;
  share?: Sharing;
  start?: Float64Array;
  watch?(masses: Float64Array): void;
}

export function normalised(weight: Float64Array): Float64Array {
  const total = sum(weight);
  return weight.map((value) => value / total);
}

/**
 * Section 2. No uniform law fits an open interval, so such rows join at the second step, unless
 * there are no others.
 */
export function iterate(
  grid: KernelGrid,
  { left, right, weight }: Intervals,
  steps: Steps,
): Iterate {
  const { iterations: wanted, share = grid.quadrature } = steps;
  const shares = normalised(weight);
  const bounded = weight.map((value, row) => (right[row] - left[row] < Infinity ? value : 0));
  let previous = steps.start ?? grid.stretched(() => 1);
  let masses = share(previous, sum(bounded) > 0 ? normalised(bounded) : shares);
  for (let iterations = 1; ; iterations++) {
    steps.watch?.(masses);
    if (iterations === wanted) return { previous, masses, iterations, converged: true };
    const density = grid.smooth(masses);
    if (wanted === "converge") {
      const converged = iterations > 1 && hasSettled(previous, density);
      if (converged || iterations === MOST_ITERATIONS)
        return { previous, masses, iterations, converged };
    }
    previous = density;
    masses = share(density, shares);
  }
}

function hasSettled(previous: Float64Array, density: Float64Array): boolean {
  const allowed = TOLERANCE * finiteRange(density)[1];
  return density.every((value, node) => Math.abs(value - previous[node]) < allowed);
}

/** The largest change in the distribution function that so many further steps would make. */
export function drift(
  grid: KernelGrid,
  sample: Intervals,
  { masses }: Iterate,
  steps: number,
): number {
  const shares = normalised(sample.weight);
  let later = masses;
  for (let step = 0; step < steps; step++) later = grid.quadrature(grid.smooth(later), shares);
  const [now, then] = [grid.smooth(masses), grid.smooth(later)];
  let largest = 0;
  for (let node = 0, difference = 0; node < now.length; node++) {
    difference += then[node] - now[node];
    largest = Math.max(largest, Math.abs(difference));
  }
  return largest;
}

/**
 * One step's masses for these shares of the rows. Exact times keep their own places rather than go
 * to the grid.
 */
export function lastStep(
  grid: KernelGrid,
  { left, right }: Intervals,
  density: Float64Array,
  shares: Float64Array,
): GaussianMixture {
  const exact = Array.from(left.keys()).filter((row) => left[row] === right[row]);
  const censored = grid.quadrature(
    density,
    shares.map((share, row) => (left[row] === right[row] ? 0 : share)),
  );
  const [centres, masses] = [
    [...grid.nodes, ...pick(left, exact)],
    [...censored, ...pick(shares, exact)],
  ];
  const sorted = order(centres);
  return {
    centres: pick(centres, sorted),
    masses: pick(masses, sorted),
    bandwidth: grid.bandwidth,
  };
}

/**
 * Section 7: the mean of `y`, each row weighted by its averaged kernel. NaN where every kernel
 * underflows.
 */
export function scatterplotSmoother(
  grid: KernelGrid,
  sample: Intervals,
  y: Float64Array,
  density: Float64Array,
  at: number[],
): number[] {
  const shares = normalised(sample.weight);
  // The grid shares out only amounts that are not negative.
  const [least] = finiteRange(y);
  const denominator = lastStep(grid, sample, density, shares);
  const numerator = lastStep(
    grid,
    sample,
    density,
    shares.map((share, row) => share * (y[row] - least)),
  );
  return at.map((x) => {
    const total = mixtureDensity(denominator, x);
    return total * grid.bandwidth > 1e-290 ? least + mixtureDensity(numerator, x) / total : NaN;
  });
}

export const PLACEMENTS = {
  "npmle-centre": (from: number, to: number) => (from + to) / 2,
  "npmle-right": (_: number, to: number) => to,
};

export interface PlacedMasses extends Omit<GaussianMixture, "bandwidth"> {
  /** The masses of the unbounded support intervals, which have no place. */
  below: number;
  above: number;
  converged: boolean;
}

/** Section 1: the NPMLE, with each mass at one point of its interval. */
export function placedNpmle(
  cells: InnermostIntervals,
  weight: Float64Array,
  placement: keyof typeof PLACEMENTS,
): PlacedMasses {
  const { mass, converged } = solveNpmle(cells, weight);
  const { from, to } = cells;
  const kept = Array.from(mass.keys()).filter(
    (cell) => mass[cell] > 0 && to[cell] - from[cell] < Infinity,
  );
  return {
    centres: Float64Array.from(kept, (cell) => PLACEMENTS[placement](from[cell], to[cell])),
    masses: pick(mass, kept),
    below: from[0] === -Infinity ? mass[0] : 0,
    above: to.at(-1) === Infinity ? mass.at(-1)! : 0,
    converged,
  };
}

export const CURVES = {
  density: (mixture: GaussianMixture, x: number) => mixtureDensity(mixture, x),
  cdf: (mixture: GaussianMixture, x: number, below = 0) =>
    Math.min(1, below + mixtureCdf(mixture, x)),
  survival: (mixture: GaussianMixture, x: number, below = 0) =>
    Math.max(0, 1 - below - mixtureCdf(mixture, x)),
};
