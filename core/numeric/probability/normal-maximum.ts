// The chance that the largest of some correlated normals a_k'x exceeds z, where x is standard
// normal in three dimensions. Write x as a length times a direction u (Deák 1980): for z > 0,
//
//   P = the mean over u of P(chi_3 > z / max a_k'u).
//
// The mean is over a Fibonacci lattice on the sphere, and is good to about three digits.
import { cos, sin } from "../math.ts";
import { dot } from "../vectors.ts";
import { normalCdf, normalDensity } from "./distributions.ts";

const POINTS = 4181;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

let lattice: number[][] | undefined;

export function normalMaximumTail(loadings: number[][], z: number): number {
  lattice ??= Array.from({ length: POINTS }, (_, i) => {
    const height = 1 - (2 * i + 1) / POINTS;
    const radius = Math.sqrt(1 - height * height);
    return [radius * cos(i * GOLDEN_ANGLE), radius * sin(i * GOLDEN_ANGLE), height];
  });
  let total = 0;
  for (const direction of lattice) {
    const reach = loadings.reduce((most, each) => Math.max(most, dot(each, direction)), -Infinity);
    // Below 0 the same sum counts the lengths at which every normal is under z.
    if (z >= 0 !== reach > 0 || reach === 0) continue;
    const length = z / reach;
    total += 2 * (normalCdf(-length) + length * normalDensity(length));
  }
  return z >= 0 ? total / POINTS : 1 - total / POINTS;
}
