// Iterative solvers for the other kernels' Newton steps: the conjugate gradients of
// numeric/linear/conjugate-gradients.ts, and generalised conjugate residuals (Eisenstat, Elman and
// Schultz 1983) for a matrix that is not symmetric.
import { Doubles, copy, doubles, zero } from "./memory";
import { addScaled, dot } from "./vectors";

/** Enough for a Newton step. */
const MOST_ITERATIONS = 200;
const MOST_DIRECTIONS = 12;

/** A matrix H. What its methods leave unwritten of `out` is 0. */
export abstract class Operator {
  abstract multiply(x: Doubles, out: Doubles): void;
  /** Solves a system that is like H. */
  abstract precondition(b: Doubles, out: Doubles): void;
}

export class Gradients {
  private residual: Doubles;
  private preconditioned: Doubles;
  private direction: Doubles;
  private product: Doubles;

  constructor(capacity: i32) {
    this.residual = doubles(capacity);
    this.preconditioned = doubles(capacity);
    this.direction = doubles(capacity);
    this.product = doubles(capacity);
  }

  /** Solves a positive definite H x = b until the residual has fallen by the factor `tolerance`. */
  solve(operator: Operator, b: Doubles, size: i32, tolerance: f64, x: Doubles): void {
    const residual = this.residual;
    const preconditioned = this.preconditioned;
    const direction = this.direction;
    const product = this.product;
    zero(x, size);
    zero(preconditioned, size);
    zero(product, size);
    copy(b, residual, size);
    operator.precondition(residual, preconditioned);
    copy(preconditioned, direction, size);
    let norm = dot(residual, 0, preconditioned, 0, size);
    const goal = tolerance * tolerance * norm;
    for (let iteration = 0; iteration < MOST_ITERATIONS && norm > goal; iteration++) {
      operator.multiply(direction, product);
      const step = norm / dot(direction, 0, product, 0, size);
      if (step < 0) return;
      addScaled(x, 0, step, direction, 0, size);
      addScaled(residual, 0, -step, product, 0, size);
      operator.precondition(residual, preconditioned);
      const next = dot(residual, 0, preconditioned, 0, size);
      const ratio = next / norm;
      for (let k = 0; k < size; k++) direction[k] = preconditioned[k] + ratio * direction[k];
      norm = next;
    }
  }
}

export class Residuals {
  private directions: StaticArray<Doubles> = new StaticArray<Doubles>(MOST_DIRECTIONS);
  /** The preconditioned H times each direction, and its squared norm. */
  private images: StaticArray<Doubles> = new StaticArray<Doubles>(MOST_DIRECTIONS);
  private norms: Doubles = doubles(MOST_DIRECTIONS);

  /** Residuals are measured with these weights, as they stand at each solution. */
  constructor(private weights: Doubles) {
    for (let k = 0; k < MOST_DIRECTIONS; k++) {
      this.directions[k] = doubles(weights.length + 1);
      this.images[k] = doubles(weights.length + 1);
    }
  }

  /** Solves H x = `residual`, which it uses up, until that has fallen by the factor `tolerance`. */
  solve(operator: Operator, residual: Doubles, tolerance: f64, x: Doubles): void {
    const size = this.weights.length;
    const norms = this.norms;
    zero(x);
    operator.precondition(residual, residual);
    const goal = tolerance * tolerance * this.inner(residual, residual);
    for (let k = 0; k < MOST_DIRECTIONS && this.inner(residual, residual) >= goal; k++) {
      const direction = this.directions[k];
      const image = this.images[k];
      copy(residual, direction, size);
      operator.multiply(direction, image);
      operator.precondition(image, image);
      for (let j = 0; j < k; j++) {
        const share = this.inner(image, this.images[j]) / norms[j];
        addScaled(image, 0, -share, this.images[j], 0, size);
        addScaled(direction, 0, -share, this.directions[j], 0, size);
      }
      norms[k] = this.inner(image, image);
      if (!(norms[k] > 0)) break;
      const step = this.inner(image, residual) / norms[k];
      addScaled(x, 0, step, direction, 0, size);
      addScaled(residual, 0, -step, image, 0, size);
    }
    // What is left is already preconditioned, and so a last step for nothing.
    addScaled(x, 0, 1, residual, 0, size);
  }

  private inner(a: Doubles, b: Doubles): f64 {
    const weights = this.weights;
    let total = 0.0;
    for (let i = 0, size = weights.length; i < size; i++) total += weights[i] * a[i] * b[i];
    return total;
  }
}
