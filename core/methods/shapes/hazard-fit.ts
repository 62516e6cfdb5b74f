// Estimates of an increasing hazard (Groeneboom and Jongbloed 2014): the isotonic regression of
// events over time at risk, and the slope of the convex minorant of the cumulative hazard (section
// 2.6); and their penalized and smoothed forms (sections 8.3 and 9.1).
import type { Input } from "../../data/input.ts";
import { CODE, EXACT, POSITIVE, STATUS, TIME, X } from "../../data/roles.ts";
import {
  type PlainSample,
  mergeTies,
  readPositiveRows,
  requireSpread,
} from "../../data/shapes/plain-sample.ts";
import type { Bounds } from "../../inference/limits.ts";
import { risingRateLimits } from "../../npmle/status-limits.ts";
import { Minorant, type StepFunction } from "../../numeric/isotonic/minorant.ts";
import { Pava } from "../../numeric/isotonic/pava.ts";
import { exp, log1p, pow, square } from "../../numeric/math.ts";
import { criticalValue } from "../../numeric/probability/distributions.ts";
import { type Support, WHOLE_LINE } from "../../numeric/smoothing/kernel.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { sum, tabulate } from "../../numeric/vectors.ts";
import { requireStartAtZero } from "./sample.ts";
import { stepSmoother } from "./smoothing.ts";

export interface Lifetimes extends PlainSample {
  events: Float64Array;
  /** How many reach each time. */
  atRisk: Float64Array;
  /** The end of the range [0, end] on which the hazard is taken to increase. */
  end: number;
}

export function readLifetimes(input: Input, support?: Support): Lifetimes {
  requireStartAtZero(input, support);
  const source =
    !input.isMapped(X) && (input.isMapped(TIME) || (!input.has(X) && input.has(TIME))) ? TIME : X;
  const { censoring } = input.reading;
  if (censoring === "current-status" || (source === TIME && input.has(STATUS) && !censoring)) {
    input.fail(
      "This method needs exact or right-censored times, where status 1 says that the event happened just then. In current status data it says that the event happened at some time up to then.",
      "If the times are right-censored, set censoring: right. For current status data use smle with curve: hazard.",
    );
  }
  const [counted] = [POSITIVE, EXACT, CODE].flatMap((each) => input.candidates(each));
  if (source === TIME && !input.has(STATUS) && counted !== undefined) {
    input.fail(
      `This method would take every time for an event, and ignore the column "${counted}".`,
      "For censored times use smle with curve: hazard. If each row is one exact time, map its column to x.",
    );
  }
  const rows = readPositiveRows(input, source);
  const status = input.has(STATUS) || censoring ? input.flags(STATUS) : rows.x.map(() => 1);
  const { totals: events, ...sample } = mergeTies(rows, input.columnOf(source), status);
  requireSpread(input, sample);
  if (sum(events) === 0)
    input.fail("Every time is censored.", "Check that status is 1 for an event.");
  const atRisk = sample.weight.slice();
  for (let i = atRisk.length - 2; i >= 0; i--) atRisk[i] += atRisk[i + 1];
  const lastCommon = atRisk.findLastIndex((count) => count > 0.05 * sample.n);
  const quantile = sample.x[Math.max(1, lastCommon)];
  return { ...sample, events, atRisk, end: Math.min(support?.[1] ?? quantile, sample.x.at(-1)!) };
}

/** The book's n^(-1/5), which it uses on ranges of about 1.5, carried over to any unit of time. */
export function defaultBandwidth({ end, n }: Lifetimes): number {
  return (end / 1.5) * pow(n, -1 / 5);
}

/**
 * Events over time at risk, made to increase. It is 0 before the first time and undefined from the
 * last.
 */
export function hazardMle({ x, events, atRisk }: Lifetimes): StepFunction {
  const exposure = tabulate(x.length - 1, (i) => atRisk[i + 1] * (x[i + 1] - x[i]));
  const pava = new Pava(exposure.length).fit(events, exposure, exposure.length);
  const steps = { edges: [0, x[0]], levels: [0] };
  for (let block = 0; block < pava.blocks; block++) {
    if (pava.level(block) === 0) steps.edges.pop();
    else steps.levels.push(pava.level(block));
    steps.edges.push(x[pava.start[block + 1]]);
  }
  return steps;
}

