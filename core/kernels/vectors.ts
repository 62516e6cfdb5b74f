// Loops over stretches of arrays, two elements at a time.
import { Doubles, addressOf } from "./memory";

export function sum(values: Doubles, length: i32 = values.length): f64 {
  let total = 0.0;
  for (let i = 0; i < length; i++) total += values[i];
  return total;
}

/** Replaces the values by their running sums. */
export function accumulate(values: Doubles): void {
  let total = 0.0;
  for (let i = 0, length = values.length; i < length; i++) {
    total += values[i];
    values[i] = total;
  }
}

/** The sum of a[atA + i] * b[atB + i]. */
export function dot(a: Doubles, atA: i32, b: Doubles, atB: i32, length: i32): f64 {
  let x = addressOf(a, atA);
  let y = addressOf(b, atB);
  let first = f64x2.splat(0);
  let second = first;
  for (const end = x + 8 * (length & ~3); x < end; x += 32, y += 32) {
    first = f64x2.add(first, f64x2.mul(v128.load(x), v128.load(y)));
    second = f64x2.add(second, f64x2.mul(v128.load(x, 16), v128.load(y, 16)));
  }
  first = f64x2.add(first, second);
  let total = f64x2.extract_lane(first, 0) + f64x2.extract_lane(first, 1);
  for (let i = length & ~3; i < length; i++) total += a[atA + i] * b[atB + i];
  return total;
}

/** target[at + i] += factor * values[from + i] */
export function addScaled(
  target: Doubles,
  at: i32,
  factor: f64,
  values: Doubles,
  from: i32,
  length: i32,
): void {
  let x = addressOf(target, at);
  let y = addressOf(values, from);
  const factors = f64x2.splat(factor);
  for (const end = x + 8 * (length & ~1); x < end; x += 16, y += 16)
    v128.store(x, f64x2.add(v128.load(x), f64x2.mul(factors, v128.load(y))));
  if (length & 1) store<f64>(x, load<f64>(x) + factor * load<f64>(y));
}
