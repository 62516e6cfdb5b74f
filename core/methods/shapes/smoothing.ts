// Kernel smoothing of a step density or hazard g: the integral of K((t - x) / h) g(x) dx / h, with
// the boundary kernel of Groeneboom and Jongbloed (2014, section 9.2, equation 9.37).
import type { PlainSample } from "../../data/shapes/plain-sample.ts";
import type { StepFunction } from "../../numeric/isotonic/minorant.ts";
import { pow } from "../../numeric/math.ts";
import { BoundaryKernel, type Support, triweight } from "../../numeric/smoothing/kernel.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { dot } from "../../numeric/vectors.ts";
import { histogram } from "./sample.ts";

/**
 * Smooths any step function that is 0 outside the support, at fixed points. Near an end the result
 * can be negative.
 */
export function stepSmoother(
  at: number[],
  bandwidth: number,
  support: Support,
): (steps: StepFunction) => number[] {
  const inner = new BoundaryKernel(0, 1, [-1, 1]);
  const kernels = at.map((t) =>
    t - bandwidth < support[0] || t + bandwidth > support[1]
      ? new BoundaryKernel(t, bandwidth, support)
      : inner,
  );
  return ({ edges, levels }) =>
    at.map((t, i) => {
      let k = Math.max(0, countAtMost(edges, t - bandwidth) - 1);
      let [total, before] = [0, kernels[i].integral((t - edges[k]) / bandwidth)];
      for (; k < levels.length && edges[k] < t + bandwidth; k++) {
        const after = kernels[i].integral((t - edges[k + 1]) / bandwidth);
        total += levels[k] * (before - after);
        before = after;
      }
      return total;
    });
}

/** Equal cells of [0, end]. */
export function cellsOf(end: number, count: number): { edges: number[]; middles: number[] } {
  const edges = Array.from({ length: count + 1 }, (_, k) => end * (k / count));
  return { edges, middles: edges.slice(1).map((edge, k) => (edges[k] + edge) / 2) };
}

const [CELLS, CANDIDATES, NARROWEST] = [256, 21, 1 / 64];

/**
 * Least-squares cross-validation of the smoothed Grenander estimate (equation 9.40), from end / 64
 * to end / 2.
 */
export function crossValidatedBandwidth(
  sample: PlainSample,
  steps: StepFunction,
  end: number,
): number {
  const { middles } = cellsOf(end, CELLS);
  const observed = histogram(sample, 0, end, CELLS).levels;
  const n = Math.max(2, sample.n);
  let [best, least] = [NaN, Infinity];
  for (let k = 0; k < CANDIDATES; k++) {
    const bandwidth = (end / 2) * pow(2 * NARROWEST, k / (CANDIDATES - 1));
    const smooth = stepSmoother(middles, bandwidth, [0, end])(steps);
    const fit = (end / CELLS) * (dot(smooth, smooth) - ((2 * n) / (n - 1)) * dot(smooth, observed));
    const score = fit + (2 * triweight(0)) / ((n - 1) * bandwidth);
    if (score < least) [best, least] = [bandwidth, score];
  }
  return best;
}
