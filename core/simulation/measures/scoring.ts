// What one replicate shows of each quantity that a method reports.
import { cached } from "../../collections.ts";
import type { Table } from "../../data/table.ts";
import type { Quantity } from "../../designs/design.ts";
import type { NamedEstimand } from "../../jobs/study-keys.ts";
import type { Estimate } from "../../results/rows.ts";
import type { Attempt } from "../attempt.ts";
import { type Values, valuesOf } from "./measures.ts";
import { isMeasured } from "./named-estimands.ts";

/** A quantity; without a term, the data set as a whole. */
export type Measured = Omit<Quantity, "term"> & { term: string | null };

/** What is the same of a quantity in every replicate. */
export interface Target {
  quantity: Measured;
  key: string;
  /** The same for variants of a method that estimate the same thing. */
  variantKey: string;
  truth?: number;
  /** The whole curve, if this is a point of one whose truth is known. */
  curve?: Target;
}

export interface Judge {
  targetOf(quantity: Quantity): Target;
  /** The design's own measures of one method's estimates. */
  measures?(estimates: Estimate[], data: Table): Record<string, number>;
  critical: number;
  alpha: number;
  /** The rows to measure, if not all. */
  estimands?: NamedEstimand[];
}

export interface Scored {
  target: Target;
  values: Values;
  row?: Estimate;
}

export const CURVES = new Set(["cdf", "survival", "density", "hazard"]);
const MOST_REMEMBERED = 10_000;

export function keyOf({ group, series, term, at, at2 }: Measured): string {
  return `${group}\0${series}\0${term}\0${at}\0${at2}`;
}

function makeTarget(quantity: Measured, truth?: number, curve?: Target): Target {
  const variantKey = `${keyOf({ ...quantity, series: null })}\0${truth}`;
  return { quantity, key: keyOf(quantity), variantKey, truth, curve };
}

const WHOLE = makeTarget({ group: null, series: null, term: null, at: null, at2: null });

/**
 * Finds each target once: a truth may be an integral or a root, and spelling a key costs more than
 * a small fit's row.
 */
export function targetFinder(
  truthOf: (quantity: Quantity) => number | undefined,
): Judge["targetOf"] {
  const byTime = new Map<number | null, Target[]>();
  return ({ group, series, term, at, at2 }) => {
    if (byTime.size > MOST_REMEMBERED) byTime.clear();
    const targets = cached(byTime, at, () => []);
    const known = targets.find(
      ({ quantity: other }) =>
        other.term === term &&
        other.series === series &&
        other.group === group &&
        other.at2 === at2,
    );
    if (known) return known;
    const quantity = { group, series, term, at, at2 };
    const truth = truthOf(quantity);
    const onCurve = truth !== undefined && at !== null && at2 === null && CURVES.has(term);
    const target = makeTarget(
      quantity,
      truth,
      onCurve ? makeTarget({ ...quantity, at: null }) : undefined,
    );
    if (targets.length < MOST_REMEMBERED) targets.push(target);
    return target;
  };
}

export function score({ estimates, failure, data }: Attempt, judge: Judge): Scored[] {
  if (failure !== undefined) return [];
  const rows: Scored[] = [];
  const curves = new Map<
    string,
    { values: Values; points: [at: number, squaredError: number][] }
  >();
  for (const row of estimates) {
    if (judge.estimands && !isMeasured(judge.estimands, row)) continue;
    const target = judge.targetOf(row);
    const { truth, curve } = target;
    // Support intervals differ from one data set to the next, so there is nothing to average.
    // Nor is such a row the coefficient of a covariate that shares its name.
    if (row.from !== null && (truth === undefined || namesCoefficient(row, estimates))) continue;
    const values = valuesOf(row, truth, judge.critical, judge.alpha);
    rows.push({ target, values, row });
    if (!curve) continue;
    if (!curves.has(curve.key)) {
      const whole = { target: curve, values: {} };
      rows.push(whole);
      curves.set(curve.key, { values: whole.values, points: [] });
    }
    curves.get(curve.key)!.points.push([row.at!, values.mse ?? NaN]);
  }
  for (const { values, points } of curves.values())
    if (points.length > 1) values.mise = trapezoid(points);
  const own = judge.measures?.(estimates, data!);
  return own ? [...rows, { target: WHOLE, values: own }] : rows;
}

/** A coefficient is the row without `series`, `at` or `from`. */
function namesCoefficient({ term }: Estimate, estimates: Estimate[]): boolean {
  return estimates.some((row) => row.term === term && (row.series ?? row.at ?? row.from) === null);
}

/** The area under these points, which it sorts. */
function trapezoid(points: [x: number, y: number][]): number {
  points.sort((a, b) => a[0] - b[0]);
  let area = 0;
  for (let i = 1; i < points.length; i++)
    area += ((points[i][0] - points[i - 1][0]) * (points[i][1] + points[i - 1][1])) / 2;
  return area;
}
