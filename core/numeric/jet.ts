import { exp, log } from "./math.ts";

/**
 * A function of three variables a, b and c at one point, with its exact first and second
 * derivatives.
 */
export class Jet {
  // Starting at NaN makes the engine store these as doubles from the first.
  value = NaN;
  a = NaN;
  b = NaN;
  c = NaN;
  aa = NaN;
  ab = NaN;
  ac = NaN;
  bb = NaN;
  bc = NaN;
  cc = NaN;

  constructor(value = 0) {
    this.reset(value);
  }

  static variable(name: "a" | "b" | "c", value: number): Jet {
    const jet = new Jet(value);
    jet[name] = 1;
    return jet;
  }

  plus(other: Jet, factor = 1): Jet {
    return new Jet().add(this, 1).add(other, factor);
  }

  /** factor * this + shift */
  scaled(factor: number, shift = 0): Jet {
    return new Jet(shift).add(this, factor);
  }

  times(other: Jet): Jet {
    const product = new Jet()
      .add(this, other.value)
      .add(other, this.value)
      .addProduct(this, other, 1);
    product.value = this.value * other.value;
    return product;
  }

  /** The chain rule: a function of this, given its value and two derivatives here. */
  through({ value, slope, curvature }: { value: number; slope: number; curvature: number }): Jet {
    const result = new Jet().add(this, slope).addProduct(this, this, curvature / 2);
    result.value = value;
    return result;
  }

  exp(): Jet {
    const value = exp(this.value);
    return this.through({ value, slope: value, curvature: value });
  }

  log(): Jet {
    const relative = this.scaled(1 / this.value);
    return relative.through({ value: log(this.value), slope: 1, curvature: -1 });
  }

  over(other: Jet): Jet {
    const value = 1 / other.value;
    return this.times(
      other.through({ value, slope: -value * value, curvature: 2 * value * value * value }),
    );
  }

  /** Makes this a constant, in place. */
  reset(value: number): this {
    this.value = value;
    this.a = this.b = this.c = 0;
    this.aa = this.ab = this.ac = this.bb = this.bc = this.cc = 0;
    return this;
  }

  /** Adds a multiple of another, in place. */
  add(other: Jet, factor: number): this {
    this.value += factor * other.value;
    this.a += factor * other.a;
    this.b += factor * other.b;
    this.c += factor * other.c;
    this.aa += factor * other.aa;
    this.ab += factor * other.ab;
    this.ac += factor * other.ac;
    this.bb += factor * other.bb;
    this.bc += factor * other.bc;
    this.cc += factor * other.cc;
    return this;
  }

  /** Adds factor * (u - u's value) * (v - v's value), in place. Only second derivatives change. */
  addProduct(u: Jet, v: Jet, factor: number): this {
    this.aa += 2 * factor * u.a * v.a;
    this.bb += 2 * factor * u.b * v.b;
    this.cc += 2 * factor * u.c * v.c;
    this.ab += factor * (u.a * v.b + u.b * v.a);
    this.ac += factor * (u.a * v.c + u.c * v.a);
    this.bc += factor * (u.b * v.c + u.c * v.b);
    return this;
  }
}
