// Natural cubic splines: cubic between knots, straight beyond the outer ones. With knots k_0 … k_m,
// Royston and Parmar (2002) write them as sums of 1, x and, for each inner knot,
//   (x - k_j)+^3 - s_j (x - k_0)+^3 - (1 - s_j) (x - k_m)+^3,   s_j = (k_m - k_j) / (k_m - k_0).
// Those terms are nearly collinear, so a spline is held here by its values at the knots.
import { cholesky, solveCholesky } from "../linear/cholesky.ts";
import { clamp } from "../math.ts";
import { countAtMost } from "../sort.ts";
import { tabulate } from "../vectors.ts";

export class NaturalSpline {
  /** For the spline that is 1 at one knot and 0 at the others, its second derivative at each. */
  private readonly curvatures: Float64Array[];

  /** At least two knots, rising. */
  constructor(readonly knots: number[]) {
    const inner = knots.length - 2;
    const gaps = tabulate(inner + 1, (k) => knots[k + 1] - knots[k]);
    // The slope is continuous at each inner knot.
    const equations = tabulate(inner * inner, (entry) => {
      const [j, k] = [Math.floor(entry / inner), entry % inner];
      return j === k ? (gaps[j] + gaps[j + 1]) / 3 : j === k + 1 ? gaps[j] / 6 : 0;
    });
    const factor = cholesky(equations, inner)!;
    this.curvatures = knots.map((_, own) => {
      const chord = (k: number): number => (Number(k + 1 === own) - Number(k === own)) / gaps[k];
      return Float64Array.of(
        0,
        ...solveCholesky(
          factor,
          tabulate(inner, (k) => chord(k + 1) - chord(k)),
        ),
        0,
      );
    });
  }

  /** What each knot's value is multiplied by to give the spline at x, or a derivative up to the third. */
  basis(x: number, derivative = 0): number[] {
    const { knots } = this;
    const k = clamp(countAtMost(knots, x) - 1, 0, knots.length - 2);
    const gap = knots[k + 1] - knots[k];
    const after = (x - knots[k]) / gap;
    const u = clamp(after, 0, 1);
    const v = 1 - u;
    const [slopeOfLeft, slopeOfRight] = [(1 - 3 * v * v) / 6, (3 * u * u - 1) / 6];
    return this.curvatures.map((curvature, own) => {
      const [left, right] = [curvature[k], curvature[k + 1]];
      if (derivative === 3) return u === after ? (right - left) / gap : 0;
      if (derivative === 2) return v * left + u * right;
      const rise = Number(own === k + 1) - Number(own === k);
      const slope = rise / gap + gap * (slopeOfLeft * left + slopeOfRight * right);
      if (derivative === 1) return slope;
      const cubic = ((v * v - 1) * v * left + (u * u - 1) * u * right) / 6;
      return Number(own === k) + rise * u + gap * gap * cubic + slope * gap * (after - u);
    });
  }

  /** The same for the coefficients of Royston and Parmar's terms, with x counted from `zero`. */
  powerCoefficients(zero = 0): number[][] {
    const { knots } = this;
    const slope = this.basis(knots[0], 1);
    const jumps = knots.slice(1, -1).map((knot, k) => {
      const before = this.basis(knots[k], 3);
      return this.basis(knot, 3).map((value, own) => (value - before[own]) / 6);
    });
    return [
      slope.map((value, own) => Number(own === 0) + value * (zero - knots[0])),
      slope,
      ...jumps,
    ];
  }
}
