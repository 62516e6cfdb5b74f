import type { Intervals } from "../../data/shapes/intervals.ts";
import { type Coverage, innermostIntervals, onSupport } from "../../numeric/innermost.ts";
import { type NpmleFit, solveNpmle } from "../../numeric/npmle.ts";
import { pick } from "../../numeric/vectors.ts";
import { type Coding, type Labels, labelsOf } from "./linear-statistic.ts";
import { type ScoreFamily, rankScores } from "./rank-scores.ts";

/** A stratum with the NPMLE of its groups pooled. Only the cells that have mass are kept. */
export interface FittedStratum {
  intervals: Intervals;
  labels: Labels;
  coverage: Coverage;
  mass: Float64Array;
  scores: Float64Array;
  fit: NpmleFit;
}

export function intervalsOf({ left, right, weight, origin, closed }: Intervals, rows: number[]): Intervals {
  return { left: pick(left, rows), right: pick(right, rows), weight: pick(weight, rows), origin, closed };
}

export function fitStratum(
  intervals: Intervals,
  groups: Int32Array,
  coding: Coding,
  family: ScoreFamily,
): FittedStratum {
  const cells = innermostIntervals(intervals);
  const fit = solveNpmle(cells, intervals.weight);
  const coverage = onSupport(cells, fit.mass);
  const mass = pick(fit.mass, coverage.support);
  const labels = labelsOf(groups, intervals.weight, coding);
  return { intervals, labels, coverage, mass, scores: rankScores(coverage, mass, family), fit };
}
