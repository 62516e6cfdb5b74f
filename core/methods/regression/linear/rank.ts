// The maximum rank correlation estimator for one covariate (Han 1987; Groeneboom and Hendrickx
// 2017, section 4.2). With u = time - beta x, it maximises the number of pairs of a positive i and
// a negative j in which u_i > u_j.
import { linearPredictor } from "../../../model/terms/covariates.ts";
import { order } from "../../../numeric/sort.ts";
import { pick, tabulate } from "../../../numeric/vectors.ts";
import type { Solution } from "./score.ts";
import { type LinearData, type Start, residualsOf } from "./start.ts";

/**
 * In units of the start's direction: breakpoints this close are one, and half the bins lie within
 * this reach.
 */
const TIE = 1e-8;
const REACH = 4;

/**
 * The rows that have subjects of one status, in order of `x`. A move of the slope takes move * x
 * from `time`.
 */
interface Group {
  count: Float64Array;
  time: Float64Array;
  x: Float64Array;
}

/** Where pairs change their order, and what that does to the count. */
interface Breakpoints {
  moves: number[];
  changes: number[];
}

/**
 * The middle of the first stretch of slopes at which most pairs of a positive and a negative have
 * the positive's residual time the later. A pair changes at one breakpoint. They are counted into
 * bins, and only those in bins that could hold the maximum are sorted, which keeps the answer
 * exact.
 */
export function maximiseRankCorrelation(
  data: LinearData,
  { coefficients, directions }: Start,
): Solution {
  const { positive, total } = data;
  const residuals = residualsOf(data, coefficients);
  const line = linearPredictor(data, directions[0], new Float64Array(total.length));
  const byLine = [...order(line)];
  const groupOf = (counts: Float64Array): Group => {
    const rows = byLine.filter((row) => counts[row] > 0);
    return { count: pick(counts, rows), time: pick(residuals, rows), x: pick(line, rows) };
  };
  const positives = groupOf(positive);
  const negatives = groupOf(tabulate(total.length, (row) => total[row] - positive[row]));

  // An odd number of bins has no edge at the start, where breakpoints may tie.
  const bins = 2 * Math.min(4096, Math.ceil((positives.x.length * negatives.x.length) / 32)) + 1;
  const [rises, falls] = [tally(negatives, positives, bins), tally(positives, negatives, bins)];
  // Counts are relative to that at a slope of minus infinity.
  const before = new Float64Array(bins + 1);
  let reached = 0;
  for (let bin = 0; bin < bins; bin++) {
    before[bin + 1] = before[bin] + rises[bin] - falls[bin];
    reached = Math.max(reached, before[bin + 1]);
  }
  const rounding = 1e-12 * reached;
  let [first, last] = [0, bins - 1];
  while (before[first] + rises[first] < reached - rounding) first++;
  while (before[last] + rises[last] < reached - rounding) last--;

  const found: Breakpoints = { moves: [], changes: [] };
  const window = { bins, first, last };
  gather(negatives, positives, 1, window, found);
  gather(positives, negatives, -1, window, found);
  const best = highestStretch(found, before[first], rounding);
  if (!Number.isFinite(best.move) || before[bins] >= best.count - rounding)
    return { coefficients, failure: "unbounded" };
  return { coefficients: Float64Array.of(coefficients[0] + best.move * directions[0][0]) };
}

/**
 * The breakpoint lead / gap, for a gap above 0, lies at lead / spanOf(lead, gap) on a scale from -1
 * to 1.
 */
function spanOf(lead: number, gap: number): number {
  return REACH * gap + Math.abs(lead);
}

function binOf(lead: number, gap: number, bins: number): number {
  // Just under a half, so that a place that rounds to 1 is still in the last bin.
  return (0.499999999 * bins * (1 + lead / spanOf(lead, gap))) | 0;
}

/**
 * By bin, the pairs in which a row of `upper` has the larger x, and so falls behind its row of
 * `lower`.
 */
function tally(upper: Group, { count, time, x }: Group, bins: number): Float64Array {
  const totals = new Float64Array(bins);
  for (let i = 0, below = 0; i < upper.x.length; i++) {
    const ownCount = upper.count[i];
    const ownTime = upper.time[i];
    const ownX = upper.x[i];
    while (below < x.length && x[below] < ownX) below++;
    for (let j = 0; j < below; j++)
      totals[binOf(ownTime - time[j], ownX - x[j], bins)] += ownCount * count[j];
  }
  return totals;
}

/** Adds the breakpoints of the same pairs, as far as they lie in the bins `first` to `last`. */
function gather(
  upper: Group,
  { count, time, x }: Group,
  sign: number,
  { bins, first, last }: { bins: number; first: number; last: number },
  { moves, changes }: Breakpoints,
): void {
  // With a bin to spare, these dismiss most pairs without a division.
  const middle = (first + last + 1) / bins - 1;
  const radius = (last - first + 3) / bins;
  for (let i = 0, below = 0; i < upper.x.length; i++) {
    const ownTime = upper.time[i];
    const ownX = upper.x[i];
    while (below < x.length && x[below] < ownX) below++;
    for (let j = 0; j < below; j++) {
      const lead = ownTime - time[j];
      const gap = ownX - x[j];
      const span = spanOf(lead, gap);
      if (Math.abs(lead - middle * span) > radius * span) continue;
      const bin = binOf(lead, gap, bins);
      if (bin < first || bin > last) continue;
      moves.push(lead / gap);
      changes.push(sign * upper.count[i] * count[j]);
    }
  }
}

/** `count` is that before the first breakpoint. */
function highestStretch(
  { moves, changes }: Breakpoints,
  count: number,
  rounding: number,
): { count: number; move: number } {
  const sorted = order(moves);
  let best = { count: 0, move: -Infinity };
  for (let k = 0; k < sorted.length; k++) {
    count += changes[sorted[k]];
    const here = moves[sorted[k]];
    const next = k + 1 < sorted.length ? moves[sorted[k + 1]] : Infinity;
    if (next - here > TIE && count > best.count + rounding)
      best = { count, move: (here + next) / 2 };
  }
  return best;
}
