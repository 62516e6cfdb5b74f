// The mean log-likelihood of masses p on cells (Huang and Wellner 1997, section 2.1). Row i has the
// share w_i of the weight, and the probability P_i = the sum of p over its cells:
//
//   l = sum of w_i log P_i,     dl / dp_j = sum of w_i / P_i over the rows that cover cell j.
import { Doubles, Ints, doubles, ints, zero } from "./memory";
import { accumulate, sum } from "./vectors";

/**
 * Merges rows that cover the same cells, drops those of weight 0, and sorts the rest by their first
 * cell. Returns how many it wrote.
 */
export function mergeRows(
  cells: i32,
  first: Ints,
  end: Ints,
  weight: Doubles,
  firsts: Ints,
  ends: Ints,
  weights: Doubles,
): i32 {
  const n = first.length;
  const starts = ints(cells + 2);
  const sorted = ints(n);
  for (let row = 0; row < n; row++) starts[first[row] + 1] += i32(weight[row] !== 0);
  for (let cell = 0; cell <= cells; cell++) starts[cell + 1] += starts[cell];
  for (let row = 0; row < n; row++) {
    if (weight[row] === 0) continue;
    const place = starts[first[row]];
    starts[first[row]] = place + 1;
    sorted[place] = row;
  }
  const slotOfEnd = ints(cells + 1).fill(-1);
  let size = 0;
  for (let k = 0, count = starts[cells + 1], cell = -1, opening = 0; k < count; k++) {
    const row = sorted[k];
    opening = select(opening, size, first[row] === cell);
    cell = first[row];
    const isNew = slotOfEnd[end[row]] < opening;
    const slot = select(size, slotOfEnd[end[row]], isNew);
    size += i32(isNew);
    slotOfEnd[end[row]] = slot;
    firsts[slot] = cell;
    ends[slot] = end[row];
    weights[slot] += weight[row];
  }
  return size;
}

/** Row i covers the cells `first[i]` to `end[i] - 1`. */
export class Rows {
  count: i32;
  total: f64;
  first: Ints;
  end: Ints;
  share: Doubles;
  /** These three are of the masses that `score` was last given. */
  probability: Doubles;
  /** Minus the second derivative in each row's probability. */
  information: Doubles;
  gradient: Doubles;
  /** A running sum and its rounding error, by turns, so that a tiny run keeps its digits. */
  private sums: Doubles;

  constructor(
    public cells: i32,
    first: Ints,
    end: Ints,
    weight: Doubles,
  ) {
    const share = doubles(first.length);
    const firsts = ints(first.length);
    const ends = ints(first.length);
    const count = mergeRows(cells, first, end, weight, firsts, ends, share);
    const total = sum(share, count);
    for (let row = 0; row < count; row++) share[row] /= total;
    this.count = count;
    this.total = total;
    this.first = firsts;
    this.end = ends;
    this.share = share;
    this.probability = doubles(count);
    this.information = doubles(count);
    this.gradient = doubles(cells + 1);
    this.sums = doubles(2 * cells + 2);
  }

  /** Evaluates the likelihood's derivatives, and returns the largest gradient. */
  score(mass: Doubles): f64 {
    const first = this.first;
    const end = this.end;
    const share = this.share;
    const probability = this.probability;
    const information = this.information;
    const gradient = this.gradient;
    const sums = this.runningSums(mass);
    zero(gradient);
    for (let row = 0, count = this.count; row < count; row++) {
      const from = first[row];
      const to = end[row];
      const own = between(sums, from, to);
      const inverse = 1 / own;
      const score = share[row] * inverse;
      probability[row] = own;
      information[row] = score * inverse;
      gradient[from] += score;
      gradient[to] -= score;
    }
    let largest = -Infinity;
    let running = 0.0;
    for (let cell = 0, cells = this.cells; cell < cells; cell++) {
      running += gradient[cell];
      gradient[cell] = running;
      if (running > largest) largest = running;
    }
    // An empty row leaves an infinity or NaN in every later sum.
    return isFinite(running) ? largest : NaN;
  }

  /** Minus the second derivatives, times a change of the masses. `out` has one spare element. */
  timesInformation(change: Doubles, out: Doubles): void {
    const first = this.first;
    const end = this.end;
    const information = this.information;
    const sums = this.runningSums(change);
    zero(out);
    for (let row = 0, count = this.count; row < count; row++) {
      const term = information[row] * between(sums, first[row], end[row]);
      out[first[row]] += term;
      out[end[row]] -= term;
    }
    accumulate(out);
  }

  loglik(): f64 {
    let total = 0.0;
    for (let row = 0; row < this.count; row++)
      total += this.share[row] * NativeMath.log(this.probability[row]);
    return this.total * total;
  }

  /**
   * How far the gain from this change of the masses falls short of its linear part. Unlike a
   * difference of log-likelihoods, it keeps its digits.
   */
  shortfall(change: Doubles): f64 {
    const first = this.first;
    const end = this.end;
    const share = this.share;
    const probability = this.probability;
    const sums = this.runningSums(change);
    let total = 0.0;
    for (let row = 0, count = this.count; row < count; row++) {
      const x = between(sums, first[row], end[row]) / probability[row];
      // No step may all but empty a row: rounding could then hide that it is empty.
      if (x < -0.999) return Infinity;
      // The Padé form of x - log(1 + x) is within 3% there, which is all that a line search needs.
      total += share[row] * (abs(x) < 0.5 ? (3 * x * x) / (6 + 4 * x) : x - NativeMath.log1p(x));
    }
    return total;
  }

  /** The textbook two-sum. */
  private runningSums(values: Doubles): Doubles {
    const sums = this.sums;
    let before = 0.0;
    let error = 0.0;
    for (let cell = 0, cells = this.cells; cell < cells; cell++) {
      const total = before + values[cell];
      const added = total - before;
      error += before - (total - added) + (values[cell] - added);
      before = total;
      sums[2 * cell + 2] = total;
      sums[2 * cell + 3] = error;
    }
    return sums;
  }
}

function between(sums: Doubles, first: i32, end: i32): f64 {
  return sums[2 * end] - sums[2 * first] + (sums[2 * end + 1] - sums[2 * first + 1]);
}
