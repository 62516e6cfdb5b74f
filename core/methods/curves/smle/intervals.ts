// The smoothed MLE from intervals with two ends (Groeneboom and Jongbloed 2014, section 8.6): F(t)
// = sum of p_j IK((t - x_j) / h), with each mass p_j of the NPMLE at its interval's right end x_j.
import {
  type DrawCurve,
  collapseWarnings,
  percentileLimits,
  resampledWaldLimits,
} from "../../../npmle/smooth/bootstrap.ts";
import type { Limits, SmoothCurve } from "../../../npmle/smooth/smle-curve.ts";
import { type Steps, stepsOf } from "../../../numeric/smoothing/steps.ts";
import { sum } from "../../../numeric/vectors.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import { formatPercent } from "../../../text.ts";
import type { MassFit } from "./masses.ts";
import type { Options } from "./options.ts";

/** A step function, the limits of its smoothed curve, and what to say of them. */
export interface SmoothedFit {
  steps: Steps;
  limits: Limits[];
  warnings: string[];
  bias?: Float64Array;
}

/**
 * Mass at the right end of a support interval comes late; beyond this share of a bandwidth, enough
 * to matter.
 */
const WIDE = 0.25;

export function* fitIntervals(
  { masses, refit, diagnostics }: MassFit,
  origin: number,
  curve: SmoothCurve,
  options: Options,
): Rounds<SmoothedFit> {
  const { at, bandwidths } = curve.smoothing;
  const { from, to, mass } = masses;
  const steps = stepsOf(to, mass);
  const isWide = (cell: number): boolean =>
    to[cell] < Infinity && to[cell] - Math.max(from[cell], origin) > WIDE * bandwidths[0];
  const wide = sum(Array.from(mass).filter((_, cell) => isWide(cell)));
  const warnings =
    wide > 0.2
      ? [
          `${formatPercent(wide, 0)} of the mass lies in support intervals wider than a quarter of the bandwidth. It is put at their right ends, so the curve rises too late, and its limits do not allow for that. Use bandwidth: adaptive, or npmle.`,
        ]
      : [];
  if (options.interval === "none" || !diagnostics?.converged)
    return { steps, limits: [], warnings };

  const draw: DrawCurve = (random) => {
    const drawn = refit(random);
    return drawn && curve.evaluate(stepsOf(drawn.to, drawn.mass));
  };
  const { summary: limits = [], warnings: ofResamples } = yield* options.interval === "wald"
    ? resampledWaldLimits(draw, at, curve.evaluate(steps), options)
    : percentileLimits(draw, at, options);
  warnings.push(...ofResamples, ...collapseWarnings(at, limits, curve.smoothing.support));
  return { steps, limits, warnings };
}
