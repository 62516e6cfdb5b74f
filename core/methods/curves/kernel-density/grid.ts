// The iteration of Duchesne and Stafford (2001), equation 1, on an even grid. Integrands are taken
// as linear between nodes, so a row costs the same however long its interval is, and the grid does
// not grow with the rows.
// This quadrature is our own.
import type { IntervalEnds } from "../../../npmle/innermost.ts";
import { clamp } from "../../../numeric/math.ts";
import { normalDensity } from "../../../numeric/probability/distributions.ts";
import {
  GAUSSIAN_REACH,
  type GaussianMixture,
} from "../../../numeric/probability/gaussian-mixture.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { finiteRange, tabulate } from "../../../numeric/vectors.ts";
import { refuse } from "../../../results/errors.ts";
import { formatValue } from "../../../text.ts";

/** An open interval is followed this many bandwidths beyond the last finite end. */
const MARGIN = 4;
const MOST_NODES = 40_000;
const LEAST_RESOLUTION = 4;
/**
 * Below this probability a row is summed cell by cell, as a difference of running sums would
 * cancel.
 */
const THIN = 1e-6;

/** Shares out each row's `weight` over the nodes, in proportion to `density` on its interval. */
export type Sharing = (density: Float64Array, weight: Float64Array) => Float64Array;

export class KernelGrid {
  readonly nodes: Float64Array;
  /** The rows' ends, counted in nodes. */
  private readonly from: Float64Array;
  private readonly to: Float64Array;
  private readonly kernel: Float64Array;

  /**
   * `resolution` is the number of nodes to a bandwidth; the relative error is about a tenth of its
   * inverse square.
   */
  constructor(
    private readonly ends: IntervalEnds,
    readonly bandwidth: number,
    resolution: number,
  ) {
    const { left, right } = ends;
    const [least, largest] = finiteRange(left, right);
    const [before, after] = [
      left.includes(-Infinity) ? MARGIN : 0,
      right.includes(Infinity) ? MARGIN : 0,
    ];
    const length = before + (largest - least) / bandwidth + after;
    const fineness = Math.min(resolution, Math.floor(MOST_NODES / length));
    if (fineness < LEAST_RESOLUTION)
      refuse(
        `A bandwidth of ${formatValue(bandwidth)} is too small for times from ${formatValue(least)} to ${formatValue(largest)}.`,
        "Give a larger `bandwidth`, look for a stray time, or take logarithms of the times.",
      );
    const place = (time: number): number =>
      clamp(before + (time - least) / bandwidth, 0, length) * fineness;
    this.nodes = tabulate(
      Math.floor(length * fineness) + 2,
      (node) => least + (node / fineness - before) * bandwidth,
    );
    [this.from, this.to] = [left.map(place), right.map(place)];
    this.kernel = tabulate(
      GAUSSIAN_REACH * fineness + 1,
      (lag) => normalDensity(lag / fineness) / fineness,
    );
  }

  /** A function on the nodes, from one on [0, 1] stretched over the rows' range. */
  stretched(shape: (share: number) => number): Float64Array {
    const length = finiteRange(this.to)[1] || 1;
    return tabulate(this.nodes.length, (node) => shape(Math.min(1, node / length)));
  }

  mixture(masses: Float64Array): GaussianMixture {
    return { centres: this.nodes, masses, bandwidth: this.bandwidth };
  }

  /** The smoothed masses at the nodes, as a probability per cell. */
  smooth(masses: Float64Array): Float64Array {
    const { kernel } = this;
    const density = new Float64Array(masses.length);
    for (let node = 0; node < masses.length; node++) {
      const mass = masses[node];
      if (mass === 0) continue;
      const [below, above] = [
        Math.min(kernel.length, node + 1),
        Math.min(kernel.length, masses.length - node),
      ];
      for (let lag = 1; lag < below; lag++) density[node - lag] += mass * kernel[lag];
      for (let lag = 0; lag < above; lag++) density[node + lag] += mass * kernel[lag];
    }
    return density;
  }

