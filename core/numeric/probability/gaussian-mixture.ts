// Masses p_k at x_k, smoothed with a Gaussian kernel: f(x) = sum of p_k phi((x - x_k) / h) / h.
import { log, square } from "../math.ts";
import { countAtMost } from "../sort.ts";
import { normalCdf, normalDensity } from "./distributions.ts";

/** Beyond this many bandwidths the kernel is below 1e-13 of its peak. */
export const GAUSSIAN_REACH = 8;

export interface GaussianMixture {
  /** In increasing order. */
  centres: Float64Array;
  masses: Float64Array;
  bandwidth: number;
}

export function mixtureDensity({ centres, masses, bandwidth }: GaussianMixture, x: number): number {
  let total = 0;
  for (let k = 0; k < centres.length; k++)
    total += masses[k] * normalDensity((x - centres[k]) / bandwidth);
  return total / bandwidth;
}

export function mixtureCdf({ centres, masses, bandwidth }: GaussianMixture, x: number): number {
  let total = 0;
  for (let k = 0; k < centres.length; k++)
    total += masses[k] * normalCdf((x - centres[k]) / bandwidth);
  return total;
}

/**
 * The logarithm of the probability of an interval, or of the density at a point. It stays finite in
 * the far tails.
 */
export function logProbability(
  { centres, masses, bandwidth }: GaussianMixture,
  from: number,
  to: number,
): number {
  const distance = (k: number): number =>
    Math.max(0, from - centres[k], centres[k] - to) / bandwidth;
  let above = countAtMost(centres, from);
  let below = above - 1;
  while (masses[above] === 0) above++;
  while (masses[below] === 0) below--;
  const nearest = below >= 0 && !(distance(above) < distance(below)) ? below : above;
  if (nearest >= centres.length) return -Infinity;

  const gap = distance(nearest);
  const width = (to - from) / bandwidth;
  // The factor that turns a standard normal density into the answer, where the interval is as good
  // as a point.
  const thin = from === to ? 1 / bandwidth : width < 1e-6 ? width : undefined;
  // Here the kernel underflows, and the nearest mass is all that counts.
  if (gap > 30)
    return (
      log(masses[nearest] * normalDensity(0) * (thin ?? Math.min(width, 1 / gap))) - square(gap) / 2
    );

  const reach = (gap + GAUSSIAN_REACH) * bandwidth;
  let total = 0;
  for (
    let k = countAtMost(centres, from - reach);
    k < centres.length && centres[k] <= to + reach;
    k++
  ) {
    if (masses[k] === 0) continue;
    const [low, high] = [(from - centres[k]) / bandwidth, (to - centres[k]) / bandwidth];
    if (thin !== undefined) total += masses[k] * thin * normalDensity(low);
    else
      total +=
        masses[k] *
        (low > 0 ? normalCdf(-low) - normalCdf(-high) : normalCdf(high) - normalCdf(low));
  }
  return log(total);
}
