// The forest's survival curves S (Cho, Jewell and Kosorok 2022, sections 3.4 and 3.5). Given its
// interval, a subject's curve is (S(t) - S(right)) / (S(left) - S(right)). Time runs from 0 to
// STEPS, the end of the study; a curve holds its values at the whole numbers, and is linear between
// them.
import { type Coverage, type IntervalEnds, innermostIntervals } from "../../../npmle/innermost.ts";
import { solveNpmle } from "../../../npmle/solver.ts";
import { pow, square } from "../../../numeric/math.ts";
import { normalCdf } from "../../../numeric/probability/distributions.ts";
import { pick, tabulate } from "../../../numeric/vectors.ts";

export const STEPS = 100;
export const POINTS = STEPS + 1;

const FEW_CELLS = 5;
const MOST_REMEMBERED = 50_000;

export type Curve = Float64Array;

/** Curves that are stored one after another. */
export function curvesIn(values: Float64Array): Curve[] {
  return Array.from({ length: values.length / POINTS }, (_, i) =>
    values.subarray(i * POINTS, (i + 1) * POINTS),
  );
}

export function survivalAt(curve: Curve, time: number): number {
  if (time >= STEPS) return time === Infinity ? 0 : curve[STEPS];
  const step = Math.floor(time);
  return curve[step] + (time - step) * (curve[step + 1] - curve[step]);
}

/**
 * The curve given that the event lies in (left, right]. An interval that the curve gives no mass is
 * filled evenly.
 */
export function conditional(curve: Curve, left: number, right: number): (time: number) => number {
  const end = survivalAt(curve, right);
  const mass = survivalAt(curve, left) - end;
  return (time) => {
    if (time >= right) return time === 0 ? 1 : 0;
    if (time <= left) return 1;
    return mass < 1e-12
      ? 1 - (time - left) / (right - left)
      : (survivalAt(curve, time) - end) / mass;
  };
}

interface Masses {
  mass: ArrayLike<number>;
  converged: boolean;
}

/**
 * The masses of small leaves, by how many rows cover each run of cells. Most leaves repeat an
 * earlier one's counts.
 */
const solved = new Map<string, Masses>();

function masses(coverage: Coverage): Masses {
  const { cells, first, end } = coverage;
  if (cells > FEW_CELLS)
    return solveNpmle(coverage, new Float64Array(first.length).fill(1), { tolerance: 1e-7 });
  const counts = new Array<number>(cells * cells).fill(0);
  for (let row = 0; row < first.length; row++) counts[first[row] * cells + end[row] - 1]++;
  // A row that covers every cell says nothing.
  counts[cells - 1] = Number(cells === 1);
  // A count fits in a character, since a forest has at most 50,000 rows.
  const key = String.fromCharCode(...counts);
  if (!solved.has(key)) {
    if (solved.size >= MOST_REMEMBERED) solved.clear();
    // Solved from the counts alone, so that the bits do not depend on which leaf came first.
    const runs = [...counts.keys()].filter((run) => counts[run] > 0);
    const merged = {
      cells,
      first: Int32Array.from(runs.map((run) => Math.floor(run / cells))),
      end: Int32Array.from(runs.map((run) => (run % cells) + 1)),
    };
    solved.set(key, solveNpmle(merged, pick(counts, runs), { tolerance: 1e-7 }));
  }
  return solved.get(key)!;
}

/**
 * Writes the NPMLE as a curve: each mass is spread evenly over its interval, and a mass P beyond a
 * falls off as P^(t/a). With `tail`, so does a bounded last mass if some row is right-censored.
 * False if it did not converge.
 */
