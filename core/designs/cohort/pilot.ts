// A cohort's event law and visits, from earlier data.
import type { Input } from "../../data/input.ts";
import type { Intervals } from "../../data/shapes/ends.ts";
import { readIntervals } from "../../data/shapes/intervals.ts";
import type { Law } from "../../laws/distributions.ts";
import { innermostIntervals } from "../../npmle/innermost.ts";
import { solveNpmle } from "../../npmle/solver.ts";
import { stepCdf } from "../../npmle/step-cdf.ts";
import { log1p } from "../../numeric/math.ts";
import { finiteRange, sum } from "../../numeric/vectors.ts";
import type { Parameters } from "../design.ts";
import { piecewiseLaw } from "./event-laws.ts";
import type { Visits } from "./schedules.ts";

const MOST_PIECES = 6;
const EVENTS_PER_PIECE = 8;
const QUANTILES = 50;

type Weighted = [value: number, weight: number];

const short = (value: number): number => Number(value.toPrecision(6));

export function cohortFromPilot(input: Input): Parameters {
  const intervals = readIntervals(input);
  const [least, last] = finiteRange(intervals.left, intervals.right);
  if (least < 0)
    input.fail("The pilot data have negative times.", "Count time from each subject's entry.");
  const { pieces, rates } = fitHazards(input, intervals);
  const visits = fitVisits(intervals, piecewiseLaw(pieces, rates), last);
  return {
    event: { law: "piecewise", pieces, rates },
    visits,
    followUp: Math.max(...visits.ends!),
  };
}

/**
 * Piecewise constant hazards that pass through the NPMLE at a few times, with about as many events
 * between each two.
 */
function fitHazards(input: Input, intervals: Intervals): { pieces: number[]; rates: number[] } {
  const cells = innermostIntervals(intervals);
  const { mass, converged } = solveNpmle(cells, intervals.weight);
  if (!converged)
    input.fail("The estimate of the pilot's event law did not converge.", "Set `event` yourself.");
  const { from, to, cdf } = stepCdf(cells, mass, intervals);
  // The middle of each flat stretch, since just after a jump the estimate is too high.
  const known = to.slice(0, -1).map((end, k) => ({ time: (end + from[k + 1]) / 2, share: cdf[k] }));
  const points = known.filter(({ time }) => time > 0);
  if (points.length === 0)
    input.fail(
      "The pilot data cannot place the event law.",
      "They need subjects with and without the event at some time.",
    );

  const reach = points.at(-1)!.share;
  const count = Math.min(
    MOST_PIECES,
    Math.ceil((reach * sum(intervals.weight)) / EVENTS_PER_PIECE),
  );
  const knots = new Set(
    Array.from({ length: count }, (_, k) =>
      points.find(({ share }) => share >= reach * ((k + 1) / count))!,
    ),
  );
  const path = [{ time: 0, share: 0 }, ...knots];
  const rates = path
    .slice(1)
    .map(({ time, share }, k) =>
      short((log1p(-path[k].share) - log1p(-share)) / (time - path[k].time)),
    );
  return { pieces: path.slice(1, -1).map(({ time }) => time), rates };
}

export function fitVisits(
  { left, right, weight }: Intervals,
  law: Pick<Law, "cdf">,
  last: number,
): Visits {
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
    weight / Math.max(chances[i], floor),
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
