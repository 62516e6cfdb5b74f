// The orthonormal bases of Bouaziz, Brunel and Comte (2019, section 2.1): sqrt(2) L_j(2x) exp(-x)
// for the Laguerre polynomials L_j; and on [0, 1] sines and cosines, bins, or Legendre polynomials
// on bins.
import { cos, exp, sin } from "../../../numeric/math.ts";

export interface Basis {
  /** It covers [0, 1], rather than the half-line. */
  compact: boolean;
  /** Each model holds the functions of the smaller ones, so one factorisation serves all. */
  nested: boolean;
  allows(dimension: number, degree: number): boolean;
  /** The first `dimension` functions at x. */
  values(x: number, dimension: number, degree: number): Float64Array;
}

function laguerre(x: number, dimension: number): Float64Array {
  const values = new Float64Array(dimension);
  for (let j = 0, before = 0, value = Math.SQRT2 * exp(-x); j < dimension; j++) {
    values[j] = value;
    value = ((2 * j + 1 - 2 * x) * value - j * before) / (j + 1);
    before = values[j];
  }
  return values;
}

function trigonometric(x: number, dimension: number): Float64Array {
  const values = new Float64Array(dimension).fill(1);
  for (let j = 1; j < dimension; j++)
    values[j] = Math.SQRT2 * (j % 2 === 1 ? cos : sin)(2 * Math.PI * Math.ceil(j / 2) * x);
  return values;
}

function piecewiseLegendre(x: number, dimension: number, degree: number): Float64Array {
  const values = new Float64Array(dimension);
  const bins = dimension / (degree + 1);
  // The allowance keeps a time on an edge in the same bin in any unit.
  const bin = Math.min(bins - 1, Math.floor(x * bins + 1e-9));
  const u = 2 * (x * bins - bin) - 1;
  for (let j = 0, before = 0, value = 1; j <= degree; j++) {
    values[bin * (degree + 1) + j] = value * Math.sqrt(bins * (2 * j + 1));
    [before, value] = [value, ((2 * j + 1) * u * value - j * before) / (j + 1)];
  }
  return values;
}

export const BASES = {
  laguerre: { compact: false, nested: true, allows: () => true, values: laguerre },
  histogram: {
    compact: true,
    nested: false,
    allows: () => true,
    values: (x, dimension) => piecewiseLegendre(x, dimension, 0),
  },
  trigonometric: {
    compact: true,
    nested: true,
    allows: (dimension) => dimension % 2 === 1,
    values: trigonometric,
  },
  legendre: {
    compact: true,
    nested: false,
    allows: (dimension, degree) => dimension % (degree + 1) === 0,
    values: piecewiseLegendre,
  },
} satisfies Record<string, Basis>;
