// The triweight kernel K(u) = (35 / 32) (1 - u^2)^3 and its integral IK. On a support [a, b], a
// unit mass at x adds to the distribution function at t
//
//   IK((t - x) / h) + IK((t + x - 2a) / h) - IK((2b - t - x) / h)
//
// (Groeneboom and Jongbloed 2014, equation 9.75; its derivative in x is in 9.76).
import { integrate } from "../quadrature.ts";

/** The range [a, b] that a smoother covers. */
export type Support = readonly [number, number];

export function triweight(u: number): number {
  const inside = 1 - u * u;
  return inside > 0 ? (35 / 32) * inside * inside * inside : 0;
}

/** The integral of the triweight kernel is 1/2 plus these multiples of u, u^3, u^5 and u^7. */
const [FIRST, THIRD, FIFTH, SEVENTH] = [35 / 32, -35 / 32, 21 / 32, -5 / 32];

function integratedTriweight(u: number): number {
  if (u <= -1) return 0;
  if (u >= 1) return 1;
  const squared = u * u;
  return 0.5 + u * (FIRST + squared * (THIRD + squared * (FIFTH + squared * SEVENTH)));
}

/**
 * The share of a unit mass at `x` that lies at or below `t` after smoothing, reflected at both ends
 * of the support.
 */
export function reflectedCdf(t: number, x: number, bandwidth: number, support: Support): number {
  return (
    integratedTriweight((t - x) / bandwidth) +
    integratedTriweight((t + x - 2 * support[0]) / bandwidth) -
    integratedTriweight((2 * support[1] - t - x) / bandwidth)
  );
}

/**
 * Minus the derivative of `reflectedCdf` in `x`, times the bandwidth: how much a visit at `x` bears
 * on the curve at `t`.
 */
export function reflectedInfluence(
  t: number,
  x: number,
  bandwidth: number,
  support: Support,
): number {
  // Distances are taken from each end so that the terms cancel exactly when t is that end.
  return (
    triweight((t - x) / bandwidth) -
    triweight((t - support[0] + (x - support[0])) / bandwidth) -
    triweight((support[1] - t + (support[1] - x)) / bandwidth)
  );
}

/** The integral of the squared triweight kernel. */
export const TRIWEIGHT_ROUGHNESS = 350 / 429;

/** A support without ends, for smoothing with no correction at them. */
export const WHOLE_LINE: Support = [-Infinity, Infinity];

function triweightSlope(u: number): number {
  const inside = 1 - u * u;
  return inside > 0 ? (-105 / 16) * u * inside * inside : 0;
}

/**
 * The derivative of `reflectedCdf` in `t`, times the bandwidth. It keeps all the mass inside the
 * support.
 */
export function reflectedDensity(
  t: number,
  x: number,
  bandwidth: number,
  support: Support,
): number {
  return (
    triweight((t - x) / bandwidth) +
    triweight((t - support[0] + (x - support[0])) / bandwidth) +
    triweight((support[1] - t + (support[1] - x)) / bandwidth)
  );
}

/**
 * The values of u = (t - x) / bandwidth for which x is in the support and within a bandwidth of
 * `t`.
 */
export function kernelRange(
  t: number,
  bandwidth: number,
  support: Support,
): [low: number, high: number] {
  return [Math.max(-1, (t - support[1]) / bandwidth), Math.min(1, (t - support[0]) / bandwidth)];
}

/** The integrals of `kernel` times 1, u and u^2; exact for the polynomial kernels here. */
export function kernelMoments(kernel: (u: number) => number, low: number, high: number): number[] {
  return [kernel, (u: number) => u * kernel(u), (u: number) => u * u * kernel(u)].map((integrand) =>
    integrate(integrand, low, high, 1, 5),
  );
}

/**
 * The mix of K(u) and u K(u) that has mass 1 and mean 0 inside the support, so that a density keeps
 * its order of bias at the ends (Groeneboom and Jongbloed 2014, equation 9.37). Away from them it
 * is the triweight. It can be negative.
 */
export class BoundaryKernel {
  private readonly constant: number;
  private readonly linear: number;
  private readonly range: [low: number, high: number];

  constructor(t: number, bandwidth: number, support: Support) {
    this.range = kernelRange(t, bandwidth, support);
    const [mass, first, second] = kernelMoments(triweight, ...this.range);
    const determinant = mass * second - first * first;
    this.constant = second / determinant;
    this.linear = -first / determinant;
  }

  /** At u = (t - x) / bandwidth. */
  value(u: number): number {
    return (this.constant + this.linear * u) * triweight(u);
  }

  slope(u: number): number {
    return (this.constant + this.linear * u) * triweightSlope(u) + this.linear * triweight(u);
  }

  /** The integral of `value` from -1 to u. */
  integral(u: number): number {
    const inside = Math.max(0, 1 - u * u);
    const firstMoment = (-35 / 256) * inside * inside * inside * inside;
    return this.constant * integratedTriweight(u) + this.linear * firstMoment;
  }

  /** The integral of the squared kernel: 350/429 away from the ends. */
  roughness(): number {
    return integrate((u) => this.value(u) * this.value(u), ...this.range, 1, 8);
  }

  /** The integral of the squared slope: 35/11 away from the ends. */
  slopeRoughness(): number {
    return integrate((u) => this.slope(u) * this.slope(u), ...this.range, 1, 7);
  }
}
