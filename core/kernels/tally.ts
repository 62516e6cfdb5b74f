// `Random.tally` of numeric/probability/random.ts, from and to the same state: the second half of
// its words.
import { Ints, addressOf, ints } from "./memory";

export function tally(words: Ints, slots: Ints, draws: i32, counts: Ints): void {
  const bound = <u32>slots.length;
  const values = ints(draws + 3);
  // A value past the bound is drawn again, which is rare.
  while (draws > 0) {
    const count = draws;
    generate(words, values, count);
    if (bound > 1) divide(values, count, <u32>(((<u64>1) << 32) / bound));
    else values.fill(0);
    for (let k = 0; k < count; k++) {
      const value = values[k];
      if (<u32>value < bound) counts[slots[value]]++;
      else draws++;
    }
    draws -= count;
  }
}

function generate(words: Ints, values: Ints, count: i32): void {
  let a = words[4];
  let b = words[5];
  let c = words[6];
  let d = words[7];
  for (let at = addressOf(values, 0), end = addressOf(values, count); at < end; at += 4) {
    store<i32>(at, rotl(a + d, 7) + a);
    const shifted = b << 9;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = rotl(d, 11);
  }
  words[4] = a;
  words[5] = b;
  words[6] = c;
  words[7] = d;
}

/** Four at a time. The high word of a value times `inverse` is the quotient, or 1 less. */
function divide(values: Ints, count: i32, divisor: u32): void {
  const inverse = i32x4.splat(<u32>(((<u64>1) << 32) / divisor));
  const divisors = i32x4.splat(divisor);
  for (let at = addressOf(values, 0), end = addressOf(values, count); at < end; at += 16) {
    const four = v128.load(at);
    const low = i64x2.extmul_low_i32x4_u(four, inverse);
    const high = i64x2.extmul_high_i32x4_u(four, inverse);
    const quotient = v128.shuffle<i32>(low, high, 1, 3, 5, 7);
    const rest = i32x4.sub(four, i32x4.mul(quotient, divisors));
    v128.store(at, i32x4.sub(quotient, i32x4.ge_u(rest, divisors)));
  }
}
