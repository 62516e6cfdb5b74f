// The tuned likelihood of F = G(level + shape y + effect), the Weibull model's and its kin's. The
// chain rule is short enough to write out, which is four times as fast as jets. The tests hold it
// against the general likelihood.
import type { Factor } from "../../data/input.ts";
import { type Link, LogTerm, logistic, normal } from "../../laws/links.ts";
import { columnDot, crossProducts } from "../../numeric/linear/cross-products.ts";
import { exp, log } from "../../numeric/math.ts";
import type { Derivatives } from "../../numeric/optimise/newton.ts";
import { runKernel } from "../../numeric/wasm.ts";
import type { Baseline } from "../baselines/baseline.ts";
import { type Windows, isImpossible } from "../observations/windows.ts";
import { type Design, linearPredictor } from "../terms/covariates.ts";
import type { Objective } from "./maximum.ts";

/** A log chance, with its derivatives in a and b, where the index is a + b y. */
class Chance {
  value = NaN;
  a = NaN;
  b = NaN;
  aa = NaN;
  ab = NaN;
  bb = NaN;
  private readonly term = new LogTerm();

  clear(): this {
    this.value = this.a = this.b = this.aa = this.ab = this.bb = 0;
    return this;
  }

  ofWindow(link: Link, a: number, b: number, from: number, to: number): this {
    const { term } = this;
    const y = from > -Infinity ? from : to;
    if (y === Infinity) return this.clear();
    const width = to - from < Infinity ? to - from : 0;
    logTerm(link, from, to, a + b * y, b * width, term);
    this.value = term.value;
    this.a = term.slope;
    this.b = term.slope * y + term.widthSlope * width;
    this.aa = term.curvature;
    this.ab = term.curvature * y + term.cross * width;
    this.bb = this.ab * y + (term.cross * y + term.widthCurvature * width) * width;
    if (from < to) return this;
    this.value += log(b);
    this.b += 1 / b;
    this.bb -= 1 / (b * b);
    return this;
  }

  /** As a jet's method of that name. */
  toProducts(factor: number): void {
    const { a, b } = this;
    this.a *= factor;
    this.b *= factor;
    this.aa = -a * a;
    this.ab = -a * b;
    this.bb = -b * b;
  }

  /** Adds a multiple of another's derivatives, and of the products of its first ones. */
  gain(other: Chance, factor: number, ofProducts = 0): void {
    const { a, b } = other;
    this.a += factor * a;
    this.b += factor * b;
    this.aa += factor * other.aa + ofProducts * a * a;
    this.ab += factor * other.ab + ofProducts * a * b;
    this.bb += factor * other.bb + ofProducts * b * b;
  }
}

/** The log chance of a window whose first finite end has the index z, and whose index gains `width`. */
export function logTerm(
  link: Link,
  from: number,
  to: number,
  z: number,
  width: number,
  out: LogTerm,
): LogTerm {
  if (from === -Infinity) return link.below(z, out);
  if (to === Infinity) return link.above(z, out);
  if (from === to) return link.density(z, out);
  return width > 0 ? link.between(z, width, out) : out.set(-Infinity, 0, 0);
}

export interface Subjects {
  covariates: Design;
  strata?: Factor;
}

export function linearLikelihood(
  subjects: Subjects,
  windows: Windows,
  linear: NonNullable<Baseline["linear"]>,
): Objective["derivatives"] {
  const { link, delays } = linear;
  const { from, to, constant, first, included } = windows;
  if (subjects.strata || first || included || link === normal)
    return ofAnyWindows(subjects, windows, linear);
  const { columns, offset } = subjects.covariates;
  return (parameters, weight, factors) => {
    const size = parameters.length;
    const [gradient, information] = [new Float64Array(size), new Float64Array(size * size)];
    const value = runKernel(
      "logLinearDerivatives",
      [link === logistic, delays, from, to, constant, weight, columns, offset, parameters, factors],
      [gradient, information],
    );
    return { value, gradient, information };
  };
}

