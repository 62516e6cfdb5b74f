// The running account of one method in one scenario. Its size does not grow with the number of
// replicates.
import { cached } from "../../collections.ts";
import { mergeMoments, noMoments } from "../../numeric/probability/moments.ts";
import { InputError } from "../../results/errors.ts";
import type { Attempt } from "../attempt.ts";
import { pairedDifferences } from "./differences.ts";
import { type Observed, limitsOf, note } from "./measures.ts";
import { type Messages, countMessage, patternOf } from "./messages.ts";
import { type Judge, type Measured, type Scored, score } from "./scoring.ts";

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

const MOST_QUANTITIES = 50_000;
const MOST_SAMPLES = 3;
const MOST_INTERVALS = 200;

function observeAll(quantities: Quantities, rows: Scored[]): void {
  for (const { target, values } of rows) {
    const { observed } = cached(quantities, target.key, () => ({
      quantity: target.quantity,
      observed: {},
    }));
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
  const single = covered.filter(({ target }) => target.quantity.at === null);
  const known = covered.filter(({ target }) => samples.has(target.key));
  const middle = known.length > 0 ? known : covered.slice(covered.length >> 1).slice(0, 1);
  for (const { target, row } of single.length > 0 ? single : middle) {
    const { key, quantity, truth } = target;
    const [lower, upper] = limitsOf(row!, critical)!;
    keepSample(samples, key, {
      quantity,
      truth: truth!,
      intervals: [[lower, row!.estimate!, upper]],
    });
  }
}

/**
 * A tally for each method. A trial has an attempt of each; `reference` is the index of the one that
 * the others are compared with.
 */
export function tallyTrials(trials: Attempt[][], judges: Judge[], reference: number): Tally[] {
  const tallies = judges.map((): Tally => ({
    replicates: trials.length,
    quantities: new Map(),
    differences: new Map(),
    samples: new Map(),
    failures: new Map(),
    warnings: new Map(),
  }));
  for (const attempts of trials) {
    const scored = attempts.map((attempt, m) => score(attempt, judges[m]));
    tallies.forEach((tally, m) => {
      countMessages(tally, attempts[m]);
      observeAll(tally.quantities, scored[m]);
      sampleIntervals(tally, scored[m], judges[m]);
      if (m !== reference)
        observeAll(tally.differences, pairedDifferences(scored[m], scored[reference]));
    });
  }
  return tallies;
}

function countMessages(tally: Tally, { warnings, failure, replicate }: Attempt): void {
  if (failure !== undefined)
    return countMessage(tally.failures, { text: failure, count: 1, replicate, context: warnings });
  for (const text of new Map(warnings.map((warning) => [patternOf(warning), warning])).values())
    countMessage(tally.warnings, { text, count: 1, replicate });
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
