// The joint density of two interval-censored times (Pantoja Galicia 2007, equation 2.89), the fixed
// point of
//
//   f(x) = sum over subjects of w E_f[K(X - x) | X in the subject's rectangle].
//
// Times and bandwidths are in cells of a square mesh, and `values[j * size + k]` belongs to cell j
// of the first event and cell k of the second.
import type { IntervalEnds } from "../../../npmle/innermost.ts";
import { clamp } from "../../../numeric/math.ts";
import { normalDensity } from "../../../numeric/probability/distributions.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { LOCAL_FITS } from "../../../numeric/smoothing/edge.ts";
import { sum, tabulate } from "../../../numeric/vectors.ts";
import { runKernel } from "../../../numeric/wasm.ts";

const MOST_STEPS = 5000;
/** U sampling puts the square of this many points in a rectangle. */
const STRATA = 7;

/** Spreads each subject's share of the weight over its rectangle, in proportion to `density`. */
export type Spreader = (weight: Float64Array, density: Float64Array) => Float64Array;

export const SPREADERS = {
  mesh(events: IntervalEnds[], size: number): Spreader {
    // An exact time takes the cell that holds it.
    const sides = events.flatMap(({ left, right }) =>
      [left, right].map((ends, side) =>
        tabulate(ends.length, (i) =>
          left[i] < right[i] ? ends[i] : clamp(Math.ceil(ends[i]) - 1, 0, size - 1) + side,
        ),
      ),
    );
    return (weight, density) => {
      const mass = new Float64Array(size * size);
      runKernel("spreadRectangles", [...sides, weight, size, density], [mass]);
      return mass;
    };
  },

  /**
   * The points are drawn once, so that the iteration converges, and each is shared between the four
   * nearest centres.
   */
  sampling(events: IntervalEnds[], size: number, random: Random): Spreader {
    const subjects = Array.from(events[0].left, (_, i) => {
      const shares = new Map<number, number>();
      for (const point of uSample(random)) {
        const [across, up] = events.map(({ left, right }, axis) =>
          neighbours(left[i] + point[axis] * (right[i] - left[i]), size),
        );
        for (const [j, a] of across)
          for (const [k, b] of up)
            shares.set(j * size + k, (shares.get(j * size + k) ?? 0) + a * b);
      }
      return { cells: Int32Array.from(shares.keys()), shares: Float64Array.from(shares.values()) };
    });
    return (weight, density) => {
      const [mass, all] = [new Float64Array(size * size), sum(weight)];
      subjects.forEach(({ cells, shares }, i) => {
        if (!(weight[i] > 0)) return;
        let total = 0;
        for (let k = 0; k < cells.length; k++) total += shares[k] * density[cells[k]];
        for (let k = 0; k < cells.length; k++)
          mass[cells[k]] += ((weight[i] / all) * shares[k] * density[cells[k]]) / total;
      });
      return mass;
    };
  },
};

/**
 * Points of the unit square: one in each small square, and one in each thin strip of either axis.
 */
function uSample(random: Random): number[][] {
  const levels = [...Array(STRATA).keys()];
  const permutation = (): number[] => {
    const shuffled = [...levels];
    random.shuffle(shuffled);
    return shuffled;
  };
  const [across, up] = [levels.map(permutation), levels.map(permutation)];
  const place = (square: number, strip: number): number =>
    (square + (strip + random.uniform()) / STRATA) / STRATA;
  return levels.flatMap((a) => levels.map((b) => [place(a, across[a][b]), place(b, up[b][a])]));
}

export function neighbours(time: number, size: number): [cell: number, share: number][] {
  const position = clamp(time - 0.5, 0, size - 1);
  const below = Math.min(Math.floor(position), size - 2);
  return [
    [below, below + 1 - position],
    [below + 1, position - below],
  ];
}

/**
 * By axis, `[source * size + target]`: the kernel, and the kernel times the source's offset in
 * bandwidths.
 */
export interface Kernels {
  size: number;
  bandwidths: number[];
  plain: Float64Array[];
  tilted: Float64Array[];
}

export function kernelsOf(size: number, bandwidths: number[]): Kernels {
  const matrices = (factor: (offset: number) => number): Float64Array[] =>
    bandwidths.map((bandwidth) =>
      tabulate(size * size, (k) => {
        const offset = (Math.floor(k / size) - (k % size)) / bandwidth;
        // Values that are nearly 0 make arithmetic slow.
        return Math.abs(offset) > 20 ? 0 : (factor(offset) * normalDensity(offset)) / bandwidth;
      }),
    );
  return { size, bandwidths, plain: matrices(() => 1), tilted: matrices((offset) => offset) };
}

