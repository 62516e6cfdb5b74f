// Random numbers that are the same on every machine, and draws from the usual laws. The keying of
// streams by a path of labels is our own; the other algorithms are credited where they stand.
import { cos, exp, log, log1p, pow } from "../math.ts";

const TWO_32 = 4294967296;

/** A bijection of 32-bit words in which every input bit reaches every output bit. */
function avalanche(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x21f0aaad);
  word = Math.imul(word ^ (word >>> 15), 0x735a2d97);
  return word ^ (word >>> 15);
}

/** Stirs a word into the 128-bit key at the front of `words`; distinct words give distinct keys. */
function absorb(words: Int32Array, word: number): void {
  words[0] ^= word;
  for (let step = 0; step < 8; step++) {
    const next = (step + 1) & 3;
    words[next] ^= avalanche((words[step & 3] + Math.imul(step + 1, 0x9e3779b9)) | 0);
  }
}

/**
 * A stream of random numbers (xoshiro128++, Blackman and Vigna 2021) named by a path of labels.
 * What `split` gives depends on the path alone, not on what has been drawn.
 */
export class Random {
  /** The key, then the generator's state, which a kernel may move on. */
  readonly words = new Int32Array(8);

  static fromSeed(seed: number): Random {
    return new Random().split(String(seed));
  }

  split(label: string | number): Random {
    const child = new Random();
    const { words } = child;
    for (let i = 0; i < 4; i++) words[i] = this.words[i];
    if (typeof label === "number" && (label | 0) === label && label >= 0) {
      absorb(words, label);
    } else {
      // The leading negative word keeps a text apart from any path of numbers.
      const text = String(label);
      absorb(words, -1 - text.length);
      for (let i = 0; i < text.length; i++) absorb(words, text.charCodeAt(i));
    }
    for (let i = 0; i < 4; i++) words[4 + i] = words[i];
    return child;
  }

  private uint32(): number {
    const { words } = this;
    const a = words[4];
    const b = words[5];
    const c = words[6] ^ a;
    const d = words[7] ^ b;
    const sum = (a + words[7]) | 0;
    words[4] = a ^ d;
    words[5] = b ^ c;
    words[6] = c ^ (b << 9);
    words[7] = (d << 11) | (d >>> 21);
    return (((sum << 7) | (sum >>> 25)) + a) >>> 0;
  }

  /** Uniform, never at either end of (0, 1). */
  uniform(low = 0, high = 1): number {
    const unit =
      ((this.uint32() >>> 6) * 67108864 + (this.uint32() >>> 6) + 0.5) / 4503599627370496;
    return low + (high - low) * unit;
  }

  /** Uniform on 0, …, bound - 1, without bias. */
  integer(bound: number): number {
    const share = Math.floor(TWO_32 / bound);
    for (;;) {
      const value = Math.floor(this.uint32() / share);
      if (value < bound) return value;
    }
  }

  /**
   * Does `counts[slots[this.integer(slots.length)]]++` so many times, with the state held in
   * registers.
   */
  tally(slots: Int32Array, draws: number, counts: Int32Array | Float64Array): void {
    const { words } = this;
    const bound = slots.length;
    const perWord = 1 / Math.floor(TWO_32 / bound);
    let a = words[4];
    let b = words[5];
    let c = words[6];
    let d = words[7];
    while (draws > 0) {
      const sum = (a + d) | 0;
      const word = (((sum << 7) | (sum >>> 25)) + a) >>> 0;
      // The half keeps the product clear of whole numbers, so it rounds down as the quotient would.
      const value = ((word + 0.5) * perWord) >>> 0;
      const shifted = b << 9;
      c ^= a;
      d ^= b;
      b ^= c;
      a ^= d;
      c ^= shifted;
      d = (d << 11) | (d >>> 21);
      if (value < bound) {
        counts[slots[value]]++;
        draws--;
      }
    }
    words[4] = a;
    words[5] = b;
    words[6] = c;
    words[7] = d;
  }

