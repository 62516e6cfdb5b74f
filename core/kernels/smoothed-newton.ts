// Our own Newton step for the fixed point of smoothed-em.ts. With r = p g - e, and M minus the
// second derivatives, the relative changes u of e solve
//
//   p_j (M A e u)_j + g_j e_(j-1) (u_j - u_(j-1)) / 4 + g_j e_(j+1) (u_j - u_(j+1)) / 4
//     + damping_j u_j = r_j.
import { Operator, Residuals } from "./krylov";
import { Doubles, copy, doubles, zero } from "./memory";
import { Rows } from "./rows";
import { accumulate } from "./vectors";

/** Weights 1/4, 1/2, 1/4; an end cell keeps what it cannot pass on. */
export function smooth(values: Doubles, from: i32, to: i32, out: Doubles): void {
  copy(values, out, values.length);
  if (to - from < 2) return;
  out[from] = (3 * values[from] + values[from + 1]) / 4;
  for (let cell = from + 1; cell < to - 1; cell++)
    out[cell] = (values[cell - 1] + 2 * values[cell] + values[cell + 1]) / 4;
  out[to - 1] = (3 * values[to - 1] + values[to - 2]) / 4;
}

export class SmoothedSystem extends Operator {
  /** The Jacobian's entries for a cell's two neighbours, negated, and the rest of its diagonal. */
  private lower: Doubles;
  private upper: Doubles;
  private damping: Doubles;
  private inversePivot: Doubles;
  private byTotal: Doubles;
  private feedback: Doubles;
  private scratch: Doubles;
  private other: Doubles;
  private residual: Doubles;
  private relative: Doubles;
  private solver: Residuals;

  constructor(
    private rows: Rows,
    private from: i32,
    private to: i32,
    private mass: Doubles,
    private expected: Doubles,
  ) {
    super();
    const size = rows.cells + 1;
    this.lower = doubles(size);
    this.upper = doubles(size);
    this.damping = doubles(size);
    this.inversePivot = doubles(size);
    this.byTotal = doubles(size);
    this.feedback = doubles(size);
    this.scratch = doubles(size);
    this.other = doubles(size);
    this.residual = doubles(size);
    this.relative = doubles(size);
    this.solver = new Residuals(expected);
  }

  /** Moves `expected`, of which a plain step would make `next`. */
  step(next: Doubles, caution: f64): void {
    const expected = this.expected;
    const gradient = this.rows.gradient;
    const residual = this.residual;
    const relative = this.relative;
    const cells = expected.length;
    for (let cell = 0; cell < cells; cell++) {
      residual[cell] = next[cell] - expected[cell];
      // The Jacobian has -r here, which is kept only where it steadies the step.
      this.damping[cell] = caution * expected[cell] + max(-residual[cell], 0);
    }
    for (let cell = this.from + 1, to = this.to; cell < to; cell++) {
      this.lower[cell] = (gradient[cell] * expected[cell - 1]) / 4;
      this.upper[cell - 1] = (gradient[cell - 1] * expected[cell]) / 4;
    }
    this.splitRows();
    this.factorise();
    this.solver.solve(this, residual, 0.3, relative);
    for (let cell = 0; cell < cells; cell++) {
      const factor = 1 + relative[cell];
      expected[cell] *= factor > 0.1 ? min(factor, 4) : 0.1;
    }
  }

  multiply(u: Doubles, out: Doubles): void {
    const expected = this.expected;
    const mass = this.mass;
    const lower = this.lower;
    const upper = this.upper;
    const damping = this.damping;
    const change = this.scratch;
    const fall = this.other;
    const cells = expected.length;
    for (let cell = 0; cell < cells; cell++) fall[cell] = expected[cell] * u[cell];
    smooth(fall, this.from, this.to, change);
    this.rows.timesInformation(change, fall);
    let behind = 0.0;
    for (let cell = 0; cell < cells; cell++) {
      const ahead = u[cell + 1] - u[cell];
      out[cell] =
        mass[cell] * fall[cell] +
        damping[cell] * u[cell] +
        lower[cell] * behind -
        upper[cell] * ahead;
      behind = ahead;
    }
  }

  /**
   * A short row counts as a diagonal term of its cells, and a long one as a diagonal term of the
   * running total at its two ends.
   */
  private splitRows(): void {
    const rows = this.rows;
    const ofShort = this.scratch;
    const ofLong = this.other;
    const longest = <i32>sqrt<f64>(rows.cells);
    zero(ofShort);
    zero(ofLong);
    for (let row = 0, count = rows.count; row < count; row++) {
      const first = rows.first[row];
      const end = rows.end[row];
      if (end - first > longest || first === 0 || end === rows.cells) {
        ofLong[first] += rows.information[row];
        ofLong[end] += rows.information[row];
      } else {
        ofShort[first] += rows.information[row] * rows.probability[row];
        ofShort[end] -= rows.information[row] * rows.probability[row];
      }
    }
    accumulate(ofShort);
  }

  /**
   * Eliminates from the last cell back, which leaves each u_j as a function of u_(j-1) and of the
   * running total of e u before it. `a` and `b` carry what the later cells ask of those two.
   */
  private factorise(): void {
    const expected = this.expected;
    const mass = this.mass;
    const lower = this.lower;
    const upper = this.upper;
    const damping = this.damping;
    const ofShort = this.scratch;
    const ofLong = this.other;
    let a = 0.0;
    let b = 0.0;
    let free = 0.0;
    let byTotal = 0.0;
    for (let cell = expected.length - 1; cell >= 0; cell--) {
      const e = expected[cell];
      a += ofLong[cell + 1];
      const ofTotal = upper[cell] * byTotal + mass[cell] * a;
      const own =
        damping[cell] + upper[cell] * free + mass[cell] * (b + abs(ofShort[cell])) + ofTotal * e;
      const inverse = 1 / (own + lower[cell]);
      const feedback = a * e + b;
      free = own * inverse;
      byTotal = ofTotal * inverse;
      a -= feedback * byTotal;
      b = feedback * lower[cell] * inverse;
      this.inversePivot[cell] = inverse;
      this.byTotal[cell] = byTotal;
      this.feedback[cell] = feedback;
    }
  }

  precondition(r: Doubles, out: Doubles): void {
    const expected = this.expected;
    const mass = this.mass;
    const lower = this.lower;
    const upper = this.upper;
    const inversePivot = this.inversePivot;
    const feedback = this.feedback;
    const byTotal = this.byTotal;
    const cells = expected.length;
    let s = 0.0;
    let t = 0.0;
    for (let cell = cells - 1; cell >= 0; cell--) {
      const inverse = inversePivot[cell];
      t = r[cell] * inverse + upper[cell] * inverse * t + mass[cell] * inverse * s;
      out[cell] = t;
      s -= t * feedback[cell];
    }
    let x = 0.0;
    let u = 0.0;
    for (let cell = 0; cell < cells; cell++) {
      u = out[cell] + lower[cell] * inversePivot[cell] * u - byTotal[cell] * x;
      out[cell] = u;
      x += expected[cell] * u;
    }
  }
}
