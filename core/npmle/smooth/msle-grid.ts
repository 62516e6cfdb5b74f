// Maximum smoothed likelihood: smooth the data over a grid of cells, then maximise the likelihood
// of what results. For current status data, with g the smoothed visits and h the smoothed
// positives, F is the isotonic regression of h / g with weights g (Groeneboom 2012, equations 2.2
// to 2.6; Groeneboom and Jongbloed 2014, section 8.5). For intervals it is the NPMLE of all pairs
// of grid points, weighted by the smoothed ends (the book's sections 8.6 and 11.5).
import type { Band } from "../../numeric/linear/banded.ts";
import { clamp } from "../../numeric/math.ts";
import { BoundaryKernel, type Support } from "../../numeric/smoothing/kernel.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { sum, tabulate } from "../../numeric/vectors.ts";
import { runKernel } from "../../numeric/wasm.ts";
import { refuse } from "../../results/errors.ts";
import { formatValue } from "../../text.ts";
import type { Coverage, IntervalEnds } from "../innermost.ts";
import { type NpmleFit, solveNpmle } from "../solver.ts";

/** How fine a grid is: its least and most cells, and how many a bandwidth must span. */
export interface Resolution {
  least: number;
  most: number;
  perBandwidth: number;
}

export const STATUS_RESOLUTION: Resolution = { least: 100, most: 5000, perBandwidth: 8 };

/** Equal cells across the support. A curve is known at their midpoints. */
export class CellGrid {
  readonly cells: number;
  readonly width: number;

  constructor(
    readonly support: Support,
    bandwidth: number,
    { least, most, perBandwidth }: Resolution,
  ) {
    const length = support[1] - support[0];
    this.cells = Math.max(least, Math.ceil((perBandwidth * length) / bandwidth - 1e-9));
    this.width = length / this.cells;
    if (this.cells <= most) return;
    refuse(
      `The bandwidth ${formatValue(bandwidth)} is too small for a support of length ${formatValue(length)}.`,
      `Set one of at least ${formatValue((perBandwidth * length) / most)}.`,
    );
  }

  midpoint(cell: number): number {
    return this.support[0] + (cell + 0.5) * this.width;
  }

  /** Linear between midpoints, and flat beyond the first and the last. */
  interpolate(values: Float64Array, time: number): number {
    const position = clamp((time - this.support[0]) / this.width - 0.5, 0, values.length - 1);
    const cell = Math.min(Math.floor(position), values.length - 2);
    return values[cell] + (position - cell) * (values[cell + 1] - values[cell]);
  }

  /** The slopes between midpoints, interpolated likewise. */
  slope(values: Float64Array, time: number): number {
    const [half, last] = [this.width / 2, this.midpoint(this.cells - 1)];
    const centre = clamp(time, this.midpoint(0) + half, last - half);
    return (
      (this.interpolate(values, centre + half) - this.interpolate(values, centre - half)) /
      this.width
    );
  }
}

/**
 * One band a cell, which turns counts at these sorted times into subjects in that cell. They start
 * at column `offset`.
 */
export function smoothingBands(
  grid: CellGrid,
  time: Float64Array,
  bandwidth: number,
  offset = 0,
): Band[] {
  return Array.from({ length: grid.cells }, (_, cell) => {
    const t = grid.midpoint(cell);
    const first = countAtMost(time, t - bandwidth);
    const fill = (entries: Float64Array): void => {
      const kernel = new BoundaryKernel(t, bandwidth, grid.support);
      for (let k = 0; k < entries.length; k++)
        entries[k] = (kernel.value((t - time[first + k]) / bandwidth) * grid.width) / bandwidth;
    };
    return { first: offset + first, end: offset + countAtMost(time, t + bandwidth), fill };
  });
}

/**
 * The boundary kernel can make a smoothed count negative, and the kernel's far tail can leave mere
 * rounding.
 */
export function clipTotal(subjects: number, n: number): number {
  return subjects > 1e-14 * n ? subjects : 0;
}

/**
 * Intervals whose ends are midpoints of a grid, or open: one for each pair of "knots", where knot 0
 * is the open left end, knot k + 1 the midpoint of cell k, and the last knot the open right end.
 */
export class GridIntervals {
  readonly coverage: Coverage;
  private readonly knots: number;

  constructor(
    private readonly grid: CellGrid,
    private readonly bandwidth: number,
  ) {
    this.knots = grid.cells + 2;
    const pairs = (this.knots * (this.knots - 1)) / 2;
    this.coverage = {
      cells: this.knots - 1,
      first: new Int32Array(pairs),
      end: new Int32Array(pairs),
    };
    for (let end = 1, pair = 0; end < this.knots; end++) {
      for (let first = 0; first < end; first++, pair++) {
        this.coverage.first[pair] = first;
        this.coverage.end[pair] = end;
      }
    }
  }

  /**
   * The weight of each interval, when both ends of every row are smoothed. Ends that pass each
   * other change places, where the book drops them: that would cost short intervals up to half
   * their weight, and censored rows none.
   */
  smooth({ left, right }: IntervalEnds, weight: Float64Array): Float64Array {
    const { grid, bandwidth, knots } = this;
    const square = new Float64Array(knots * knots);
    runKernel(
      "smoothPairs",
      [left, right, weight, ...grid.support, grid.cells, bandwidth],
      [square],
    );
    const smoothed = new Float64Array(this.coverage.first.length);
    for (let end = 1; end < knots; end++) {
      for (let first = 0; first < end; first++)
        smoothed[pairOf(first, end)] = square[end * knots + first] + square[first * knots + end];
      if (end > 1) smoothed[pairOf(end - 2, end)] += square[(end - 1) * (knots + 1)];
    }
    // Weights from the kernel's far tail change nothing, but would slow the fit.
    const negligible = 1e-9 * sum(weight);
    return smoothed.map((subjects) => (subjects > negligible ? subjects : 0));
  }

  /** The distribution function at the midpoints. `near` is one from which to start. */
  fit(smoothed: Float64Array, near?: Float64Array): NpmleFit & { cdf: Float64Array } {
    const { cells } = this.coverage;
    // A little mass everywhere, so that every interval has some.
    const start =
      near && tabulate(cells, (cell) => (near[cell] ?? 1) - (near[cell - 1] ?? 0) + 0.01 / cells);
    const fit = solveNpmle(this.coverage, smoothed, { tolerance: 1e-8, start });
    let total = 0;
    return {
      ...fit,
      cdf: tabulate(this.grid.cells, (cell) => Math.min(1, (total += fit.mass[cell]))),
    };
  }
}

function pairOf(first: number, end: number): number {
  return ((end * (end - 1)) >> 1) + first;
}
