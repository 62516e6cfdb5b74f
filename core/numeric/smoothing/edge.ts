// Local likelihood corrections of a Gaussian kernel estimate B, at d bandwidths from an edge
// (Pantoja Galicia 2007, section 2.5):
//
//   local constant: B / Phi(d),     local linear: B / (exp(L^2 / 2) Phi(d + L)),
//
// where L + phi(d + L) / Phi(d + L) equals the data's mean offset from the point.
import { exp } from "../math.ts";
import { findRoot } from "../optimise/roots.ts";
import { normalCdf, normalDensity } from "../probability/distributions.ts";

/** Beyond this many bandwidths an edge changes nothing in double precision. */
const FAR = 9;

/**
 * z + phi(z) / Phi(z). Far to the left the sum cancels, and Laplace's continued fraction takes
 * over.
 */
function truncatedMean(z: number): number {
  if (z > -5) return z + normalDensity(z) / normalCdf(z);
  let fraction = 0;
  for (let k = 40; k >= 1; k--) fraction = k / (fraction - z);
  return fraction;
}

/**
 * What the kernel estimate is multiplied by. `distance` is from the edge (Infinity if there is
 * none), and `meanOffset` is the kernel-weighted mean of the data's offsets from the point, away
 * from the edge; both are in bandwidths.
 */
export const LOCAL_FITS = {
  "local-linear"(distance: number, meanOffset: number): number {
    const mean = distance + meanOffset;
    if (mean > FAR) return exp((-meanOffset * meanOffset) / 2);
    // Data that lie on the edge itself have no local exponential density.
    if (!(mean > 1e-9)) return distance > 0 ? 0 : NaN;
    const z =
      findRoot((each) => truncatedMean(each) - mean, -1 / mean, mean, 1e-12) ??
      (mean > 1 ? mean : -1 / mean);
    // 1 / (exp(L^2 / 2) Phi(z)) with L = z - distance, in a form that cannot overflow.
    if (z < 0) return Math.sqrt(2 * Math.PI) * (mean - z) * exp(distance * (z - distance / 2));
    return exp((-(z - distance) * (z - distance)) / 2) / normalCdf(z);
  },
  "local-constant": (distance: number): number => (distance > FAR ? 1 : 1 / normalCdf(distance)),
} satisfies Record<string, (distance: number, meanOffset: number) => number>;