  readonly quadrature: Sharing = (density, weight) => {
    const size = density.length;
    const [masses, running, change, opened] = [0, 1, 2, 3].map(() => new Float64Array(size));
    for (let node = 1; node < size; node++)
      running[node] = running[node - 1] + (density[node - 1] + density[node]) / 2;
    const integral = (cell: number, start: number, end: number): number =>
      (end - start) * interpolate(density, cell, (start + end) / 2);
    const addPiece = (cell: number, start: number, end: number, factor: number): void => {
      const upper = (start + end) / 2 - cell;
      masses[cell] += factor * (end - start) * (1 - upper) * density[cell];
      masses[cell + 1] += factor * (end - start) * upper * density[cell + 1];
    };

    for (let row = 0; row < weight.length; row++) {
      if (weight[row] === 0) continue;
      const from = this.from[row];
      const to = this.to[row];
      const first = Math.floor(from);
      const last = Math.floor(to);
      if (first === last) {
        addPoint(masses, (from + to) / 2, weight[row]);
        continue;
      }
      const edges = integral(first, from, first + 1) + integral(last, last, to);
      let probability = edges + (running[last] - running[first + 1]);
      const isThin = probability < THIN * running[size - 1];
      if (isThin) {
        probability = edges;
        for (let cell = first + 1; cell < last; cell++)
          probability += integral(cell, cell, cell + 1);
      }
      if (probability === 0) {
        addPoint(masses, this.lastResort(row), weight[row]);
        continue;
      }
      const factor = weight[row] / probability;
      addPiece(first, from, first + 1, factor);
      addPiece(last, last, to, factor);
      if (isThin) {
        for (let cell = first + 1; cell < last; cell++) addPiece(cell, cell, cell + 1, factor);
      } else {
        change[first + 1] += factor;
        change[last] -= factor;
        opened[first + 1]++;
        opened[last]--;
      }
    }
    for (let cell = 0, factor = 0, covering = 0; cell < size - 1; cell++) {
      covering += opened[cell];
      // Rounding would leave a trace where no row reaches, which a row in a thin tail would then
      // magnify.
      factor = covering > 0 ? factor + change[cell] : 0;
      if (factor > 0) addPiece(cell, cell, cell + 1, factor);
    }
    return masses;
  };

  /** Importance sampling (section 4), with fresh uniform draws on each interval at each call. */
  sampling(random: Random, draws: number): Sharing {
    const [places, importance] = [new Float64Array(draws), new Float64Array(draws)];
    return (density, weight) => {
      const masses = new Float64Array(density.length);
      for (let row = 0; row < weight.length; row++) {
        if (weight[row] === 0) continue;
        let total = 0;
        for (let k = 0; k < draws; k++) {
          places[k] = Math.min(this.to[row], random.uniform(this.from[row], this.to[row]));
          total += importance[k] = interpolate(density, Math.floor(places[k]), places[k]);
        }
        if (total === 0) addPoint(masses, this.lastResort(row), weight[row]);
        else
          for (let k = 0; k < draws; k++)
            addPoint(masses, places[k], (weight[row] * importance[k]) / total);
      }
      return masses;
    };
  }

  /**
   * Where a row beyond the kernel's reach goes. A Gaussian tail piles up at the near end of an open
   * interval.
   */
  private lastResort(row: number): number {
    if (this.ends.right[row] === Infinity) return this.from[row];
    return this.ends.left[row] === -Infinity ? this.to[row] : (this.from[row] + this.to[row]) / 2;
  }
}

function interpolate(values: Float64Array, cell: number, place: number): number {
  return values[cell] + (place - cell) * (values[cell + 1] - values[cell]);
}

function addPoint(masses: Float64Array, place: number, mass: number): void {
  const cell = Math.floor(place);
  masses[cell] += mass * (cell + 1 - place);
  masses[cell + 1] += mass * (place - cell);
}
