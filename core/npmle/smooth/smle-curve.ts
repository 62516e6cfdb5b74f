// A distribution function, density or hazard from a step function with jumps p_j at x_j (Groeneboom
// and Jongbloed 2014, equation 9.75 and section 11.3):
//
//   F(t) = sum of p_j IK((t - x_j) / h),     f(t) = sum of p_j K((t - x_j) / h) / h,
//
// and f / (1 - F). K is the triweight kernel and IK its integral; both are corrected at the ends.
import { type Bounds, mapLimits, percentiles } from "../../inference/limits.ts";
import { type Band, BandedMatrix, LANES } from "../../numeric/linear/banded.ts";
import { clamp, pow, square } from "../../numeric/math.ts";
import {
  BoundaryKernel,
  type Support,
  reflectedCdf,
  reflectedInfluence,
} from "../../numeric/smoothing/kernel.ts";
import type { Steps } from "../../numeric/smoothing/steps.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { type Numbers, addScaled, tabulate } from "../../numeric/vectors.ts";

export type CurveName = "cdf" | "survival" | "density" | "hazard";

/** Where the curve is wanted, and with which bandwidth at each point. */
export interface Smoothing {
  at: number[];
  bandwidths: number[];
  /** The ends at which the kernels are corrected. */
  support: Support;
  /** `cdf` if left out. `survival` is computed as `cdf`, for `asCurve` to turn over. */
  curve?: CurveName;
  /** Of the distribution function that a hazard divides by; if left out, the density's. */
  cdfBandwidth?: number;
}

export interface Limits extends Bounds {
  /** False where the residuals give no scale, and the plain bootstrap stood in. */
  studentized?: boolean;
  se?: number;
}

export function isShare(curve: CurveName = "cdf"): curve is "cdf" | "survival" {
  return curve === "cdf" || curve === "survival";
}

export function boundedAs(curve: CurveName | undefined, value: number): number {
  return clamp(value, 0, isShare(curve) ? 1 : Infinity);
}

/**
 * The bandwidth for `n` subjects as a share of the support: at the best rate for the curve, or
 * smaller for intervals.
 */
export function bandwidthShare(curve: CurveName, n: number, undersmoothed: boolean): number {
  return pow(n, -1 / ((isShare(curve) ? 5 : 7) - Number(undersmoothed)));
}

export interface PointKernel {
  /** What a unit mass at `x` adds to the curve. */
  weight(x: number): number;
  /**
   * In proportion to minus the derivative of `weight`: how much a visit at `x` bears on the curve.
   */
  influence(x: number): number;
}

function cdfKernel(t: number, bandwidth: number, support: Support): PointKernel {
  return {
    weight: (x) => reflectedCdf(t, x, bandwidth, support),
    influence: (x) => reflectedInfluence(t, x, bandwidth, support),
  };
}

function densityKernel(t: number, bandwidth: number, support: Support): PointKernel {
  const kernel = new BoundaryKernel(t, bandwidth, support);
  return {
    weight: (x) => kernel.value((t - x) / bandwidth) / bandwidth,
    influence: (x) => kernel.slope((t - x) / bandwidth),
  };
}

/** Below this share at risk a hazard is rounding error over rounding error. */
const NONE_AT_RISK = 1e-9;

/** One curve at fixed points and bandwidths, for a fit and its refits. */
export class SmoothCurve {
  readonly points: number;
  readonly kernels: PointKernel[];
  private readonly cdf?: SmoothCurve;
  /** Refits jump at few distinct times, so each time's smoothed step is kept. */
  private readonly smoothedSteps = new Map<number, Float64Array>();

  constructor(readonly smoothing: Smoothing) {
    const { at, bandwidths, support, curve, cdfBandwidth } = smoothing;
    const kernelAt = isShare(curve) ? cdfKernel : densityKernel;
    this.points = at.length;
    this.kernels = at.map((time, i) => kernelAt(time, bandwidths[i], support));
    if (curve === "hazard")
      this.cdf = new SmoothCurve({
        at,
        support,
        bandwidths: bandwidths.map((own) => cdfBandwidth ?? own),
      });
  }

  /**
   * The curve, not yet cut to its range: a density can be negative near an end. NaN where nobody is
   * at risk.
   */
  evaluate(steps: Steps): Float64Array {
    const [values, atRisk] = [this.smooth(steps), this.atRisk(steps)];
    return atRisk
      ? values.map((value, i) => (atRisk[i] > NONE_AT_RISK ? value / atRisk[i] : NaN))
      : values;
  }

