// The logarithms of the regularised incomplete gamma functions P(a, x) and Q = 1 - P, with
// derivatives in the shape a too, which libraries do not give. With D = x^a exp(-x) / Gamma(a),
//   P = D * sum over n of x^n / (a (a + 1) … (a + n)),
//   Q = D / (x + 1 - a + 1 (a - 1) / (x + 3 - a + 2 (a - 2) / (x + 5 - a + …))),
// and each is differentiated term by term.
import digamma from "@stdlib/math-base-special-digamma";
import gammaln from "@stdlib/math-base-special-gammaln";
import trigamma from "@stdlib/math-base-special-trigamma";
import type { Jet, Local } from "../jet.ts";
import { exp, log } from "../math.ts";

let last = { shape: NaN, value: NaN, slope: NaN, curvature: NaN };

/** All the subjects of a stratum ask for the same shape. */
export function logGamma(shape: number): Local {
  if (shape !== last.shape)
    last = { shape, value: gammaln(shape), slope: digamma(shape), curvature: trigamma(shape) };
  return last;
}

/** log Q if `upper`, else log P. */
export function logIncompleteGamma(shape: Jet, logX: Jet, upper: boolean): Jet {
  const a = shape.value;
  const x = exp(logX.value);
  const late = x > a + 3;
  // The tail is D times this factor.
  const factor = late ? logFraction(a, x) : logSeries(a, x);
  const gamma = logGamma(a);
  const slope = (late ? -1 : 1) * exp(-factor.value);
  const tail = logX.throughWith(shape, {
    value: a * logX.value - x - gamma.value + factor.value,
    slope,
    curvature: slope * (a - x - slope),
    widthSlope: logX.value - gamma.slope + factor.slope,
    widthCurvature: factor.curvature - gamma.curvature,
    cross: -slope * factor.slope,
  });
  return late === upper ? tail : tail.logComplement();
}

function logSeries(a: number, x: number): Local {
  let total = 0;
  let slope = 0;
  let curvature = 0;
  // The sums of 1 / (a + j) and of its square.
  let inverses = 0;
  let squares = 0;
  for (let n = 0, term = 1; term > 1e-17 * total; n++, term *= x) {
    const inverse = 1 / (a + n);
    term *= inverse;
    inverses += inverse;
    squares += inverse * inverse;
    total += term;
    slope -= term * inverses;
    curvature += term * (inverses * inverses + squares);
  }
  return logOf(total, slope, curvature, 1);
}

/** From the bottom up, deep enough for double precision. */
function logFraction(a: number, x: number): Local {
  const depth = Math.ceil(10 + 90 / x + Math.min(4 * Math.sqrt(a), (40 * a) / (x - a)));
  let value = x + 2 * depth + 1 - a;
  let slope = -1;
  let curvature = 0;
  for (let n = depth; n > 0; n--) {
    const inverse = 1 / value;
    const quotient = n * (a - n) * inverse;
    const quotientSlope = (n - quotient * slope) * inverse;
    curvature = -(2 * quotientSlope * slope + quotient * curvature) * inverse;
    slope = quotientSlope - 1;
    value = x + 2 * n - 1 - a + quotient;
  }
  return logOf(value, slope, curvature, -1);
}

function logOf(value: number, slope: number, curvature: number, sign: number): Local {
  const relative = slope / value;
  return {
    value: sign * log(value),
    slope: sign * relative,
    curvature: sign * (curvature / value - relative * relative),
  };
}
