// Both ends of intervals, smoothed over a grid: see npmle/smooth/msle-grid.ts.
import { Doubles, addressOf, doubles } from "./memory";
import { addScaled } from "./vectors";

/** Adds to `square[right knot * knots + left knot]` each row's weight times the two ends' shares. */
export function smoothPairs(
  left: Doubles,
  right: Doubles,
  weight: Doubles,
  start: f64,
  end: f64,
  cells: i32,
  bandwidth: f64,
  square: Doubles,
): void {
  const knots = cells + 2;
  const lefts = new Shares(start, end, cells, bandwidth);
  const rights = new Shares(start, end, cells, bandwidth);
  for (let row = 0; row < weight.length; row++) {
    if (weight[row] === 0) continue;
    lefts.spread(left[row]);
    rights.spread(right[row]);
    const factor = weight[row] / (lefts.total * rights.total);
    const first = lefts.first;
    const length = lefts.last - first + 1;
    for (let k = rights.first; k <= rights.last; k++)
      addScaled(square, k * knots + first, factor * rights.kernel[k], lefts.kernel, first, length);
  }
}

/** What one end gives to the knots `first` to `last`: `kernel` over `total`. */
class Shares {
  kernel: Doubles;
  total: f64 = 1;
  first: i32 = 0;
  last: i32 = 0;
  private width: f64;

  constructor(
    private start: f64,
    private end: f64,
    private cells: i32,
    private bandwidth: f64,
  ) {
    this.kernel = doubles(cells + 3);
    this.width = (end - start) / cells;
  }

  spread(time: f64): void {
    if (isFinite(time)) return this.reflect(time);
    this.last = time < 0 ? 0 : this.cells + 1;
    this.first = this.last;
    this.kernel[this.first] = 1;
    this.total = 1;
  }

  /** The triweight kernel about the time and about its two mirror images, two knots at a time. */
  private reflect(time: f64): void {
    const first = (this.first = this.knotOf(time - this.bandwidth));
    const last = (this.last = this.knotOf(time + this.bandwidth));
    const step = f64x2.splat(this.width / this.bandwidth);
    const own = f64x2.splat((time - this.start) / this.bandwidth);
    const above = f64x2.splat((2 * this.end - time - this.start) / this.bandwidth);
    let knots = f64x2(f64(first) - 0.5, f64(first) + 0.5);
    for (let knot = first; knot <= last; knot += 2) {
      const at = f64x2.mul(knots, step);
      const mirrored = f64x2.add(triweight(f64x2.add(at, own)), triweight(f64x2.sub(at, above)));
      v128.store(addressOf(this.kernel, knot), f64x2.add(triweight(f64x2.sub(at, own)), mirrored));
      knots = f64x2.add(knots, f64x2.splat(2));
    }
    let total = 0.0;
    for (let knot = first; knot <= last; knot++) total += this.kernel[knot];
    this.total = total;
  }

  private knotOf(time: f64): i32 {
    return <i32>min(max(ceil((time - this.start) / this.width), 1), this.cells);
  }
}

/** But for its constant. */
function triweight(u: v128): v128 {
  const inside = f64x2.pmax(f64x2.sub(f64x2.splat(1), f64x2.mul(u, u)), f64x2.splat(0));
  return f64x2.mul(inside, f64x2.mul(inside, inside));
}