  /** What a hazard divides by; other curves have none. */
  atRisk(steps: Steps): Float64Array | undefined {
    return this.cdf?.smooth(steps).map((share) => 1 - share);
  }

  /** Cuts a value to what the curve can be. */
  bounded(value: number): number {
    return boundedAs(this.smoothing.curve, value);
  }

  /**
   * Writes how far a refit's curve lies from `centre`: the numerator of its pivot. For a hazard
   * this is times the refit's share at risk, which keeps it finite.
   */
  deviation(steps: Steps, centre: Float64Array, out: Float64Array): Float64Array {
    this.smooth(steps, out.fill(0));
    const atRisk = this.atRisk(steps);
    for (let point = 0; point < out.length; point++)
      out[point] -= centre[point] * (atRisk ? atRisk[point] : 1);
    return out;
  }

  /**
   * For current status data at these sorted times: times the rows' squared residuals, it gives the
   * squared scales.
   */
  squaredInfluence(time: Float64Array): BandedMatrix {
    const { at, bandwidths } = this.smoothing;
    // The mirror images of a visit are farther from a point than the visit itself, so one bandwidth
    // bounds the band.
    const bands = this.kernels.map((kernel, i): Band => {
      const first = countAtMost(time, at[i] - bandwidths[i]);
      const fill = (entries: Float64Array): void => {
        for (let k = 0; k < entries.length; k++)
          entries[k] = square(kernel.influence(time[first + k]));
      };
      return { first, end: countAtMost(time, at[i] + bandwidths[i]), fill };
    });
    return new BandedMatrix(bands, time.length);
  }

  /** Limits around `estimate` from the pivots of the refits at one point, which it reorders. */
  limits(pivots: Float64Array, estimate: number, scale: number, level: number, atRisk = 1): Limits {
    if (Number.isNaN(estimate + pivots[0])) return { lower: NaN, upper: NaN };
    const limit = (pivot: number): number =>
      this.bounded(estimate - (pivot * (scale || 1)) / atRisk);
    return { ...mapLimits(percentiles(pivots, level), limit), studentized: scale > 0 };
  }

  /** Adds the smoothed steps, or their density, to `curve`. */
  private smooth(steps: Steps, curve: Float64Array = new Float64Array(this.points)): Float64Array {
    // Four steps a pass: with one, loading and storing the curve takes most of the time.
    let level = 0;
    for (; level + 4 <= steps.levels; level += 4) {
      const a = this.smoothedStep(steps.jumpTime(level));
      const b = this.smoothedStep(steps.jumpTime(level + 1));
      const c = this.smoothedStep(steps.jumpTime(level + 2));
      const d = this.smoothedStep(steps.jumpTime(level + 3));
      const [p, q, r, s] = [
        steps.jump(level),
        steps.jump(level + 1),
        steps.jump(level + 2),
        steps.jump(level + 3),
      ];
      for (let i = 0; i < curve.length; i++)
        curve[i] = curve[i] + p * a[i] + q * b[i] + r * c[i] + s * d[i];
    }
    for (; level < steps.levels; level++)
      addScaled(curve, steps.jump(level), this.smoothedStep(steps.jumpTime(level)));
    return curve;
  }

  private smoothedStep(time: number): Float64Array {
    const { smoothedSteps, kernels, points } = this;
    const known = smoothedSteps.get(time);
    if (known) return known;
    const step = new Float64Array(points);
    for (let point = 0; point < points; point++) step[point] = kernels[point].weight(time);
    if (smoothedSteps.size * points < 4_000_000) smoothedSteps.set(time, step);
    return step;
  }
}

/**
 * The scale of the curve at each point, from `squaredInfluence` and each row's sum of squared
 * residuals about the step function. It is in proportion to the standard error, but not equal to
 * it: it lacks the density of the visits.
 */
export function scalesOf(influence: BandedMatrix, squaredResiduals: Numbers): Float64Array {
  const product = influence.multiply((vectors) => {
    for (let row = 0; row < squaredResiduals.length; row++)
      vectors[row * LANES] = squaredResiduals[row];
  });
  return tabulate(product.length / LANES, (point) => Math.sqrt(product[point * LANES]));
}

/**
 * A refit without residuals borrows the sample's scale; where the sample has none, nothing is
 * scaled.
 */
export function pivotOf(deviation: number, refitScale: number, scale: number): number {
  return scale === 0 ? deviation : deviation / (refitScale || scale);
}