/**
 * The likelihood ratio limits of that estimate. An event lies between two stretches, and counts for
 * the one that widens the limit. The cut-off is the chi-square, since Banerjee's smaller one falls
 * short near the ends.
 */
export function hazardLimits(
  { x, events, atRisk }: Lifetimes,
  at: number[],
  level: number,
): Bounds[] {
  const total = tabulate(x.length, (i) => atRisk[i] * (x[i] - (i === 0 ? 0 : x[i - 1])));
  const [low, high] = [events.map((_, i) => (i === 0 ? 0 : events[i - 1])), events].map(
    (positive) => risingRateLimits({ time: x, positive, total }, square(criticalValue(level))),
  );
  return at.map((time) => ({ lower: low.limit(time, "lower"), upper: high.limit(time, "upper") }));
}

/** The left limits of the cumulative hazard at 0, at the times below the end, and at the end. */
export interface Diagram {
  x: Float64Array;
  cumulative: Float64Array;
}

/** The cumulative hazard is minus the logarithm of the product-limit estimate. */
export function hazardDiagram({ x, events, atRisk, end }: Lifetimes): Diagram {
  const inside = countAtMost(x, end) - Number(x.includes(end));
  const cumulative = new Float64Array(inside + 2);
  for (let i = 0; i < inside; i++)
    cumulative[i + 2] = cumulative[i + 1] - log1p(-events[i] / atRisk[i]);
  return {
    x: tabulate(inside + 2, (i) => (i === 0 ? 0 : i > inside ? end : x[i - 1])),
    cumulative,
  };
}

export function leastSquaresHazard(sample: Lifetimes, penalty = 0): StepFunction {
  const { x, cumulative } = hazardDiagram(sample);
  for (let i = 1; i < x.length - 1; i++) cumulative[i] += penalty;
  return new Minorant(x.length).convex(x, cumulative);
}

/** The penalty makes the estimate consistent at both ends (equation 9.14). */
export function penalizedHazard(sample: Lifetimes): StepFunction {
  return leastSquaresHazard(sample, 2 * pow(sample.n, -2 / 3));
}

/** Takes the hazard as flat after the end, and as `before` left of 0. */
export function smoothHazard(
  { edges, levels }: StepFunction,
  at: number[],
  bandwidth: number,
  before: number,
): number[] {
  const extended = {
    edges: [-Infinity, ...edges.slice(0, -1), Infinity],
    levels: [before, ...levels],
  };
  return stepSmoother(at, bandwidth, WHOLE_LINE)(extended);
}

/**
 * Minimises the squared distance from the steps plus scale^2 times the squared slope, keeping both
 * end values (lemma 8.4).
 */
export function roughnessPenalized(
  { edges, levels }: StepFunction,
  at: number[],
  scale: number,
): number[] {
  const laplaceCdf = (u: number): number => (u < 0 ? exp(u / scale) / 2 : 1 - exp(-u / scale) / 2);
  const convolved = (t: number): number =>
    sum(
      levels.map((level, k) => level * (laplaceCdf(t - edges[k]) - laplaceCdf(t - edges[k + 1]))),
    );
  const end = edges.at(-1)!;
  const [first, last, across] = [
    levels[0] - convolved(0),
    levels.at(-1)! - convolved(end),
    exp(-end / scale),
  ];
  const correction = (t: number): number =>
    (first - across * last) * exp(-t / scale) + (last - across * first) * exp((t - end) / scale);
  return at.map((t) => convolved(t) + correction(t) / (1 - across * across));
}

/** Calls `visit` with the convex minorant at each inner point of a diagram. */
export function alongMinorant(
  minorant: Minorant,
  { x, cumulative }: Diagram,
  points: number,
  visit: (point: number, fitted: number) => void,
): void {
  const { edges, levels } = minorant.convex(x, cumulative, points);
  for (let i = 1, k = 0, fitted = 0; i < points - 1; i++) {
    fitted += levels[k] * (x[i] - x[i - 1]);
    visit(i, fitted);
    if (x[i] === edges[k + 1] && k < levels.length - 1) k++;
  }
}
