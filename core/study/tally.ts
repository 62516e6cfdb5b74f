// The running account of one method in one scenario. Its size does not grow with the number of replicates.
import type { Quantity } from "../designs/design.ts";
import { InputError } from "../errors.ts";
import { square } from "../numeric/math.ts";
import { mergeMoments, noMoments } from "../numeric/moments.ts";
import { type Observed, note, observeRow } from "./measures.ts";
import type { Estimate } from "./results.ts";
import type { Attempt } from "./trial.ts";

/** Messages that differ only in their numbers count as one; the first stands for them. */
export type Messages = Map<string, { text: string; count: number }>;

export interface Tally {
  quantities: Map<string, { quantity: Omit<Quantity, "term"> & { term: string | null }; observed: Observed }>;
  failures: Messages;
  warnings: Messages;
}

export interface Judge {
  truth(quantity: Quantity): number | undefined;
  /** The design's own measures of one method's estimates. */
  measures?(estimates: Estimate[]): Record<string, number>;
  critical: number;
  alpha: number;
}

const CURVES = new Set(["cdf", "survival", "density", "hazard"]);
const MOST_MESSAGES = 20;
const MOST_QUANTITIES = 50_000;

export function tallyAttempts(attempts: Attempt[], judge: Judge): Tally {
  const tally: Tally = { quantities: new Map(), failures: new Map(), warnings: new Map() };
  const observedOf = (
    group: string | null,
    series: string | null,
    term: string | null,
    at: number | null,
    at2: number | null,
  ): Observed => {
    const key = `${group}\0${series}\0${term}\0${at}\0${at2}`;
    if (!tally.quantities.has(key))
      tally.quantities.set(key, { quantity: { group, series, term, at, at2 }, observed: {} });
    return tally.quantities.get(key)!.observed;
  };

  for (const { estimates, warnings, failure } of attempts) {
    if (failure !== undefined) {
      countMessage(tally.failures, failure, 1);
      continue;
    }
    for (const text of new Map(warnings.map((warning) => [pattern(warning), warning])).values())
      countMessage(tally.warnings, text, 1);

    const curves = new Map<Observed, [at: number, squaredError: number][]>();
    for (const row of estimates) {
      const truth = judge.truth(row);
      // Support intervals differ from one data set to the next, so there is nothing to average.
      if (truth === undefined && row.from !== null) continue;
      observeRow(
        observedOf(row.group, row.series, row.term, row.at, row.at2),
        row,
        truth,
        judge.critical,
        judge.alpha,
      );
      if (truth === undefined || row.at === null || row.at2 !== null || !CURVES.has(row.term)) continue;
      const whole = observedOf(row.group, row.series, row.term, null, null);
      (curves.get(whole) ?? curves.set(whole, []).get(whole)!).push([
        row.at,
        square((row.estimate ?? NaN) - truth),
      ]);
    }
    for (const [whole, points] of curves) if (points.length > 1) note(whole, "mise", trapezoid(points));
    for (const [name, value] of Object.entries(judge.measures?.(estimates) ?? {}))
      note(observedOf(null, null, null, null, null), name, value);
  }
  return tally;
}

function trapezoid(points: [number, number][]): number {
  points.sort(([a], [b]) => a - b);
  let area = 0;
  for (let i = 1; i < points.length; i++)
    area += ((points[i][0] - points[i - 1][0]) * (points[i][1] + points[i - 1][1])) / 2;
  return area;
}

export function mergeTallies(total: Tally, next: Tally): Tally {
  for (const [key, entry] of next.quantities) {
    const known = total.quantities.get(key);
    if (!known) total.quantities.set(key, entry);
    else
      for (const name in entry.observed)
        mergeMoments((known.observed[name] ??= noMoments()), entry.observed[name]);
  }
  if (total.quantities.size > MOST_QUANTITIES) {
    throw new InputError({
      cause: "A method reports its curve at other times in every replicate.",
      remedy: "Fix the times with `at`.",
    });
  }
  for (const { text, count } of next.failures.values()) countMessage(total.failures, text, count);
  for (const { text, count } of next.warnings.values()) countMessage(total.warnings, text, count);
  return total;
}

function pattern(text: string): string {
  return text.replace(/-?\d[\d.e+-]*/g, "#").replace(/#(, #)*( and #( more)?)?/g, "#");
}

export function countMessage(messages: Messages, text: string, count: number): void {
  if (!messages.has(pattern(text)) && messages.size >= MOST_MESSAGES) text = "(other messages)";
  const known = messages.get(pattern(text));
  if (known) known.count += count;
  else messages.set(pattern(text), { text, count });
}
