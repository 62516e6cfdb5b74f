// Convex least squares (Groeneboom and Jongbloed 2014, sections 4.2 and 7.4): minimises the sum of
// w (y - r(x))^2 over r(x) = a + b x + sum of c_j (x_j - x)+, with every c_j >= 0.
import { type Combination, reduceSupport } from "../../numeric/optimise/support-reduction.ts";
import { weightedMoments } from "../../numeric/probability/moments.ts";
import { sum, tabulate } from "../../numeric/vectors.ts";

export interface BrokenLine {
  knots: number[];
  values: number[];
}

export interface LineFit extends BrokenLine {
  converged: boolean;
  iterations: number;
}

/**
 * On the correlation of the residuals with any hinge: what is sought, and what rounding may leave.
 */
const [TOLERANCE, ROUNDING] = [1e-13, 1e-9];

/** At increasing points between the first knot and the last. */
export function valuesOnLine({ knots, values }: BrokenLine, x: Float64Array): Float64Array {
  const fitted = new Float64Array(x.length);
  for (let i = 0, k = 0; i < x.length; i++) {
    while (x[i] >= knots[k + 1]) k++;
    const along = x[i] === knots[k] ? 0 : (x[i] - knots[k]) / (knots[k + 1] - knots[k]);
    fitted[i] = along === 0 ? values[k] : values[k] + along * (values[k + 1] - values[k]);
  }
  return fitted;
}

/** `x` increases strictly, over two points or more. */
export function fitConvexLine(x: Float64Array, y: Float64Array, weight: Float64Array): LineFit {
  const [size, total] = [x.length, sum(weight)];
  const share = tabulate(size, (i) => weight[i] / total);
  const { mean, variance } = weightedMoments(y, share);
  const spread = Math.sqrt(variance) || 1;

  // The mean and the mean square of the hinge at each point.
  const [means, squares] = [new Float64Array(size), new Float64Array(size)];
  for (let i = 1, below = share[0]; i < size; below += share[i++]) {
    const gap = x[i] - x[i - 1];
    means[i] = means[i - 1] + gap * below;
    squares[i] = squares[i - 1] + gap * (means[i - 1] + means[i]);
  }
  const norms = squares.map(Math.sqrt);

  // Candidate 0 is the constant. Candidate c is the hinge at point size - c, scaled to norm 1, so
  // candidate 1 is a line.
  const product = (a: number, b: number): number => {
    const [low, high] = [size - Math.max(a, b), size - Math.min(a, b)];
    if (high === size) return low === size ? 1 : means[low] / norms[low];
    return (squares[low] + (x[high] - x[low]) * means[low]) / (norms[low] * norms[high]);
  };
  const [fitted, derivatives] = [new Float64Array(size), new Float64Array(size)];
  const evaluate = ({ support, coefficients }: Combination): void => {
    const byCandidate = derivatives.fill(0);
    support.forEach((candidate, k) => (byCandidate[candidate] = coefficients[k]));
    fitted[size - 1] = byCandidate[0];
    for (let i = size - 1, slope = 0; i > 0; i--) {
      slope += byCandidate[size - i] / norms[i];
      fitted[i - 1] = fitted[i] + slope * (x[i] - x[i - 1]);
    }
  };
  const fit = reduceSupport(
    {
      free: 2,
      entries: (candidate, others) => others.map((other) => product(candidate, other)),
      derivatives(combination) {
        evaluate(combination);
        let [excess, hinged] = [0, 0];
        for (let i = 0; i < size; i++) {
          if (i > 0) derivatives[size - i] = (hinged += excess * (x[i] - x[i - 1])) / norms[i];
          excess += share[i] * (fitted[i] - (y[i] - mean) / spread);
        }
        derivatives[0] = excess;
        return derivatives;
      },
    },
    { tolerance: TOLERANCE },
  );
  evaluate(fit);
  const points = fit.support.map((candidate) => (size - candidate) % size).sort((a, b) => a - b);
  return {
    knots: points.map((i) => x[i]),
    values: points.map((i) => mean + spread * fitted[i]),
    converged: fit.gap <= ROUNDING,
    iterations: fit.iterations,
  };
}
