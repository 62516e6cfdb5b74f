// The smoothed MLE from intervals with two ends (Groeneboom and Jongbloed 2014, section 8.6): F(t)
// = sum of p_j IK((t - x_j) / h), with each mass p_j of the NPMLE at its interval's right end x_j.
// A survey and an imperfect test come this way too, with the weighted or the corrected NPMLE.
import { weightResampler } from "../../../inference/bootstrap.ts";
import { raoWuWeights } from "../../../inference/survey.ts";
import { drawAccuracy, isInformative } from "../../../inference/validation.ts";
import { correctedCurve } from "../../../model/curve/fit.ts";
import type { CurveSample } from "../../../model/curve/sample.ts";
import { innermostIntervals } from "../../../npmle/innermost.ts";
import {
  type DrawCurve,
  collapseWarnings,
  percentileLimits,
  resampledWaldLimits,
} from "../../../npmle/smooth/bootstrap.ts";
import type { Limits, SmoothCurve } from "../../../npmle/smooth/smle-curve.ts";
import { type NpmleFit, solveNpmle } from "../../../npmle/solver.ts";
import { stepCdf } from "../../../npmle/step-cdf.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { type Steps, stepsOf } from "../../../numeric/smoothing/steps.ts";
import { sum } from "../../../numeric/vectors.ts";
import type { Accuracy } from "../../../options/accuracy.ts";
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
  sample: CurveSample,
  curve: SmoothCurve,
  options: Options,
): Rounds<SmoothedFit> {
  const { at, bandwidths } = curve.smoothing;
  const cells = innermostIntervals(sample);
  const { mass, converged, iterations } = yield* once(() => solveNpmle(cells, sample.weight));
  const { survey, accuracy } = sample;
  const corrected = (masses: Float64Array, own?: Accuracy): Steps => {
    const { to, mass } = own
      ? correctedCurve(stepCdf(cells, masses, sample), own)
      : { ...cells, mass: masses };
    return stepsOf(to, mass);
  };
  const steps = corrected(mass, accuracy);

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

  const resample = survey
    ? (random: Random) => raoWuWeights(survey, random)
    : weightResampler(sample.weight);
  const draw: DrawCurve = (random) => {
    const weight = resample(random);
    const drawn = accuracy && drawAccuracy(options, accuracy, random);
    if (drawn && !isInformative(drawn)) return undefined;
    const refit = solveNpmle(cells, weight, { start: mass, tolerance: 1e-7 });
    return refit.converged ? curve.evaluate(corrected(refit.mass, drawn)) : undefined;
  };
  const { summary: limits = [], warnings: ofResamples } = yield* options.interval === "bootstrap"
    ? percentileLimits(draw, at, options)
    : resampledWaldLimits(draw, at, curve.evaluate(steps), options);
  warnings.push(...ofResamples, ...collapseWarnings(at, limits, curve.smoothing.support));
  return { ...fit, limits };
}
