// The maximum rank correlation estimator for one covariate (Han 1987; Groeneboom and Hendrickx 2017, section 4.2).
import { order } from "../../numeric/sort.ts";
import { pick } from "../../numeric/vectors.ts";
import type { Solution } from "./linear-score.ts";
import { type LinearData, type Start, combine, residualsOf } from "./linear-start.ts";

/** In units of the start's direction: breakpoints this close are one, and half the bins lie within this reach. */
const TIE = 1e-8;
const REACH = 4;

/**
 * The middle of the first stretch of slopes at which most pairs of a positive and a negative have the positive's residual
 * time the later. A pair changes at one breakpoint. They are counted into bins, and only those in bins that could hold
 * the maximum are sorted, which keeps the answer exact.
 */
export function maximiseRankCorrelation(data: LinearData, { coefficients, directions }: Start): Solution {
  const [residuals, line] = [residualsOf(data, coefficients), combine(data.columns, directions[0])];
  const [positives, negatives] = [
    data.positive,
    data.total.map((total, row) => total - data.positive[row]),
  ].map((counts) => {
    const rows = [...counts.keys()].filter((row) => counts[row] > 0);
    return { count: pick(counts, rows), time: pick(residuals, rows), x: pick(line, rows) };
  });
  const half = Math.min(4096, Math.ceil((positives.count.length * negatives.count.length) / 16)) + 0.5;
  const [rises, falls] = [new Float64Array(2 * half + 1), new Float64Array(2 * half + 1)];
  const possible = new Uint8Array(rises.length);
  const kept = { moves: [] as number[], changes: [] as number[], bins: [] as number[] };

  const visitPairs = (keeping: boolean): void => {
    const { count, time, x } = negatives;
    for (let i = 0; i < positives.count.length; i++) {
      const [ownCount, ownTime, ownX] = [positives.count[i], positives.time[i], positives.x[i]];
      for (let j = 0; j < count.length; j++) {
        const gap = ownX - x[j];
        if (gap === 0) continue;
        const move = (ownTime - time[j]) / gap;
        const bin = (half * (1 + move / (REACH + Math.abs(move)))) | 0;
        if (!keeping) (gap < 0 ? rises : falls)[bin] += ownCount * count[j];
        else if (possible[bin]) {
          kept.moves.push(move);
          kept.changes.push(-Math.sign(gap) * ownCount * count[j]);
          kept.bins.push(bin);
        }
      }
    }
  };

  // Counts are relative to that at a slope of minus infinity.
  visitPairs(false);
  const before = new Float64Array(rises.length + 1);
  rises.forEach((rise, bin) => (before[bin + 1] = before[bin] + rise - falls[bin]));
  const reached = before.reduce((a, b) => Math.max(a, b));
  const rounding = 1e-12 * reached;
  rises.forEach((rise, bin) => (possible[bin] = Number(before[bin] + rise >= reached - rounding)));
  visitPairs(true);

  const sorted = order(kept.moves);
  let best = { count: 0, move: -Infinity };
  let count = 0;
  sorted.forEach((pair, k) => {
    if (kept.bins[pair] !== kept.bins[sorted[k - 1]]) count = before[kept.bins[pair]];
    count += kept.changes[pair];
    const next = kept.moves[sorted[k + 1]] ?? Infinity;
    if (next - kept.moves[pair] > TIE && count > best.count + rounding)
      best = { count, move: (kept.moves[pair] + next) / 2 };
  });
  if (!Number.isFinite(best.move) || before.at(-1)! >= best.count - rounding)
    return { coefficients, failure: "unbounded" };
  return { coefficients: Float64Array.of(coefficients[0] + best.move * directions[0][0]) };
}