export function npmleCurve(ends: IntervalEnds, tail: boolean, curve: Curve): boolean {
  const cells = innermostIntervals(ends);
  const { from, to } = cells;
  const { mass, converged } = masses(cells);
  const last = cells.cells - 1;
  const open = to[last] === Infinity || (tail && last > 0 && ends.right.includes(Infinity));
  const bounded = open ? last : last + 1;

  let [step, remaining] = [1, 1];
  curve[0] = 1;
  for (let cell = 0; cell < bounded; cell++) {
    for (; step < to[cell] && step <= from[cell]; step++) curve[step] = remaining;
    const slope = mass[cell] / (to[cell] - from[cell]);
    for (; step < to[cell]; step++)
      curve[step] = Math.max(0, remaining - slope * (step - from[cell]));
    remaining = Math.max(0, remaining - mass[cell]);
  }
  if (!open) remaining = 0;
  for (; step <= STEPS && step <= from[last]; step++) curve[step] = remaining;
  const decay = open && remaining < 1 ? pow(remaining, 1 / from[last]) : 1;
  for (let value = decay < 1 ? pow(decay, step) : remaining; step <= STEPS; step++, value *= decay)
    curve[step] = value;
  return converged;
}

export type Smoother = (curve: Curve, smooth?: Curve) => Curve;

/** The Gaussian kernel, mirrored at 0. The mass beyond the end of the study stays there. */
export function smoother(bandwidth: number): Smoother {
  if (bandwidth === 0)
    return (curve, smooth = new Float64Array(POINTS)) => (smooth.set(curve), smooth);
  const shifted = tabulate(3 * STEPS, (k) => normalCdf((k - STEPS + 0.5) / bandwidth));
  const passed = Array.from({ length: STEPS }, (_, cell) =>
    tabulate(POINTS, (time) => shifted[STEPS + time - cell - 1] + shifted[STEPS + time + cell] - 1),
  );
  return (curve, smooth = new Float64Array(POINTS)) => {
    smooth.fill(1);
    // Two cells a turn halve the traffic to `smooth`.
    for (let cell = 0; cell < STEPS; cell += 2) {
      const mass = curve[cell] - curve[cell + 1];
      const nextMass = curve[cell + 1] - curve[cell + 2];
      if (mass === 0 && nextMass === 0) continue;
      const share = passed[cell];
      const nextShare = passed[cell + 1];
      for (let time = 1; time < POINTS; time++)
        smooth[time] -= mass * share[time] + nextMass * nextShare[time];
    }
    return smooth;
  };
}

/** A quartile that the curve never reaches is the end of the study. */
export function interquartileRange(curve: Curve): number {
  const reaching = (level: number): number => {
    const step = curve.findIndex((value) => value <= level);
    return step < 0 ? STEPS : step - (level - curve[step]) / (curve[step - 1] - curve[step]);
  };
  return reaching(0.25) - reaching(0.75);
}

/** The integral of (curve - level)^2. */
function squaredDistance(curve: Curve, level: number, from: number, to: number): number {
  let total = 0;
  let before = survivalAt(curve, from) - level;
  for (let time = from, step = Math.floor(from) + 1; time < to; time = step++) {
    const after = (step <= to ? curve[step] : survivalAt(curve, to)) - level;
    total += ((step <= to ? step : to) - time) * (before * before + before * after + after * after);
    before = after;
  }
  return total / 3;
}

/** One subject's part in the prediction errors of section 5.2; NaN if it has none. */
export const ERRORS = {
  /** IMSE1: over the times at which the subject's state is known. */
  known(curve: Curve, left: number, right: number): number {
    const end = Math.min(right, STEPS);
    return (
      (squaredDistance(curve, 1, 0, left) + squaredDistance(curve, 0, end, STEPS)) /
      (STEPS - end + left)
    );
  },
  /**
   * IMSE2: against the conditional curve, which within the interval is a linear function of the
   * curve.
   */
  conditional(curve: Curve, left: number, right: number): number {
    const [end, given] = [Math.min(right, STEPS), conditional(curve, left, right)];
    let total = squaredDistance(curve, 1, 0, left) + squaredDistance(curve, 0, end, STEPS);
    let before = 1 - survivalAt(curve, left);
    for (let time = left, step = Math.floor(left) + 1; time < end; time = step++) {
      const next = Math.min(step, end);
      const after = given(next) - survivalAt(curve, next);
      total += ((next - time) * (square(before) + before * after + square(after))) / 3;
      before = after;
    }
    return total / STEPS;
  },
};
