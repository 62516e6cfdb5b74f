// The passes over the rows of model/semiparametric/likelihood.ts, which has the formulas.
import { linearPredictor } from "./columns";
import { LogTerm } from "./links";
import { Columns, Doubles, Ints } from "./memory";

/** The log-likelihood, and each row's derivatives. A node past the baseline is an open end. */
export function evaluateRows(
  isLogistic: bool,
  low: Ints,
  high: Ints,
  weight: Doubles,
  columns: Columns,
  offset: Doubles,
  coefficients: Doubles,
  baseline: Doubles,
  scoreLow: Doubles,
  scoreHigh: Doubles,
  informationLow: Doubles,
  informationHigh: Doubles,
  informationWidth: Doubles,
): f64 {
  const effect = linearPredictor(columns, offset, coefficients, weight.length);
  const nodes = baseline.length;
  const term = new LogTerm(isLogistic);
  let value = 0.0;
  for (let i = 0; i < weight.length; i++) {
    const w = weight[i];
    if (low[i] < nodes && high[i] < nodes) {
      const width = baseline[high[i]] - baseline[low[i]];
      if (!(width > 0)) return -Infinity;
      term.between(baseline[low[i]] + effect[i], width);
      scoreLow[i] = w * (term.slope - term.widthSlope);
      scoreHigh[i] = w * term.widthSlope;
      informationLow[i] = w * (term.cross - term.curvature);
      informationHigh[i] = -w * term.cross;
      informationWidth[i] = w * (term.cross - term.widthCurvature);
    } else if (low[i] < nodes) {
      term.above(baseline[low[i]] + effect[i]);
      scoreLow[i] = w * term.slope;
      informationLow[i] = -w * term.curvature;
    } else if (high[i] < nodes) {
      term.below(baseline[high[i]] + effect[i]);
      scoreHigh[i] = w * term.slope;
      informationHigh[i] = -w * term.curvature;
    } else continue;
    value += w * term.value;
  }
  return value;
}

/**
 * Adds up by block what rows have at their two ends: times each column, and last times 1. Each of
 * those has `stride` elements of `totals`, with that of the open ends.
 */
export function gatherEnds(
  low: Ints,
  high: Ints,
  blockOf: Ints,
  atLow: Doubles,
  atHigh: Doubles,
  columns: Columns,
  stride: i32,
  totals: Doubles,
): void {
  const n = low.length;
  const count = columns.length;
  for (let i = 0; i < n; i++) {
    let from = blockOf[low[i]];
    let to = blockOf[high[i]];
    const first = atLow[i];
    const second = atHigh[i];
    for (let j = 0; j < count; j++, from += stride, to += stride) {
      totals[from] += columns[j][i] * first;
      totals[to] += columns[j][i] * second;
    }
    totals[from] += first;
    totals[to] += second;
  }
}
