// The smoothed MLE from intervals with two ends (Groeneboom and Jongbloed 2014, section 8.6): F(t)
// = sum of p_j IK((t - x_j) / h), with each mass p_j of the NPMLE at its interval's right end x_j.
import type { Intervals } from "../../../data/shapes/ends.ts";
import { resampler } from "../../../inference/resample.ts";
import { innermostIntervals } from "../../../npmle/innermost.ts";
import {
  type DrawCurve,
  collapseWarnings,
  percentileLimits,
  resampledWaldLimits,
} from "../../../npmle/smooth/bootstrap.ts";
import type { Limits, SmoothCurve } from "../../../npmle/smooth/smle-curve.ts";
import { type NpmleFit, solveNpmle } from "../../../npmle/solver.ts";
import { type Steps, stepsOf } from "../../../numeric/smoothing/steps.ts";
import { sum } from "../../../numeric/vectors.ts";
import { type Rounds, once } from "../../../rounds/rounds.ts";
import { formatPercent } from "../../../text.ts";
import type { Options } from "./options.ts";

/** A step function, the limits of its smoothed curve, and what to say of them. */
export interface SmoothedFit {
  steps: Steps;
  limits: Limits[];
  warnings: string[];
  bias?: Float64Array;
  diagnostics?: Pick<NpmleFit, "converged" | "iterations">;
}

/**
 * Mass at the right end of a support interval comes late; beyond this share of a bandwidth, enough
 * to matter.
 */
const WIDE = 0.25;

export function* fitIntervals(
  sample: Intervals,
  curve: SmoothCurve,
  options: Options,
): Rounds<SmoothedFit> {
  const { at, bandwidths } = curve.smoothing;
  const cells = innermostIntervals(sample);
  const { mass, converged, iterations } = yield* once(() => solveNpmle(cells, sample.weight));
  const steps = stepsOf(cells.to, mass);

  const isWide = (cell: number): boolean =>
    cells.to[cell] < Infinity &&
    cells.to[cell] - Math.max(cells.from[cell], sample.origin) > WIDE * bandwidths[0];
  const wide = sum(mass.filter((_, cell) => isWide(cell)));
  const warnings =
    wide > 0.2
      ? [
          `${formatPercent(wide, 0)} of the mass lies in support intervals wider than a quarter of the bandwidth. It is put at their right ends, so the curve rises too late, and its limits do not allow for that. Consider npmle.`,
        ]
      : [];
  const fit = { steps, limits: [], warnings, diagnostics: { converged, iterations } };
  if (options.interval === "none" || !converged) return fit;

  const resample = resampler(sample.weight);
  const weight = new Float64Array(sample.weight.length);
  const draw: DrawCurve = (random) => {
    resample(random, weight);
    const refit = solveNpmle(cells, weight, { start: mass, tolerance: 1e-7 });
    return refit.converged ? curve.evaluate(stepsOf(cells.to, refit.mass)) : undefined;
  };
  const { summary: limits = [], warnings: ofResamples } = yield* options.interval === "bootstrap"
    ? percentileLimits(draw, at, options)
    : resampledWaldLimits(draw, at, curve.evaluate(steps), options);
  warnings.push(...ofResamples, ...collapseWarnings(at, limits, curve.smoothing.support));
  return { ...fit, limits };
}
