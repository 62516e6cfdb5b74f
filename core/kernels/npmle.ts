// The steps towards the NPMLE (Huang and Wellner 1997, section 2.1): self-consistency (equation
// 2.6), the iterative convex minorant (2.3 to 2.5), and our own Newton step on the support. The
// line search is that of Groeneboom and Jongbloed (2014, section 7.3), simplified.
import { Doubles, Ints, copy, doubles, zero } from "./memory";
import { NewtonSystem } from "./newton";
import { Pava } from "./pava";
import { Rows } from "./rows";
import { addScaled, sum } from "./vectors";

/**
 * Moves `mass` to the maximum, by the steps that are asked for. Writes the log-likelihood and the
 * optimality gap to `found`, and returns the iterations.
 */
export function solveNpmle(
  first: Ints,
  end: Ints,
  weight: Doubles,
  selfConsistency: bool,
  convexMinorant: bool,
  newton: bool,
  tolerance: f64,
  maxIterations: f64,
  mass: Doubles,
  found: Doubles,
): i32 {
  const rows = new Rows(mass.length, first, end, weight);
  const ascent = new Ascent(rows, mass);
  if (newton) ascent.startAtCurrentStatus();
  ascent.update();
  let iterations = 0;
  for (; ascent.gap > tolerance && iterations < maxIterations; iterations++) {
    if (selfConsistency) ascent.selfConsistencyStep();
    if (convexMinorant) ascent.convexMinorantStep();
    if (newton) ascent.newtonStep();
  }
  if (ascent.gap <= tolerance) ascent.dropVanishingMasses(tolerance);
  found[0] = rows.loglik();
  found[1] = ascent.gap;
  return iterations;
}

class Ascent {
  /** The largest gradient less 1, which bounds the distance to the maximum. */
  gap: f64 = Infinity;
  private pava: Pava;
  private system: NewtonSystem;
  /** At each boundary between cells. */
  private curvature: Doubles;
  private target: Doubles;
  private direction: Doubles;
  private change: Doubles;

  constructor(
    private rows: Rows,
    private mass: Doubles,
  ) {
    this.pava = new Pava(rows.cells + 1);
    this.system = new NewtonSystem(rows);
    this.curvature = doubles(rows.cells + 1);
    this.target = doubles(rows.cells + 1);
    this.direction = doubles(rows.cells);
    this.change = doubles(rows.cells);
  }

  /** Call after changing the masses; they are rescaled to sum to 1. */
  update(): void {
    const mass = this.mass;
    const total = sum(mass);
    for (let cell = 0, cells = mass.length; cell < cells; cell++) mass[cell] /= total;
    this.gap = this.rows.score(mass) - 1;
  }

  /** Where every row reaches the first or the last cell, one isotonic regression is the answer. */
  startAtCurrentStatus(): void {
    const rows = this.rows;
    const positive = this.target;
    const total = this.curvature;
    for (let row = 0; row < rows.count; row++)
      if (rows.first[row] > 0 && rows.end[row] < rows.cells) return;
    for (let row = 0; row < rows.count; row++) {
      if (rows.first[row] === 0) positive[rows.end[row]] += rows.share[row];
      total[rows.first[row] || rows.end[row]] += rows.share[row];
    }
    // Anchors at both ends hold the distribution function at 0 and 1.
    total[0] = 1;
    total[rows.cells] = 1;
    positive[rows.cells] = 1;
    this.pava.fit(positive, total, rows.cells + 1);
    this.writeJumps(0, this.mass);
  }

  /** Turnbull's EM step. It brings the masses of exact times to their scale at once. */
  selfConsistencyStep(): void {
    const mass = this.mass;
    const gradient = this.rows.gradient;
    for (let cell = 0, cells = mass.length; cell < cells; cell++)
      mass[cell] *= gradient[cell] > 0 ? gradient[cell] : 0;
    this.update();
  }

  /** It finds the support: it can empty a cell, and fill an empty one. */
  convexMinorantStep(): void {
    const mass = this.mass;
    const curvature = this.curvature;
    const target = this.target;
    const direction = this.direction;
    const first = this.rows.first;
    const end = this.rows.end;
    const information = this.rows.information;
    const gradient = this.rows.gradient;
    const cells = mass.length;
    zero(curvature);
    for (let row = 0, count = this.rows.count; row < count; row++) {
      curvature[first[row]] += information[row];
      curvature[end[row]] += information[row];
    }
    let cdf = 0.0;
    for (let k = 0; k < cells - 1; k++) {
      cdf += mass[k];
      const weight = curvature[k + 1];
      curvature[k] = weight;
      target[k] = weight > 0 ? weight * cdf + gradient[k] - gradient[k + 1] : 0;
    }
    this.pava.fit(target, curvature, cells - 1);
    this.writeJumps(1, direction);
    addScaled(direction, 0, -1, mass, 0, cells);
    this.advance();
  }

  /** It converges quadratically once the support is right. */
  newtonStep(): void {
    this.system.solve(this.mass, min(max(this.gap, 1e-4), 0.1), this.direction);
    this.advance();
  }

  /** A mass can tend to 0 without reaching it. Such masses go, unless the certificate needs them. */
  dropVanishingMasses(tolerance: f64): void {
    const mass = this.mass;
    const kept = this.target;
    let dropped = false;
    copy(mass, kept, mass.length);
    for (let cell = 0; cell < mass.length; cell++) {
      if (mass[cell] === 0 || mass[cell] >= 1e-9) continue;
      mass[cell] = 0;
      dropped = true;
    }
    if (!dropped) return;
    this.update();
    if (isFinite(this.gap)) this.newtonStep();
    if (this.gap <= tolerance) return;
    copy(kept, mass, mass.length);
    this.update();
  }

  /** The masses of the isotonic fit, cut to [0, 1]. Its first point is at the boundary `offset`. */
  private writeJumps(offset: i32, out: Doubles): void {
    const pava = this.pava;
    zero(out);
    let before = 0.0;
    for (let block = 1 - offset; block < pava.blocks; block++) {
      const cdf = min(max(pava.level(block), 0), 1);
      out[pava.start[block] + offset - 1] = cdf - before;
      before = cdf;
    }
    out[out.length - 1] += 1 - before;
  }

  /**
   * Moves the masses by the first of `direction`, its half, its quarter … that gains a tenth of
   * what its slope promises (Jongbloed 1998), with masses cut at 0.
   */
  private advance(): void {
    const mass = this.mass;
    const direction = this.direction;
    const change = this.change;
    const gradient = this.rows.gradient;
    const cells = mass.length;
    for (let step = 1.0; step > 1e-9; step /= 2) {
      let slope = 0.0;
      for (let cell = 0; cell < cells; cell++) {
        const full = step * direction[cell];
        change[cell] = full < -mass[cell] ? -mass[cell] : full;
        slope += change[cell] * (gradient[cell] - 1);
      }
      if (slope > 0 && this.rows.shortfall(change) <= 0.9 * slope) {
        addScaled(mass, 0, 1, change, 0, cells);
        return this.update();
      }
    }
  }
}
