// B-splines of degree k on knots t, by de Boor's textbook recursion from those of degree k - 1:
//
//   B_i(x) <- (x - t_i) B_i(x) / (t_(i+k) - t_i)
//             + (t_(i+k+1) - x) B_(i+1)(x) / (t_(i+k+1) - t_(i+1))
import { clamp } from "../math.ts";
import { countAtMost } from "../sort.ts";

/**
 * B-splines on `breaks`: both ends of the range and the interior knots between them, strictly
 * increasing.
 */
export class BSplineBasis {
  readonly size: number;
  private readonly knots: number[];
  private readonly scratch: Float64Array;

  constructor(
    readonly breaks: readonly number[],
    readonly degree = 3,
  ) {
    this.knots = [
      ...Array<number>(degree).fill(breaks[0]),
      ...breaks,
      ...Array<number>(degree).fill(breaks.at(-1)!),
    ];
    this.size = breaks.length + degree - 1;
    this.scratch = new Float64Array(this.size + 1);
  }

  /**
   * Every basis function at `x`, or a derivative of each. Outside the range, `x` is moved to the
   * nearer end.
   */
  at(x: number, derivative = 0): Float64Array {
    return this.evaluate(x, derivative).slice(0, this.size);
  }

  /** The last of the `degree + 1` functions that can be above 0 at `x`. */
  spanOf(x: number): number {
    return clamp(countAtMost(this.knots, x), this.degree + 1, this.size) - 1;
  }

  /**
   * As `at`, for hot loops: the values last until the next call, and one more element follows them.
   */
  evaluate(x: number, derivative = 0): Float64Array {
    const { knots, degree } = this;
    const point = clamp(x, knots[0], knots.at(-1)!);
    const span = this.spanOf(point);
    const values = this.scratch.fill(0);
    values[span] = derivative > degree ? 0 : 1;
    // De Boor's recursion raises the degree; its last steps differentiate instead.
    for (let order = 1; order <= degree; order++) {
      const differentiate = order > degree - derivative;
      for (let i = span - order; i <= span; i++) {
        const rising = values[i] && values[i] / (knots[i + order] - knots[i]);
        const falling = values[i + 1] && values[i + 1] / (knots[i + order + 1] - knots[i + 1]);
        values[i] = differentiate
          ? order * (rising - falling)
          : (point - knots[i]) * rising + (knots[i + order + 1] - point) * falling;
      }
    }
    return values;
  }

  /**
   * Tail sums of the basis (I-splines). The first is 1 and the others rise from 0 to 1, so
   * coefficients of 0 or more give a rising curve.
   */
  rising(x: number, derivative = 0): Float64Array {
    const values = this.at(x, derivative);
    for (let i = this.size - 2; i >= 0; i--) values[i] += values[i + 1];
    return values;
  }
}