  /**
   * Moves a random `count` of the values from `start` on to that place, and returns their sum.
   * State in registers, as in `tally`.
   */
  sampleSum(values: Float64Array, start: number, count: number): number {
    const { words } = this;
    let a = words[4];
    let b = words[5];
    let c = words[6];
    let d = words[7];
    const size = values.length | 0;
    let total = 0;
    for (let i = start | 0, end = (start + count) | 0; i < end;) {
      const sum = (a + d) | 0;
      const word = (((sum << 7) | (sum >>> 25)) + a) | 0;
      const shifted = b << 9;
      c ^= a;
      d ^= b;
      b ^= c;
      a ^= d;
      c ^= shifted;
      d = (d << 11) | (d >>> 21);
      // An unbiased index without a division (Lemire 2019).
      const bound = (size - i) | 0;
      const remainder = Math.imul(word, bound) >>> 0;
      if (remainder < bound >>> 0 && remainder < TWO_32 % bound) continue;
      // The high word of word * bound, in integers where the halves' products fit.
      const offset =
        bound < 65536
          ? (Math.imul(word >>> 16, bound) + (Math.imul(word & 65535, bound) >>> 16)) >>> 16
          : ((word >>> 0) * (bound / TWO_32)) | 0;
      const j = (i + offset) | 0;
      const value = values[j];
      values[j] = values[i];
      values[i] = value;
      total += value;
      i = (i + 1) | 0;
    }
    words[4] = a;
    words[5] = b;
    words[6] = c;
    words[7] = d;
    return total;
  }

  bernoulli(probability: number): boolean {
    return this.uniform() < probability;
  }

  exponential(rate = 1): number {
    return -log(this.uniform()) / rate;
  }

  normal(mean = 0, sd = 1): number {
    return mean + sd * Math.sqrt(2 * this.exponential()) * cos(2 * Math.PI * this.uniform());
  }

  /** Marsaglia and Tsang (2000). */
  gamma(shape: number, scale = 1): number {
    if (shape < 1) return this.gamma(shape + 1, scale) * pow(this.uniform(), 1 / shape);
    const offset = shape - 1 / 3;
    for (;;) {
      const z = this.normal();
      const root = 1 + z / Math.sqrt(9 * offset);
      const cube = root * root * root;
      if (cube > 0 && log(this.uniform()) < 0.5 * z * z + offset * (1 - cube + log(cube)))
        return offset * cube * scale;
    }
  }

  beta(a: number, b: number): number {
    const first = this.gamma(a);
    return first / (first + this.gamma(b));
  }

  binomial(trials: number, probability: number): number {
    if (probability <= 0 || trials === 0) return 0;
    if (probability > 0.5) return trials - this.binomial(trials, 1 - probability);
    if (trials * probability > 30) {
      // The middle order statistic of the trials' uniforms settles half of them at once.
      const rank = Math.ceil(trials / 2);
      const middle = this.beta(rank, trials + 1 - rank);
      return middle > probability
        ? this.binomial(rank - 1, probability / middle)
        : rank + this.binomial(trials - rank, (probability - middle) / (1 - middle));
    }
    const odds = probability / (1 - probability);
    let mass = exp(trials * log1p(-probability));
    let successes = 0;
    for (
      let rest = this.uniform() - mass;
      rest > 0 && mass > 0 && successes < trials;
      rest -= mass
    ) {
      mass *= (odds * (trials - successes)) / ++successes;
    }
    return successes;
  }

  poisson(mean: number): number {
    if (mean > 30) {
      const events = Math.floor(0.875 * mean);
      const arrival = this.gamma(events);
      return arrival > mean
        ? this.binomial(events - 1, mean / arrival)
        : events + this.poisson(mean - arrival);
    }
    const floor = exp(-mean);
    let events = 0;
    for (let product = this.uniform(); product > floor; product *= this.uniform()) events++;
    return events;
  }

  /**
   * Shuffles in place; with `count`, only so far that the first `count` items are a random sample.
   */
  shuffle<Item>(items: { length: number; [index: number]: Item }, count = items.length): void {
    for (let i = 0; i < count && i < items.length - 1; i++) {
      const j = i + this.integer(items.length - i);
      const item = items[i];
      items[i] = items[j];
      items[j] = item;
    }
  }
}
