// The pattern of visits behind a sample of intervals. The ends of an interval depend on the event,
// so they are no sample of visits: gaps are weighted by the inverse of their chance to show, and the
// end of follow-up comes from the reverse Kaplan-Meier estimate. The model is our own.
import type { Intervals } from "../data/shapes/ends.ts";
import type { Law } from "../laws/distributions.ts";

const QUANTILES = 50;

/** Each list holds equally likely values. */
export interface VisitPattern {
  /** The last visit. */
  ends: number[];
  /** Between the visits before it; none if there is only the one. */
  gaps?: number[];
  /** The share of seen events whose time is known. */
  exact?: number;
}

type Weighted = [value: number, weight: number];

/** To six digits, as a job would write it. */
export const short = (value: number): number => Number(value.toPrecision(6));

/** `law` is that of the event, and `last` the largest time. No time is negative. */
export function fitVisits(
  { left, right, weight }: Pick<Intervals, "left" | "right" | "weight">,
  law: Pick<Law, "cdf">,
  last: number,
): VisitPattern {
  const rows = Array.from(left, (start, i) => ({
    start: Math.max(0, start),
    end: right[i],
    weight: weight[i],
  })).filter(({ end }) => end > 0);
  if (rows.every(({ start, end }) => start === 0 || end === Infinity))
    return {
      ends: quantiles(rows.map(({ start, end, weight }) => [end < Infinity ? end : start, weight])),
    };

  const seen = rows.filter(({ end }) => end < Infinity);
  const bracketed = seen.filter(({ start, end }) => start < end);
  const total = (some: typeof rows): number => some.reduce((count, row) => count + row.weight, 0);
  const exact = short(1 - total(bracketed) / total(seen));
  // A gap shows only if the event falls in it, so each counts by the inverse of that chance, within
  // a limit.
  const chances = bracketed.map(({ start, end }) => law.cdf(end) - law.cdf(start));
  const floor = 0.1 * (chances.toSorted((a, b) => a - b)[chances.length >> 1] ?? 0);
  const gaps = bracketed.map(({ start, end, weight }, i): Weighted => [
    end - start,
    weight / Math.max(chances[i], floor, 1e-12),
  ]);
  return {
    ends: quantiles(lastVisits(rows, last)),
    ...(gaps.length > 0 && { gaps: quantiles(gaps) }),
    ...(exact > 0 && { exact }),
  };
}

/**
 * The reverse Kaplan-Meier estimate: an event, at the middle of its interval, hides when follow-up
 * would have ended.
 */
function lastVisits(
  rows: { start: number; end: number; weight: number }[],
  last: number,
): Weighted[] {
  const exits = rows
    .map(({ start, end, weight }) => ({
      time: end < Infinity ? (start + end) / 2 : start,
      ended: end === Infinity,
      weight,
    }))
    .sort((a, b) => a.time - b.time || Number(a.ended) - Number(b.ended));
  let [atRisk, followed] = [exits.reduce((count, { weight }) => count + weight, 0), 1];
  const masses: Weighted[] = [];
  for (const { time, ended, weight } of exits) {
    const mass = ended ? (followed * weight) / atRisk : 0;
    masses.push([time, mass]);
    followed -= mass;
    atRisk -= weight;
  }
  return [...masses, [last, followed]];
}

/** Equally likely values that stand for a weighted sample. */
function quantiles(sample: Weighted[]): number[] {
  const total = sample.reduce((count, [, weight]) => count + weight, 0);
  const values: number[] = [];
  let passed = 0;
  for (const [value, weight] of sample.toSorted(([a], [b]) => a - b)) {
    passed += weight;
    while (values.length + 0.5 < (QUANTILES * passed) / total) values.push(short(value));
  }
  return values[0] === values.at(-1) ? [values[0]] : values;
}
