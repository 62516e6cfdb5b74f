// The two steps of the joint density's iteration: see methods/multivariate/event-order/density.ts.
import { Doubles, doubles, zero } from "./memory";
import { addScaled, dot, sum } from "./vectors";

/**
 * Spreads each subject's share of the weight over its rectangle, in proportion to `density`. The
 * rectangles are in cells, and none is without width.
 */
export function spreadRectangles(
  left: Doubles,
  right: Doubles,
  bottom: Doubles,
  top: Doubles,
  weight: Doubles,
  size: i32,
  density: Doubles,
  mass: Doubles,
): void {
  const across = doubles(size);
  const up = doubles(size);
  const all = sum(weight);
  for (let i = 0; i < weight.length; i++) {
    if (!(weight[i] > 0)) continue;
    const columns = overlaps(left[i], right[i], across);
    const rows = overlaps(bottom[i], top[i], up);
    const corner = <i32>left[i] * size + <i32>bottom[i];
    let total = 0.0;
    for (let j = 0; j < columns; j++)
      total += across[j] * dot(density, corner + j * size, up, 0, rows);
    const factor = weight[i] / (all * total);
    for (let j = 0; j < columns; j++)
      addScaled(mass, corner + j * size, factor * across[j], up, 0, rows);
  }
  for (let cell = 0; cell < mass.length; cell++) mass[cell] *= density[cell];
}

/** Writes how much an interval holds of each cell that it meets, and returns how many there are. */
function overlaps(left: f64, right: f64, shares: Doubles): i32 {
  const first = floor(left);
  const count = <i32>(ceil(right) - first);
  for (let k = 1; k < count; k++) shares[k] = 1;
  shares[count - 1] = right - (ceil(right) - 1);
  shares[0] = (count === 1 ? right : first + 1) - left;
  return count;
}

/** across' mass up, for square matrices. */
export function convolve(
  mass: Doubles,
  across: Doubles,
  up: Doubles,
  size: i32,
  out: Doubles,
): void {
  const column = doubles(size);
  for (let j = 0; j < size; j++) {
    let isEmpty = true;
    zero(column);
    for (let k = 0; k < size; k++) {
      if (mass[j * size + k] === 0) continue;
      isEmpty = false;
      addScaled(column, 0, mass[j * size + k], up, k * size, size);
    }
    for (let target = 0; target < size && !isEmpty; target++)
      addScaled(out, target * size, across[j * size + target], column, 0, size);
  }
}
