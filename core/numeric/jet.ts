// Exact first and second derivatives by the chain rule, in forward mode. A likelihood is written as
// its formula, on jets in place of numbers.
import { exp, expm1, log, log1p } from "./math.ts";

/** A function of one variable at a point. */
export interface Local {
  value: number;
  slope: number;
  curvature: number;
}

/** The same of two: the variable itself, and a `width` beyond it. */
export interface LocalOfTwo extends Local {
  widthSlope: number;
  widthCurvature: number;
  cross: number;
}

/** Variable j has its slope here, and then its second derivatives with the variables 0 to j. */
export function placeOf(variable: number): number {
  return (variable * (variable + 3)) >> 1;
}

// Jets are made by the million, and a typed array each would take longer than the arithmetic.
const SLAB = 8192;
let slab = new Float64Array(SLAB);
let used = 0;

/** A function of the variables 0 to `size` - 1 at one point. A constant has none. */
export class Jet {
  // Starting at NaN makes the engine store doubles from the first.
  value = NaN;
  /** Its derivatives are in `terms` from `start` on. */
  readonly terms: Float64Array;
  readonly start: number;

  constructor(
    value = 0,
    readonly size = 0,
  ) {
    const length = placeOf(size);
    if (used + length > slab.length) [slab, used] = [new Float64Array(Math.max(SLAB, length)), 0];
    this.value = value;
    this.terms = slab;
    this.start = used;
    used += length;
  }

  static variable(index: number, value: number): Jet {
    const jet = new Jet(value, index + 1);
    jet.terms[jet.start + placeOf(index)] = 1;
    return jet;
  }

  slope(j: number): number {
    return j < this.size ? this.terms[this.start + placeOf(j)] : 0;
  }

  curvature(j: number, k: number): number {
    const later = Math.max(j, k);
    return later < this.size ? this.terms[this.start + placeOf(later) + 1 + Math.min(j, k)] : 0;
  }

  /** The same function of the variables from `first` on. */
  renumbered(first: number): Jet {
    if (first === 0) return this;
    const moved = new Jet(this.value, first + this.size);
    for (let j = 0; j < this.size; j++) {
      const place = moved.start + placeOf(first + j);
      moved.terms[place] = this.slope(j);
      for (let k = 0; k <= j; k++) moved.terms[place + 1 + first + k] = this.curvature(j, k);
    }
    return moved;
  }

  /** this + factor * other */
  plus(other: Jet, factor = 1): Jet {
    const sum = new Jet(this.value + factor * other.value, Math.max(this.size, other.size));
    return sum.gain(this, 1).gain(other, factor);
  }

  /** factor * this + shift */
  scaled(factor: number, shift = 0): Jet {
    return new Jet(factor * this.value + shift, this.size).gain(this, factor);
  }

  times(other: Jet): Jet {
    const product = new Jet(this.value * other.value, Math.max(this.size, other.size));
    return product.gain(this, other.value).gain(other, this.value).gainProduct(this, other, 1);
  }

  over(other: Jet): Jet {
    const value = 1 / other.value;
    return this.times(other.chain(value, -value * value, 2 * value * value * value));
  }

  exp(): Jet {
    const value = exp(this.value);
    return this.chain(value, value, value);
  }

  log(): Jet {
    // The square of a tiny value's inverse would overflow.
    return this.scaled(1 / this.value).chain(log(this.value), 1, -1);
  }

  /** log(1 + exp(this)) */
  logOnePlusExp(): Jet {
    const odds = exp(-Math.abs(this.value));
    const larger = 1 / (1 + odds);
    return this.chain(
      Math.max(this.value, 0) + log1p(odds),
      this.value > 0 ? larger : odds * larger,
      odds * larger * larger,
    );
  }

  /** log(1 - exp(this)): from the log of a chance to the log of its complement. */
  logComplement(): Jet {
    if (this.value < -700) return new Jet(0);
    if (this.value >= 0) return new Jet(-Infinity);
    if (this.value > -1e-100) return this.scaled(-1).log();
    const rest = -expm1(this.value);
    const chance = rest < 0.5 ? 1 - rest : exp(this.value);
    const odds = chance / rest;
    return this.chain(rest < 0.5 ? log(rest) : log1p(-chance), -odds, -odds / rest);
  }

