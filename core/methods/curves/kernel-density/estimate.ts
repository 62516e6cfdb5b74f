// The kernel estimates of fit.ts at a given bandwidth, as rows and warnings.
import type { Intervals } from "../../../data/shapes/ends.ts";
import { innermostIntervals } from "../../../npmle/innermost.ts";
import { pow, square } from "../../../numeric/math.ts";
import {
  type GaussianMixture,
  mixtureDensity,
} from "../../../numeric/probability/gaussian-mixture.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { sum } from "../../../numeric/vectors.ts";
import type { Finding } from "../../../results/rows.ts";
import { formatPercent, plural } from "../../../text.ts";
import {
  type Iterations,
  type PLACEMENTS,
  drift,
  iterate,
  lastStep,
  normalised,
  placedNpmle,
  scatterplotSmoother,
} from "./fit.ts";
import { KernelGrid, type Sharing } from "./grid.ts";

export const PAPER_ITERATIONS = 4;
const RESOLUTION = 20;
const FURTHER_STEPS = 8;
const NOTABLE_DRIFT = 0.02;
const MOST_TRACED = 50;

export interface Settings {
  model: "iterated" | keyof typeof PLACEMENTS;
  iterations?: Iterations;
  integration: "quadrature" | "sampling";
  draws: number;
  trace: boolean;
  smootherBandwidth?: number;
}

export interface DensityFit {
  mixture: GaussianMixture;
  /** Mass that lies below the mixture's. */
  below: number;
  rows: Finding[];
  warnings: string[];
  iterations?: number;
  converged: boolean;
}

export function fitDensity(
  sample: Intervals,
  bandwidth: number,
  at: number[],
  settings: Settings,
  random: Random,
): DensityFit {
  if (settings.model !== "iterated") {
    const { below, above, converged, ...placed } = placedNpmle(
      innermostIntervals(sample),
      sample.weight,
      settings.model,
    );
    const warnings =
      below + above > 0
        ? [
            `The density leaves out the ${formatPercent(below + above)} that lies on unbounded intervals.`,
          ]
        : [];
    return { mixture: { ...placed, bandwidth }, below, rows: [], warnings, converged };
  }
  const grid = new KernelGrid(sample, bandwidth, RESOLUTION);
  const sampled = settings.integration === "sampling";
  const share = sampled ? grid.sampling(random, settings.draws) : grid.quadrature;
  const last = iterate(grid, sample, {
    iterations: settings.iterations ?? PAPER_ITERATIONS,
    share,
  });
  const { iterations, converged } = last;
  const unbinned =
    !sampled &&
    (iterations > 1 || sample.left.every((start, row) => sample.right[row] - start < Infinity));

  const warnings = converged
    ? []
    : [`The density was still moving after ${iterations} iterations.`];
  const movement =
    settings.iterations === "converge" ? 0 : drift(grid, sample, last, FURTHER_STEPS);
  if (movement > NOTABLE_DRIFT) {
    warnings.push(
      `After ${plural(iterations, "iteration")} the estimate still depends on its start: ${FURTHER_STEPS} more would move the distribution function by ${formatPercent(movement)}. Raise \`iterations\`, or set it to converge.`,
    );
  }
  return {
    mixture: unbinned
      ? lastStep(grid, sample, last.previous, normalised(sample.weight))
      : grid.mixture(last.masses),
    below: 0,
    rows: settings.trace
      ? startDistances(grid, sample, share, Math.min(iterations, MOST_TRACED), at)
      : [],
    warnings,
    iterations,
    converged,
  };
}

/**
 * Section 6: how far apart two runs are, started from densities shaped as Beta(5, 2) and Beta(2,
 * 5).
 */
function startDistances(
  grid: KernelGrid,
  sample: Intervals,
  share: Sharing,
  iterations: number,
  at: number[],
): Finding[] {
  const [late, early] = [(u: number) => pow(u, 4) * (1 - u), (u: number) => u * pow(1 - u, 4)].map(
    (shape) => {
      const curves: number[][] = [];
      const watch = (masses: Float64Array): void =>
        void curves.push(at.map((x) => mixtureDensity(grid.mixture(masses), x)));
      iterate(grid, sample, { iterations, share, start: grid.stretched(shape), watch });
      return curves;
    },
  );
  return late.map((curve, step) => ({
    term: "start_distance",
    at: step + 1,
    estimate: sum(curve.map((value, i) => square(value - early[step][i]))),
  }));
}

/**
 * The weights come from the covariate's density at its fixed point, unless `iterations` says
 * otherwise.
 */
export function fitSmoother(
  sample: Intervals,
  y: Float64Array,
  bandwidth: number,
  at: number[],
  { iterations = "converge", smootherBandwidth = bandwidth }: Settings,
): { rows: Finding[]; converged: boolean } {
  const grid = new KernelGrid(sample, bandwidth, RESOLUTION);
  const { masses, converged } = iterate(grid, sample, { iterations });
  const own =
    smootherBandwidth === bandwidth ? grid : new KernelGrid(sample, smootherBandwidth, RESOLUTION);
  const density =
    own === grid
      ? grid.smooth(masses)
      : own.nodes.map((x) => mixtureDensity(grid.mixture(masses), x));
  const means = scatterplotSmoother(own, sample, y, density, at);
  return { rows: at.map((x, i) => ({ term: "regression", at: x, estimate: means[i] })), converged };
}
