// The default fit: each mass is spread over its support interval, and the limits allow for bias
// (npmle/smooth/adaptive.ts). For current status data they are then held against the NPMLE's.
import type { CurrentStatus } from "../../../data/shapes/current-status.ts";
import { bootstrap } from "../../../inference/bootstrap.ts";
import type { Bounds } from "../../../inference/limits.ts";
import { inwardOfVisits, offEdges } from "../../../npmle/edges.ts";
import type { Side } from "../../../npmle/pointwise.ts";
import {
  type Masses,
  biasAwareLimits,
  smoothingBias,
  spreadSteps,
} from "../../../npmle/smooth/adaptive.ts";
import { type DrawCurve, collapseWarnings } from "../../../npmle/smooth/bootstrap.ts";
import {
  type CurveName,
  SmoothCurve,
  type Smoothing,
  isShare,
} from "../../../npmle/smooth/smle-curve.ts";
import { ratioCutoff, statusLimits } from "../../../npmle/status-limits.ts";
import { clamp, square } from "../../../numeric/math.ts";
import { TRIWEIGHT_ROUGHNESS, triweight } from "../../../numeric/smoothing/kernel.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { recordDraws } from "../../../rounds/record.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import { formatValue, listOf } from "../../../text.ts";
import { noSlopeLimits } from "../../../model/curve/limits/borrowed.ts";
import { type SmoothSample, isCurrentStatus, statusIn, subjectsIn } from "../smoothing.ts";
import type { SmoothedFit } from "./intervals.ts";
import type { MassFit } from "./masses.ts";
import type { Options } from "./options.ts";

/** The integral of the kernel's squared slope, over that of its square. */
const SLOPE_TO_LEVEL = 35 / 11 / TRIWEIGHT_ROUGHNESS;

/** With this many visits near the first, the NPMLE already undershoots there. */
const FEWEST_AT_FIRST = 4;

export function* fitAdaptive(
  sample: SmoothSample,
  { masses, refit, diagnostics }: MassFit,
  curve: SmoothCurve,
  { start, narrowest }: { start: number; narrowest: number },
  options: Options,
): Rounds<SmoothedFit> {
  const { smoothing } = curve;
  const { at, bandwidths, support } = smoothing;
  const piece = narrowest / 4;
  const steps = spreadSteps(masses, start, piece);
  const warnings = gapWarnings(masses, start, smoothing);
  if (options.interval === "none" || diagnostics?.converged === false)
    return { steps, limits: [], warnings };

  const status = statusIn(sample);
  if (!status && !isShare(options.curve))
    return { steps, limits: [], warnings: [...warnings, noSlopeLimits(options.curve)] };

  const estimate = curve.evaluate(steps);
  const bias = smoothingBias(steps, smoothing, estimate);
  const shares = isShare(options.curve)
    ? undefined
    : new SmoothCurve({ ...smoothing, curve: "cdf" }).evaluate(steps);
  const draw: DrawCurve = (random) => {
    const drawn = refit(random);
    return drawn && curve.evaluate(spreadSteps(drawn, start, piece));
  };
  const limitsAt = (draws: Float64Array, i: number): Bounds => {
    const subjects = status ? subjectsNear(status, at[i], bandwidths[i]) : subjectsIn(sample);
    const leastError =
      status && shares && slopeError(shares[i], subjects, bandwidths[i], options.curve);
    return biasAwareLimits(
      draws,
      { estimate: estimate[i], bias: bias[i], subjects, leastError },
      options,
    );
  };
  const { summary = [], warnings: ofResamples } = yield* bootstrap(
    options.replicates,
    draw,
    (columns) => columns.map(limitsAt),
    { record: recordDraws("draw", at) },
  );
  warnings.push(...ofResamples);
  if (!isShare(options.curve))
    return { steps, limits: summary, warnings: [...warnings, ...collapseWarnings(at, summary)] };

  const held = isCurrentStatus(sample)
    ? heldToNpmle(sample, smoothing, estimate, summary, options.level)
    : { limits: summary, warnings: [] };
  // The curve is 0 at the start of its support by assumption.
  const limits = held.limits.map((own, i) => (at[i] === support[0] ? { lower: 0, upper: 0 } : own));
  return { steps, limits, warnings: [...warnings, ...held.warnings] };
}

