// The isotonic regression of npmle/status-mle.ts on a resample of current status subjects: the
// slopes of the greatest convex minorant of the points (subjects so far, positives so far).
import { Doubles, Ints, addressOf, doubles, ints } from "./memory";
import { Pava } from "./pava";
import { tally } from "./tally";

/**
 * Draws `size` subjects and fits them. `slots` has 2 row for a positive subject and 2 row + 1 for a
 * negative one. A level can start only at the rows `runs`, of which the last is the number of rows.
 * Unless `residuals` is 0, each row's sum of squared residuals goes there, `stride` bytes apart.
 * Returns the number of levels.
 */
export function refitStatus(
  slots: Ints,
  size: i32,
  runs: Ints,
  residuals: usize,
  stride: usize,
  words: Ints,
  start: Ints,
  height: Doubles,
): i32 {
  const rows = runs[runs.length - 1];
  const counts = ints(2 * rows);
  tally(words, slots, size, counts);
  const diagram = new Diagram(counts, runs);
  while (diagram.dropConcavePoints());
  const pava = diagram.minorant();
  for (let level = 0; level < pava.blocks; level++) {
    let row = diagram.row[pava.start[level]];
    while ((counts[2 * row] | counts[2 * row + 1]) === 0) row++;
    start[level] = row;
    height[level] = pava.level(level);
  }
  start[pava.blocks] = rows;
  if (residuals !== 0) writeResiduals(counts, pava.blocks, start, height, residuals, stride);
  return pava.blocks;
}

/** The points before the first row of each run that has a subject, and after the last row. */
class Diagram {
  row: Ints;
  private total: Ints;
  private positive: Ints;
  private last: i32 = 0;

  constructor(counts: Ints, runs: Ints) {
    const rows = runs[runs.length - 1];
    const before = new StaticArray<i64>(rows + 1);
    // A row's two counts are the halves of one word, so one addition sums both.
    let sums: i64 = 0;
    for (let k = 0; k < rows; k++) {
      sums += changetype<StaticArray<i64>>(counts)[k];
      before[k + 1] = sums;
    }
    const row = ints(runs.length + 1);
    const total = ints(runs.length + 1);
    const positive = ints(runs.length + 1);
    let size = 1;
    for (let run = 1, count = runs.length; run < count; run++) {
      const both = before[runs[run]];
      row[size] = runs[run];
      positive[size] = <i32>both;
      total[size] = <i32>both + <i32>(both >> 32);
      size += i32(both !== before[runs[run - 1]]);
    }
    this.row = row;
    this.total = total;
    this.positive = positive;
    this.last = size - 1;
  }

  /**
   * A point on or above the chord of its neighbours is no corner of the minorant. A pass drops about
   * half of them with no branch to mispredict. Returns whether another is worth its while.
   */
  dropConcavePoints(): bool {
    const row = this.row;
    const total = this.total;
    const positive = this.positive;
    const last = this.last;
    let kept = 1;
    let run = <i64>total[1];
    let rise = <i64>positive[1];
    for (let k = 1; k < last; k++) {
      const nextRun = <i64>(total[k + 1] - total[k]);
      const nextRise = <i64>(positive[k + 1] - positive[k]);
      row[kept] = row[k];
      total[kept] = total[k];
      positive[kept] = positive[k];
      kept += i32(rise * nextRun < nextRise * run);
      run = nextRun;
      rise = nextRise;
    }
    total[kept] = total[last];
    positive[kept] = positive[last];
    this.last = kept;
    return 5 * kept < 4 * last;
  }

  minorant(): Pava {
    const sums = doubles(this.last);
    const weights = doubles(this.last);
    for (let k = 0; k < this.last; k++) {
      sums[k] = this.positive[k + 1] - this.positive[k];
      weights[k] = this.total[k + 1] - this.total[k];
    }
    const pava = new Pava(this.last);
    pava.fit(sums, weights, this.last);
    return pava;
  }
}

function writeResiduals(
  counts: Ints,
  levels: i32,
  start: Ints,
  height: Doubles,
  out: usize,
  stride: usize,
): void {
  for (let level = 0, row = 0; level < levels; level++) {
    const residuals = f64x2(1 - height[level], height[level]);
    const squares = f64x2.mul(residuals, residuals);
    for (const end = start[level + 1]; row < end; row++, out += stride) {
      const both = f64x2.convert_low_i32x4_s(v128.load64_zero(addressOf(counts, 2 * row)));
      const terms = f64x2.mul(both, squares);
      store<f64>(out, f64x2.extract_lane(terms, 0) + f64x2.extract_lane(terms, 1));
    }
  }
}
