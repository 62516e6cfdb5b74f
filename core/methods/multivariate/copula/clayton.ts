// Clayton's copula on survival functions, for alpha above 0 (Wu and Gao 2011, section 2.1):
//
//   C(u, v) = (u^-alpha + v^-alpha - 1)^(-1/alpha).
//
// Survival probabilities come as cumulative hazards, -ln u, since their powers would overflow.
import { exp, expm1, log, log1p } from "../../../numeric/math.ts";

/**
 * A row's interval on one margin: the cumulative hazard at its left end, and the rise to its right
 * end.
 */
export interface HazardSpans {
  start: Float64Array;
  rise: Float64Array;
}

/** ln(u^-alpha + v^-alpha - 1) */
function logBase(alpha: number, first: number, second: number): number {
  const high = alpha * Math.max(first, second);
  const low = alpha * Math.min(first, second);
  return low === 0 ? high : high + log1p(-exp(low - high) * expm1(-low));
}

export function claytonSurvival(alpha: number, u: number, v: number): number {
  return u > 0 && v > 0 ? exp(-logBase(alpha, -log(u), -log(v)) / alpha) : 0;
}

export function kendallTau(alpha: number): number {
  return alpha / (alpha + 2);
}

/**
 * The log of a row's probability. The usual sum over four corners cancels for a discordant pair
 * under strong association. With p and q the relative rises of the base along each side, a = (1 +
 * p)^(-1/alpha) and b likewise, it equals C(corner) [(1 - a)(1 - b) + a b ((1 + pq / (1 + p +
 * q))^(1/alpha) - 1)], whose terms are all positive.
 */
export function logRectangle(
  alpha: number,
  first: HazardSpans,
  second: HazardSpans,
  row: number,
): number {
  const base = logBase(alpha, first.start[row], second.start[row]);
  const p = relativeRise(alpha, first, row, base);
  const q = relativeRise(alpha, second, row, base);
  const notA = p === Infinity ? 1 : -expm1(-log1p(p) / alpha);
  const notB = q === Infinity ? 1 : -expm1(-log1p(q) / alpha);
  const both = (1 - notA) * (1 - notB);
  const extra = both > 0 ? both * expm1(log1p(1 / (1 / p + 1 / q + 1 / (p * q))) / alpha) : 0;
  return log(Math.max(notA * notB + extra, 1e-300)) - base / alpha;
}

function relativeRise(
  alpha: number,
  { start, rise }: HazardSpans,
  row: number,
  base: number,
): number {
  if (rise[row] === Infinity) return Infinity;
  return -exp(alpha * (start[row] + rise[row]) - base) * expm1(-alpha * rise[row]);
}
