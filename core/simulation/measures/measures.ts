// Performance measures and their Monte Carlo errors (Morris, White and Crowther 2019, Table 6).
import { square } from "../../numeric/math.ts";
import {
  type Moments,
  noMoments,
  observe,
  sampleVariance,
  standardErrorOfMean,
} from "../../numeric/probability/moments.ts";
import type { Estimate } from "../../results/rows.ts";
import { binOf, isTrimmed, trimmedMean } from "./trimmed.ts";

/** What a study keeps of one quantity: the moments of each thing that it observed of it. */
export type Observed = Record<string, Moments>;

export interface Measure {
  measure: string;
  value: number;
  mcse: number;
  replicates: number;
}

/** What one replicate shows of one quantity. */
export type Values = Record<string, number>;

/**
 * Whether an interval lies above the truth. It is observed for the grades, and is no measure of its
 * own.
 */
export const ABOVE_TRUTH = "above truth";

export function note(observed: Observed, name: string, value: number | boolean): void {
  const key = isTrimmed(name) ? binOf(name, Number(value)) : name;
  if (Number.isFinite(Number(value))) observe((observed[key] ??= noMoments()), Number(value));
}

/** The row's own limits, or else `critical` standard errors either side. */
export function limitsOf(
  { estimate, se, lower, upper }: Estimate,
  critical: number,
): [number, number] | undefined {
  if (lower !== null || upper !== null)
    return lower !== null && upper !== null ? [lower, upper] : undefined;
  return estimate === null || se === null
    ? undefined
    : [estimate - critical * se, estimate + critical * se];
}

/** Whatever a row allows, so that a missing standard error costs no estimate. */
export function valuesOf(
  row: Estimate,
  truth: number | undefined,
  critical: number,
  alpha: number,
): Values {
  const { estimate, se, p } = row;
  const values: Values = {};
  // A test that has no p-value gives its decision, 1 or 0.
  if (p === null && estimate !== null && row.term === "decision") return { rejection: estimate };
  if (p !== null) values.rejection = Number(p <= alpha);
  // Without a truth, a test's own statistic is not worth averaging; an estimate that has limits is.
  if (truth === undefined && p !== null && row.lower === null) return values;
  if (estimate !== null) values[truth === undefined ? "mean" : "error"] = estimate - (truth ?? 0);
  if (se !== null) values.variance = se * se;
  const limits = limitsOf(row, critical);
  if (limits) values.width = limits[1] - limits[0];
  if (truth === undefined) return values;
  if (limits) {
    values.coverage = Number(limits[0] <= truth && truth <= limits[1]);
    values[ABOVE_TRUTH] = Number(limits[0] > truth);
  }
  if (estimate === null) return values;
  values.mse = square(estimate - truth);
  if (truth !== 0) values.relative_bias = (estimate - truth) / truth;
  return values;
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

export const MEASURE_NAMES = [...new Set(MEASURES.map(([measure]) => measure)), "mise"];
export const RATES = ["coverage", "rejection"];

/** Anything else that was observed is reported as its mean. */
export function measuresOf(observed: Observed): Measure[] {
  const names = Object.keys(observed).filter(
    (name) => name !== ABOVE_TRUTH && !MEASURES.some(([, source]) => source === name),
  );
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
