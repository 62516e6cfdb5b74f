// The fixed point of the smoothed EM: with g the gradient of the mean log-likelihood, and A the
// average over neighbours,
//
//   p = A e,     e = p g(p).
//
// The plain iteration needs steps in proportion to the cells, so each is followed by the Newton
// step of smoothed-newton.ts.
import { Doubles, Ints, doubles } from "./memory";
import { Rows } from "./rows";
import { SmoothedSystem, smooth } from "./smoothed-newton";

/** Keeps vanishing masses clear of 0 and of the slow subnormal numbers. */
const LEAST_MASS = 1e-100;

/**
 * Starts from `mass`. Only the cells `from` to `to - 1` are smoothed. It stops when a plain step moves no mass by
 * `tolerance`. Writes the log-likelihood and that largest move to `found`, and returns the iterations.
 */
export function solveSmoothedEm(
  first: Ints,
  end: Ints,
  weight: Doubles,
  from: i32,
  to: i32,
  tolerance: f64,
  maxIterations: f64,
  mass: Doubles,
  found: Doubles,
): i32 {
  const cells = mass.length;
  const rows = new Rows(cells, first, end, weight);
  const expected = doubles(cells);
  const system = new SmoothedSystem(rows, from, to, mass, expected);
  const next = doubles(cells);
  const nextMass = doubles(cells);
  let iterations = 0;
  const caution = new Caution();
  while (true) {
    expect(rows, mass, expected);
    smooth(expected, from, to, mass);
    expect(rows, mass, next);
    smooth(next, from, to, nextMass);
    const move = largestDifference(mass, nextMass);
    found[1] = move;
    if (++iterations >= maxIterations || !(move >= tolerance)) break;
    system.step(next, caution.after(move));
    smooth(expected, from, to, mass);
  }
  found[0] = rows.loglik();
  return iterations;
}

/** How much to damp Newton's steps. At 1, a step is no longer than a plain one. */
class Caution {
  private value: f64 = 1e-3;
  private before: f64 = Infinity;
  private least: f64 = Infinity;
  /** It rises while no step brings a new least move, since bold steps can go round in a circle. */
  private floor: f64 = 0;
  private stalled: i32 = 0;

  after(move: f64): f64 {
    if (move < this.least) {
      this.least = move;
      this.floor /= 2;
      this.stalled = 0;
    } else if (++this.stalled % 20 === 0) this.floor = min(max(10 * this.floor, 1e-6), 4);
    const wanted = move < 2 * this.before ? this.value / 10 : min(max(10 * this.value, 1e-6), 1);
    this.before = move;
    return (this.value = max(wanted, this.floor));
  }
}

/** The EM step. Whatever the scale of the masses, the new ones sum to 1. */
function expect(rows: Rows, mass: Doubles, out: Doubles): void {
  const gradient = rows.gradient;
  rows.score(mass);
  for (let cell = 0, cells = mass.length; cell < cells; cell++) {
    const value = mass[cell] * gradient[cell];
    out[cell] = value < LEAST_MASS ? LEAST_MASS : value;
  }
}

function largestDifference(a: Doubles, b: Doubles): f64 {
  let largest = 0.0;
  for (let i = 0, length = a.length; i < length; i++)
    if (!(abs(a[i] - b[i]) <= largest)) largest = abs(a[i] - b[i]);
  return largest;
}
