// The running account of one method in one scenario. Its size does not grow with the number of replicates.
import { cached } from "../collections.ts";
import type { Table } from "../data/table.ts";
import type { Quantity } from "../designs/design.ts";
import { InputError } from "../errors.ts";
import { mergeMoments, noMoments } from "../numeric/moments.ts";
import { pairedDifferences } from "./differences.ts";
import { type Observed, type Values, limitsOf, note, valuesOf } from "./measures.ts";
import { type Messages, countMessage, patternOf } from "./messages.ts";
import type { Estimate } from "./results.ts";
import type { Attempt } from "./trial.ts";

/** A quantity; without a term, the data set as a whole. */
export type Measured = Omit<Quantity, "term"> & { term: string | null };

export type Quantities = Map<string, { quantity: Measured; observed: Observed }>;

/** The first replicates' intervals for one quantity. */
export interface IntervalSample {
  quantity: Measured;
  truth: number;
  intervals: [lower: number, estimate: number, upper: number][];
}

export interface Tally {
  replicates: number;
  quantities: Quantities;
  /** This method minus the reference method. */
  differences: Quantities;
  samples: Map<string, IntervalSample>;
  failures: Messages;
  warnings: Messages;
}

export interface Judge {
  truth(quantity: Quantity): number | undefined;
  /** The design's own measures of one method's estimates. */
  measures?(estimates: Estimate[], data: Table): Record<string, number>;
  critical: number;
  alpha: number;
}

/** What one replicate shows of one quantity. */
export interface Scored {
  key: string;
  quantity: Measured;
  values: Values;
  truth?: number;
  row?: Estimate;
}

const CURVES = new Set(["cdf", "survival", "density", "hazard"]);
const MOST_QUANTITIES = 50_000;
const MOST_SAMPLES = 3;
const MOST_INTERVALS = 200;
const WHOLE: Measured = { group: null, series: null, term: null, at: null, at2: null };

export function keyOf({ group, series, term, at, at2 }: Measured): string {
  return `${group}\0${series}\0${term}\0${at}\0${at2}`;
}

function scored({ group, series, term, at, at2 }: Measured, values: Values): Scored {
  const quantity = { group, series, term, at, at2 };
  return { key: keyOf(quantity), quantity, values };
}

function score({ estimates, failure, data }: Attempt, judge: Judge): Scored[] {
  if (failure !== undefined) return [];
  const rows: Scored[] = [];
  const curves = new Map<string, { whole: Scored; points: [at: number, squaredError: number][] }>();
  for (const row of estimates) {
    const truth = judge.truth(row);
    // Support intervals differ from one data set to the next, so there is nothing to average.
    if (truth === undefined && row.from !== null) continue;
    const values = valuesOf(row, truth, judge.critical, judge.alpha);
    rows.push(Object.assign(scored(row, values), { truth, row }));
    if (truth === undefined || row.at === null || row.at2 !== null || !CURVES.has(row.term)) continue;
    const name = `${row.group}\0${row.series}\0${row.term}`;
    if (!curves.has(name)) {
      curves.set(name, { whole: scored({ ...row, at: null }, {}), points: [] });
      rows.push(curves.get(name)!.whole);
    }
    curves.get(name)!.points.push([row.at, values.mse ?? NaN]);
  }
  for (const { whole, points } of curves.values())
    if (points.length > 1) whole.values.mise = trapezoid(points);
  const own = judge.measures?.(estimates, data!);
  return own ? [...rows, scored(WHOLE, own)] : rows;
}

function trapezoid(points: [number, number][]): number {
  points.sort(([a], [b]) => a - b);
  let area = 0;
  for (let i = 1; i < points.length; i++)
    area += ((points[i][0] - points[i - 1][0]) * (points[i][1] + points[i - 1][1])) / 2;
  return area;
}

function observeAll(quantities: Quantities, rows: Scored[]): void {
  for (const { key, quantity, values } of rows) {
    const { observed } = cached(quantities, key, () => ({ quantity, observed: {} }));
    for (const name in values) note(observed, name, values[name]);
  }
}

function keepSample(samples: Tally["samples"], key: string, sample: IntervalSample): void {
  const known = samples.get(key)?.intervals;
  if (known) known.push(...sample.intervals.slice(0, MOST_INTERVALS - known.length));
  else if (samples.size < MOST_SAMPLES) samples.set(key, sample);
}

/** Of single figures the first few; of curves only a point in the middle. */
function sampleIntervals({ samples }: Tally, rows: Scored[], { critical }: Judge): void {
  const covered = rows.filter(({ values }) => "coverage" in values && "mse" in values);
  const single = covered.filter(({ quantity }) => quantity.at === null);
  const known = covered.filter(({ key }) => samples.has(key));
  const middle = known.length > 0 ? known : covered.slice(covered.length >> 1).slice(0, 1);
  for (const { key, quantity, truth, row } of single.length > 0 ? single : middle) {
    const [lower, upper] = limitsOf(row!, critical)!;
    keepSample(samples, key, { quantity, truth: truth!, intervals: [[lower, row!.estimate!, upper]] });
  }
}

/** `reference` is what the reference method made of the same data sets, and its judge. */
export function tallyAttempts(
  attempts: Attempt[],
  judge: Judge,
  reference?: { attempts: Attempt[]; judge: Judge },
): Tally {
  const tally: Tally = {
    replicates: attempts.length,
    quantities: new Map(),
    differences: new Map(),
    samples: new Map(),
    failures: new Map(),
    warnings: new Map(),
  };
  attempts.forEach((attempt, i) => {
    const { warnings, failure, replicate } = attempt;
    if (failure !== undefined)
      return countMessage(tally.failures, { text: failure, count: 1, replicate, context: warnings });
    for (const text of new Map(warnings.map((warning) => [patternOf(warning), warning])).values())
      countMessage(tally.warnings, { text, count: 1, replicate });
    const rows = score(attempt, judge);
    observeAll(tally.quantities, rows);
    sampleIntervals(tally, rows, judge);
    if (reference)
      observeAll(tally.differences, pairedDifferences(rows, score(reference.attempts[i], reference.judge)));
  });
  return tally;
}

function mergeQuantities(total: Quantities, next: Quantities): void {
  for (const [key, entry] of next) {
    const known = total.get(key);
    if (!known) total.set(key, entry);
    else
      for (const name in entry.observed)
        mergeMoments((known.observed[name] ??= noMoments()), entry.observed[name]);
  }
  if (total.size > MOST_QUANTITIES) {
    throw new InputError({
      cause: "A method reports its curve at other times in every replicate.",
      remedy: "Fix the times with `at`.",
    });
  }
}

export function mergeTallies(total: Tally, next: Tally): Tally {
  total.replicates += next.replicates;
  mergeQuantities(total.quantities, next.quantities);
  mergeQuantities(total.differences, next.differences);
  for (const [key, sample] of next.samples) keepSample(total.samples, key, sample);
  for (const message of next.failures.values()) countMessage(total.failures, message);
  for (const message of next.warnings.values()) countMessage(total.warnings, message);
  return total;
}
