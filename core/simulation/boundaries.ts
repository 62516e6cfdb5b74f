// Group-sequential boundaries by alpha spending (Lan and DeMets 1983). Under the null hypothesis
// the statistics of two looks have the correlation r = sqrt(I_before / I_now) of their information,
// so the density f of the trials that go on follows the recursion of Armitage, McPherson and Rowe
// (1969):
//
//   f_now(z) = the integral of f_before(x) phi((z - r x) / s) / s,     s^2 = 1 - r^2.
import { log1p } from "../numeric/math.ts";
import { findRoot } from "../numeric/optimise/roots.ts";
import { normalCdf, normalDensity, normalQuantile } from "../numeric/probability/distributions.ts";
import { gaussLegendre } from "../numeric/quadrature.ts";

/** The one-sided error that is spent by a fraction of the trial. */
const SPENDING = {
  "obrien-fleming": (alpha: number, fraction: number): number =>
    2 * normalCdf(normalQuantile(alpha / 2) / Math.sqrt(fraction)),
  pocock: (alpha: number, fraction: number): number => alpha * log1p((Math.E - 1) * fraction),
};

const [PANELS, NODES, REACH] = [10, 8, 7];
/** A look is taken to add 2% to the information at least, which errs on the safe side. */
const MOST_OVERLAP = 0.98;

/** Gives each look's critical value in turn, from its fraction of the trial and its information. */
export function boundaryFinder(
  spending: keyof typeof SPENDING,
  alpha: number,
  sides: 1 | 2,
): (fraction: number, information: number) => number {
  let before = { spent: 0, information: 0 };
  let goingOn = (): { z: number; mass: number }[] => [{ z: 0, mass: 1 }];
  return (fraction, information) => {
    const points = goingOn();
    const overlap = Math.min(MOST_OVERLAP, before.information / information || 0);
    const [r, s] = [Math.sqrt(overlap), Math.sqrt(1 - overlap)];
    const mean = (value: (centre: number) => number): number =>
      points.reduce((total, { z, mass }) => total + mass * value(r * z), 0);
    // With two sides, each spends its half.
    const spent = SPENDING[spending](alpha / sides, fraction);
    const excess = (bound: number): number =>
      mean((centre) => normalCdf((centre - bound) / s)) - (spent - before.spent);
    const critical = findRoot(excess, -REACH, 40, 1e-10) ?? Infinity;

    before = { spent, information };
    goingOn = () => {
      const top = Math.min(critical, REACH);
      const bottom = sides === 2 ? -top : -REACH;
      const [{ nodes, weights }, width] = [gaussLegendre(NODES), (top - bottom) / PANELS];
      return Array.from({ length: PANELS * NODES }, (_, i) => {
        const z = bottom + width * (Math.floor(i / NODES) + nodes[i % NODES]);
        const density = mean((centre) => normalDensity((z - centre) / s) / s);
        return { z, mass: width * weights[i % NODES] * density };
      });
    };
    return critical;
  };
}
