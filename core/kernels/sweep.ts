// A step function smoothed with the triweight kernel, for the bandwidths 1, 2, … at once and two
// points at a time. It is a polynomial in 1 / bandwidth whose coefficients change only where the
// widening window takes in another mass.
// The method is our own.

/** Bytes for one bandwidth's changes: five coefficients of two points. */
const SLOT: usize = 80;

function addToLanes(first: usize, second: usize, offset: usize, change: v128): void {
  store<f64>(first + offset, load<f64>(first + offset) + f64x2.extract_lane(change, 0));
  store<f64>(second + offset, load<f64>(second + offset) + f64x2.extract_lane(change, 1));
}

function takeChange(total: v128, at: usize): v128 {
  const change = v128.load(at);
  v128.store(at, f64x2.splat(0));
  return f64x2.add(total, change);
}

/**
 * Notes where each mass comes into the window, and returns what they add up to while all are
 * outside.
 */
function enterMasses(
  times: v128,
  masses: usize,
  count: usize,
  bandwidths: i32,
  changes: usize,
): v128 {
  let constant = f64x2.splat(0);
  for (const end = masses + 16 * count; masses < end; masses += 16) {
    const distance = f64x2.sub(times, v128.load64_splat(masses));
    const mass = v128.load64_splat(masses, 8);
    const outside = v128.and(mass, f64x2.gt(distance, f64x2.splat(0)));
    constant = f64x2.add(constant, outside);
    // A mass that no window reaches goes to a spare slot, which saves a branch.
    const reach = f64x2.pmin(f64x2.abs(distance), f64x2.splat(<f64>bandwidths));
    const slots = i32x4.trunc_sat_f64x2_s_zero(reach);
    const first = changes + SLOT * <usize>i32x4.extract_lane(slots, 0);
    const second = changes + SLOT * <usize>i32x4.extract_lane(slots, 1) + 8;
    const squared = f64x2.mul(distance, distance);
    addToLanes(first, second, 0, f64x2.sub(f64x2.mul(mass, f64x2.splat(0.5)), outside));
    let term = f64x2.mul(mass, distance);
    addToLanes(first, second, 16, f64x2.mul(term, f64x2.splat(35.0 / 32)));
    term = f64x2.mul(term, squared);
    addToLanes(first, second, 32, f64x2.mul(term, f64x2.splat(-35.0 / 32)));
    term = f64x2.mul(term, squared);
    addToLanes(first, second, 48, f64x2.mul(term, f64x2.splat(21.0 / 32)));
    addToLanes(first, second, 64, f64x2.mul(f64x2.mul(term, squared), f64x2.splat(-5.0 / 32)));
  }
  return constant;
}

/**
 * Adds (smoothed value - shift - target)^2 to errors[pair][bandwidth][lane]. `points` has each
 * pair's two times and two targets, `masses` has (position, mass) pairs, `inverses` has 1 /
 * bandwidth, and `changes` is zero before and after.
 */
export function sweepSquaredErrors(
  points: usize,
  pairs: usize,
  masses: usize,
  count: usize,
  shift: f64,
  inverses: usize,
  bandwidths: i32,
  changes: usize,
  errors: usize,
): void {
  for (const end = points + 32 * pairs; points < end; points += 32) {
    let constant = enterMasses(v128.load(points), masses, count, bandwidths, changes);
    constant = f64x2.sub(f64x2.sub(constant, f64x2.splat(shift)), v128.load(points, 16));
    let first = f64x2.splat(0);
    let third = first;
    let fifth = first;
    let seventh = first;
    for (let k: usize = 0, slot = changes; k < <usize>bandwidths; k++, slot += SLOT, errors += 16) {
      constant = takeChange(constant, slot);
      first = takeChange(first, slot + 16);
      third = takeChange(third, slot + 32);
      fifth = takeChange(fifth, slot + 48);
      seventh = takeChange(seventh, slot + 64);
      const inverse = v128.load64_splat(inverses + 8 * k);
      const squared = f64x2.mul(inverse, inverse);
      let error = f64x2.add(fifth, f64x2.mul(squared, seventh));
      error = f64x2.add(third, f64x2.mul(squared, error));
      error = f64x2.add(first, f64x2.mul(squared, error));
      error = f64x2.add(constant, f64x2.mul(inverse, error));
      v128.store(errors, f64x2.add(v128.load(errors), f64x2.mul(error, error)));
    }
  }
}