function convolve(
  mass: Float64Array,
  across: Float64Array,
  up: Float64Array,
  size: number,
): Float64Array {
  const result = new Float64Array(mass.length);
  runKernel("convolve", [mass, across, up, size], [result]);
  return result;
}

export interface FixedPoint {
  /** The subjects' conditional masses, which sum to 1. */
  mass: Float64Array;
  /** Their kernel smooth, the local constant estimate. */
  density: Float64Array;
  iterations: number;
  converged: boolean;
}

/** Equation 2.89. It stops when the masses have moved by less than `tolerance` in all. */
export function fixedPoint(
  spread: Spreader,
  weight: Float64Array,
  { size, plain }: Kernels,
  { start, tolerance = 1e-10 }: { start?: Float64Array; tolerance?: number } = {},
): FixedPoint {
  let density = start ?? new Float64Array(size * size).fill(1);
  let before: Float64Array = new Float64Array(size * size);
  for (let iterations = 1; ; iterations++) {
    const mass = spread(weight, density);
    density = convolve(mass, plain[0], plain[1], size);
    let moved = 0;
    for (let cell = 0; cell < mass.length; cell++) moved += Math.abs(mass[cell] - before[cell]);
    if (!(moved > tolerance) || iterations === MOST_STEPS)
      return { mass, density, iterations, converged: moved <= tolerance };
    before = mass;
  }
}

type LocalFit = (distance: number, meanOffset: number) => number;

/**
 * The kernel estimate times a correction, which gets the cell and the data's mean offset along each
 * axis.
 */
function corrected(
  mass: Float64Array,
  { size, plain, tilted }: Kernels,
  factor: (j: number, k: number, across: number, up: number) => number,
): Float64Array {
  const [across, up] = [
    convolve(mass, tilted[0], plain[1], size),
    convolve(mass, plain[0], tilted[1], size),
  ];
  return convolve(mass, plain[0], plain[1], size).map((value, cell) =>
    value > 0
      ? value * factor(Math.floor(cell / size), cell % size, across[cell] / value, up[cell] / value)
      : 0,
  );
}

export const BOUNDARIES = {
  none: (mass: Float64Array, kernels: Kernels, fit: LocalFit): Float64Array =>
    corrected(mass, kernels, (_j, _k, across, up) => fit(Infinity, across) * fit(Infinity, up)),

  /** Along each axis, for the nearer edge. */
  support(mass: Float64Array, kernels: Kernels, fit: LocalFit): Float64Array {
    const { size, bandwidths } = kernels;
    const along = (axis: number, cell: number, meanOffset: number): number =>
      2 * cell < size
        ? fit((cell + 0.5) / bandwidths[axis], meanOffset)
        : fit((size - cell - 0.5) / bandwidths[axis], -meanOffset);
    return corrected(mass, kernels, (j, k, across, up) => along(0, j, across) * along(1, k, up));
  },

  /**
   * Each side from its own masses. With equal bandwidths the kernel is the same in rotated axes. A
   * cell on the diagonal gives half to each side, and gets the mean of the two.
   */
  diagonal(mass: Float64Array, kernels: Kernels, fit: LocalFit): Float64Array {
    const { size, bandwidths } = kernels;
    const [above, below] = [1, -1].map((side) => {
      const share = (j: number, k: number): number => (1 + side * Math.sign(k - j)) / 2;
      const own = mass.map((value, cell) => value * share(Math.floor(cell / size), cell % size));
      return corrected(own, kernels, (j, k, across, up) => {
        if (share(j, k) === 0) return 0;
        const distance = (Math.abs(k - j) * Math.SQRT1_2) / bandwidths[0];
        // Half a cell's centre of gravity is this far from the diagonal, which bounds how close the
        // data can lie to it.
        const meanOffset = Math.max(
          side * (up - across) * Math.SQRT1_2,
          Math.SQRT1_2 / 3 / bandwidths[0] - distance,
        );
        return (
          share(j, k) * fit(distance, meanOffset) * fit(Infinity, (up + across) * Math.SQRT1_2)
        );
      });
    });
    return above.map((value, cell) => value + below[cell]);
  },
};

export interface DensityChoice {
  model: keyof typeof LOCAL_FITS;
  boundary: keyof typeof BOUNDARIES;
}

/** The correction is made once, after the iteration has converged (equation 2.25). */
export function finalDensity(
  { mass }: FixedPoint,
  kernels: Kernels,
  { model, boundary }: DensityChoice,
): Float64Array {
  return BOUNDARIES[boundary](mass, kernels, LOCAL_FITS[model]);
}
