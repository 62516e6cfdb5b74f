// Performance measures and their Monte Carlo errors (Morris, White and Crowther 2019, Table 6).
import { square } from "../numeric/math.ts";
import { type Moments, noMoments, observe, sampleVariance, standardErrorOfMean } from "../numeric/moments.ts";
import type { Estimate } from "./results.ts";
import { binOf, isTrimmed, trimmedMean } from "./trimmed.ts";

/** What a study keeps of one quantity: the moments of each thing that it observed of it. */
export type Observed = Record<string, Moments>;

export interface Measure {
  measure: string;
  value: number;
  mcse: number;
  replicates: number;
}

export function note(observed: Observed, name: string, value: number | boolean): void {
  const key = isTrimmed(name) ? binOf(name, Number(value)) : name;
  if (Number.isFinite(Number(value))) observe((observed[key] ??= noMoments()), Number(value));
}

/**
 * Notes whatever a row allows, so that a missing standard error costs no estimate. Limits are the row's own,
 * or else `critical` standard errors either side.
 */
export function observeRow(
  observed: Observed,
  row: Estimate,
  truth: number | undefined,
  critical: number,
  alpha: number,
): void {
  const { estimate, se, p } = row;
  if (p !== null) note(observed, "rejection", p <= alpha);
  if (truth === undefined && p !== null) return;
  if (estimate !== null) note(observed, truth === undefined ? "mean" : "error", estimate - (truth ?? 0));
  if (se !== null) note(observed, "variance", se * se);

  const wald = (sign: number): number | null =>
    estimate === null || se === null ? null : estimate + sign * critical * se;
  const own = row.lower !== null || row.upper !== null;
  const [lower, upper] = own ? [row.lower, row.upper] : [wald(-1), wald(1)];
  const bounded = lower !== null && upper !== null;
  if (bounded) note(observed, "width", upper - lower);
  if (truth === undefined) return;
  if (bounded) note(observed, "coverage", lower <= truth && truth <= upper);
  if (estimate === null) return;
  note(observed, "mse", square(estimate - truth));
  if (truth !== 0) note(observed, "relative_bias", (estimate - truth) / truth);
}

type Formula = (moments: Moments) => [value: number, mcse: number];

const average: Formula = (moments) => [moments.mean, standardErrorOfMean(moments)];

const proportion: Formula = ({ count, mean }) => {
  // A running mean drifts in its last bits; the number of successes is whole.
  const share = Math.round(mean * count) / count;
  return [share, Math.sqrt((share * (1 - share)) / count)];
};

const spread: Formula = (moments) => {
  const sd = Math.sqrt(sampleVariance(moments));
  return [sd, sd / Math.sqrt(2 * (moments.count - 1))];
};

const rootMean: Formula = (moments) => [
  Math.sqrt(moments.mean),
  standardErrorOfMean(moments) / (2 * Math.sqrt(moments.mean)),
];

/** In the order of the results: the measure, what it is computed from, and how. */
const MEASURES: [string, string, Formula][] = [
  ["mean", "mean", average],
  ["bias", "error", average],
  ["relative_bias", "relative_bias", average],
  ["empirical_se", "error", spread],
  ["empirical_se", "mean", spread],
  ["model_se", "variance", rootMean],
  ["mse", "mse", average],
  ["coverage", "coverage", proportion],
  ["width", "width", average],
  ["rejection", "rejection", proportion],
];

/** Anything else that was observed is reported as its mean. */
export function measuresOf(observed: Observed): Measure[] {
  const names = Object.keys(observed).filter((name) => !MEASURES.some(([, source]) => source === name));
  const [bins, others] = [names.filter(isTrimmed), names.filter((name) => !isTrimmed(name))];
  const trimmed = [...new Set(bins.map((bin) => bin.split("#")[0]))].map((measure) => ({
    measure,
    ...trimmedMean(bins.filter((bin) => bin.startsWith(`${measure}#`)).map((bin) => observed[bin])),
  }));
  return [...MEASURES, ...others.map((name): [string, string, Formula] => [name, name, average])]
    .filter(([, source]) => source in observed)
    .map(([measure, source, formula]) => {
      const [value, mcse] = formula(observed[source]);
      return { measure, value, mcse, replicates: observed[source].count };
    })
    .concat(trimmed);
}