function ofAnyWindows(
  { covariates, strata }: Subjects,
  windows: Windows,
  { link, delays, rigid }: NonNullable<Baseline["linear"]>,
): Objective["derivatives"] {
  const { columns } = covariates;
  const { first, included } = windows;
  const [total, divisor, part] = [new Chance(), new Chance(), new Chance()];
  const subjects = first ? first.length - 1 : windows.from.length;
  const [effect, slopes, curvatures, withLevel, withShape] = [0, 1, 2, 3, 4].map(
    () => new Float64Array(subjects),
  );

  /** The log of a sum of chances, each taken relative to the largest so far. */
  const mix = (
    total: Chance,
    { from, to, constant, first }: Windows,
    i: number,
    a: number,
    b: number,
  ): void => {
    if (!first) return void (total.ofWindow(link, a, b, from[i], to[i]).value += constant[i]);
    let largest = -Infinity;
    let sum = 0;
    total.clear();
    for (let k = first[i]; k < first[i + 1]; k++) {
      const value = part.ofWindow(link, a, b, from[k], to[k]).value + constant[k];
      if (value === -Infinity) continue;
      const ratio = exp(-Math.abs(value - largest));
      if (value > largest) total.gain(total, ratio - 1);
      const share = value > largest ? 1 : ratio;
      sum = value > largest ? sum * ratio + 1 : sum + ratio;
      largest = Math.max(largest, value);
      total.gain(part, share, share);
    }
    total.gain(total, 1 / sum - 1, -1 / (sum * sum));
    total.value = largest + log(sum);
  };

  const observe = (i: number, a: number, b: number): void => {
    mix(total, windows, i, a, b);
    if (!included) return;
    mix(divisor, included, i, a, b);
    total.gain(divisor, -1);
    total.value -= divisor.value;
    if (isImpossible(windows, i, total.value)) total.value = -Infinity;
  };

  return (parameters, weight, factors) => {
    const size = parameters.length;
    const [gradient, information] = [new Float64Array(size), new Float64Array(size * size)];
    const levelOf = (i: number): number =>
      columns.length + (strata ? strata.codes[i] : 0) * (rigid ? 1 : 2);
    linearPredictor(covariates, parameters, effect);
    let value = 0;
    for (let i = 0; i < subjects; i++) {
      const w = weight[i];
      if (w === 0) {
        slopes[i] = curvatures[i] = withLevel[i] = withShape[i] = 0;
        continue;
      }
      const own = levelOf(i);
      const shape = rigid ? 1 : parameters[own + 1];
      // What a gains by a unit of the effect, and by a unit of the shape.
      const byEffect = delays ? -shape : 1;
      const byShape = delays ? -effect[i] : 0;
      observe(i, parameters[own] + byEffect * effect[i], shape);
      if (factors) total.toProducts(factors[i]);
      const { a, b, aa, ab, bb } = total;
      const levelShape = ab + byShape * aa;
      value += w * total.value;
      gradient[own] += w * a;
      information[own * (size + 1)] -= w * aa;
      slopes[i] = w * byEffect * a;
      withLevel[i] = -w * byEffect * aa;
      curvatures[i] = byEffect * withLevel[i];
      if (rigid) continue;
      gradient[own + 1] += w * (b + byShape * a);
      information[(own + 1) * size + own] -= w * levelShape;
      information[(own + 1) * (size + 1)] -= w * (bb + byShape * (ab + levelShape));
      withShape[i] = -w * (byEffect * levelShape - (delays && !factors ? a : 0));
    }
    columns.forEach((column, j) =>
      (rigid ? [withLevel] : [withLevel, withShape]).forEach((mixed, k) => {
        if (!strata) information[(columns.length + k) * size + j] = columnDot(column, mixed);
        else
          for (let i = 0; i < subjects; i++)
            information[(levelOf(i) + k) * size + j] += column[i] * mixed[i];
      }),
    );
    return addCoefficients({ value, gradient, information }, columns, slopes, curvatures);
  };
}

/** Fills in the coefficients' own block, from each subject's derivatives in its linear predictor. */
export function addCoefficients(
  into: Derivatives,
  columns: Float64Array[],
  slopes: Float64Array,
  curvatures: Float64Array,
): Derivatives {
  const [count, products] = [columns.length, crossProducts(columns, curvatures)];
  columns.forEach((column, j) => {
    into.gradient[j] = columnDot(column, slopes);
    into.information.set(products.subarray(j * count, (j + 1) * count), j * into.gradient.length);
  });
  return into;
}