/**
 * The limiting standard error of a density or hazard from current status data, with two subjects of
 * each status added. Resamples show none of it where the statuses happen to agree.
 */
function slopeError(share: number, subjects: number, bandwidth: number, curve: CurveName): number {
  const adjusted = (clamp(share, 0, 1) * subjects + 2) / (subjects + 4);
  const variance = (SLOPE_TO_LEVEL * adjusted * (1 - adjusted)) / (subjects + 4);
  return Math.sqrt(variance) / bandwidth / (curve === "hazard" ? 1 - adjusted : 1);
}

/** Kish's count of the subjects that the kernel weighs. */
function subjectsNear({ time, total }: CurrentStatus, point: number, bandwidth: number): number {
  let [weights, squares] = [0, 0];
  for (let row = countAtMost(time, point - bandwidth); time[row] < point + bandwidth; row++) {
    const weight = triweight((point - time[row]) / bandwidth);
    weights += total[row] * weight;
    squares += total[row] * square(weight);
  }
  return squares > 0 ? square(weights) / squares : 0;
}

/**
 * Towards the first and the last visit the kernel runs out of data, so the limits pass over into
 * the NPMLE's. Nowhere do they take in what the NPMLE rules out at a fifth of the error rate.
 */
function heldToNpmle(
  sample: CurrentStatus,
  { at, bandwidths, support }: Smoothing,
  estimate: Float64Array,
  smooth: Bounds[],
  level: number,
): { limits: Bounds[]; warnings: string[] } {
  const inward = inwardOfVisits(sample.time, sample.total, support[0], FEWEST_AT_FIRST);
  const [usual, outer] = [level, 1 - (1 - level) / 5].map((each) =>
    offEdges(statusLimits(sample, ratioCutoff(sample, each)), inward),
  );
  const ruledOut: string[] = [];
  const limits = smooth.map((own, i) => {
    const [time, value] = [at[i], clamp(estimate[i], 0, 1)];
    const inside = Math.min(time - sample.time[0], sample.time.at(-1)! - time);
    const trust = clamp((2 * inside) / bandwidths[i], 0, 1);
    const [least, largest] = [outer.limit(time, "lower"), outer.limit(time, "upper")];
    if ((value < least - 1e-9 || value > largest + 1e-9) && time > support[0])
      ruledOut.push(formatValue(time));
    const limit = (side: Side): number =>
      clamp(trust * own[side] + (1 - trust) * usual.limit(time, side), least, largest);
    return { lower: Math.min(limit("lower"), value), upper: Math.max(limit("upper"), value) };
  });
  const warning = `Near ${listOf(ruledOut, 3)} the smooth curve lies outside the limits of the NPMLE, so the true curve may jump or bend sharply there. Use npmle.`;
  return { limits, warnings: ruledOut.length > 0 ? [warning] : [] };
}

/** A support interval with more mass than this leaves the curve inside it in real doubt. */
const HEAVY = 0.25;

function gapWarnings({ from, to, mass }: Masses, start: number, smoothing: Smoothing): string[] {
  const ends = Float64Array.from(to);
  const unseen = smoothing.at.filter((time, i) => {
    const cell = countAtMost(ends, time);
    const opening = Math.max(from[cell], start);
    const isWide = to[cell] < Infinity && to[cell] - opening > 2 * smoothing.bandwidths[i];
    return time > opening && mass[cell] > HEAVY && isWide;
  });
  if (unseen.length === 0) return [];
  return [
    `Near ${listOf(unseen.map(formatValue), 3)} much of the curve's rise falls between two visits. It is taken to be even there, and the limits do not allow for that. Those of npmle do.`,
  ];
}