  /** The sum of coefficients[k] * this^k. */
  polynomial(coefficients: readonly number[]): Jet {
    let value = 0;
    let slope = 0;
    let curvature = 0;
    for (let k = coefficients.length - 1; k >= 0; k--) {
      curvature = curvature * this.value + 2 * slope;
      slope = slope * this.value + value;
      value = value * this.value + coefficients[k];
    }
    return this.chain(value, slope, curvature);
  }

  /** The chain rule: a function of this, given its value and two derivatives here. */
  through({ value, slope, curvature }: Local): Jet {
    return this.chain(value, slope, curvature);
  }

  /** The same for a function of this and of `width`. */
  throughWith(width: Jet, local: LocalOfTwo): Jet {
    return new Jet(local.value, Math.max(this.size, width.size))
      .gain(this, local.slope)
      .gain(width, local.widthSlope)
      .gainProduct(this, this, local.curvature / 2)
      .gainProduct(width, width, local.widthCurvature / 2)
      .gainProduct(this, width, local.cross);
  }

  /**
   * In place, turns a log-likelihood into what sums, like derivatives, to the products of the
   * scores: with `factor` in the gradient, and with each other in the information.
   */
  toProducts(factor: number): this {
    const { terms, start, size } = this;
    for (let j = size - 1; j >= 0; j--) {
      const own = start + placeOf(j);
      for (let k = 0; k <= j; k++) terms[own + 1 + k] = -terms[own] * terms[start + placeOf(k)];
      terms[own] *= factor;
    }
    return this;
  }

  /** log(exp(a) + exp(b) + …). A term of -Infinity adds nothing, whatever its derivatives. */
  static logSum(logs: Jet[]): Jet {
    let largest = -Infinity;
    let size = 0;
    for (const each of logs)
      [largest, size] = [Math.max(largest, each.value), Math.max(size, each.size)];
    const total = new Jet(0, size);
    for (const each of logs) {
      const share = exp(each.value - largest);
      if (!(share > 0)) continue;
      total.value += share;
      total.gain(each, share).gainProduct(each, each, share / 2);
    }
    return total.log().scaled(1, largest);
  }

  /** The sum of multipliers[k] * jets[k]. */
  static combination(jets: Jet[], multipliers: readonly number[]): Jet {
    const total = new Jet(
      0,
      jets.reduce((size, each) => Math.max(size, each.size), 0),
    );
    for (let k = 0; k < multipliers.length; k++) {
      total.value += multipliers[k] * jets[k].value;
      total.gain(jets[k], multipliers[k]);
    }
    return total;
  }

  private chain(value: number, slope: number, curvature: number): Jet {
    const result = new Jet(value, this.size);
    const { terms, start, size } = this;
    const { terms: out } = result;
    const shift = result.start - start;
    for (let j = 0, at = start; j < size; at += j + 2, j++) {
      const own = curvature * terms[at];
      out[shift + at] = slope * terms[at];
      for (let k = 0, other = start; k <= j; other += k + 2, k++)
        out[shift + at + 1 + k] = slope * terms[at + 1 + k] + own * terms[other];
    }
    return result;
  }

  /** Adds a multiple of another's derivatives, in place. */
  private gain({ terms: from, start: first, size }: Jet, factor: number): this {
    const { terms, start } = this;
    for (let k = placeOf(size) - 1; k >= 0; k--) terms[start + k] += factor * from[first + k];
    return this;
  }

  /** Adds the second derivatives of factor * (u - u's value) * (v - v's value), in place. */
  private gainProduct(u: Jet, v: Jet, factor: number): this {
    const { terms, start } = this;
    const { terms: first, start: ofFirst, size: inFirst } = u;
    const { terms: second, start: ofSecond, size: inSecond } = v;
    for (let j = 0, at = 0; j < inFirst || j < inSecond; at += j + 2, j++) {
      const a = j < inFirst ? factor * first[ofFirst + at] : 0;
      const b = j < inSecond ? factor * second[ofSecond + at] : 0;
      if (a !== 0)
        for (let k = 0, other = ofSecond; k <= j && k < inSecond; other += k + 2, k++)
          terms[start + at + 1 + k] += a * second[other];
      if (b !== 0)
        for (let k = 0, other = ofFirst; k <= j && k < inFirst; other += k + 2, k++)
          terms[start + at + 1 + k] += b * first[other];
    }
    return this;
  }
}
