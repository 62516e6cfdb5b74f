/** The range [a, b] that a smoother covers. */
export type Support = readonly [number, number];

export function triweight(u: number): number {
  const inside = 1 - u * u;
  return inside > 0 ? (35 / 32) * inside * inside * inside : 0;
}

/** The integral of the triweight kernel is 1/2 plus these multiples of u, u^3, u^5 and u^7. */
export const INTEGRATED_TRIWEIGHT = [35 / 32, -35 / 32, 21 / 32, -5 / 32] as const;
const [FIRST, THIRD, FIFTH, SEVENTH] = INTEGRATED_TRIWEIGHT;

export function integratedTriweight(u: number): number {
  if (u <= -1) return 0;
  if (u >= 1) return 1;
  const squared = u * u;
  return 0.5 + u * (FIRST + squared * (THIRD + squared * (FIFTH + squared * SEVENTH)));
}

/** The share of a unit mass at `x` that lies at or below `t` after smoothing, reflected at both ends of the support. */
export function reflectedCdf(t: number, x: number, bandwidth: number, support: Support): number {
  return (
    integratedTriweight((t - x) / bandwidth) +
    integratedTriweight((t + x - 2 * support[0]) / bandwidth) -
    integratedTriweight((2 * support[1] - t - x) / bandwidth)
  );
}

/** Minus the derivative of `reflectedCdf` in `x`, times the bandwidth: how much a visit at `x` bears on the curve at `t`. */
export function reflectedInfluence(t: number, x: number, bandwidth: number, support: Support): number {
  // Distances are taken from each end so that the terms cancel exactly when t is that end.
  return (
    triweight((t - x) / bandwidth) -
    triweight((t - support[0] + (x - support[0])) / bandwidth) -
    triweight((support[1] - t + (support[1] - x)) / bandwidth)
  );
}
