// Each stratum's pooled NPMLE, and the subjects' scores under it.
import type { Factor } from "../../../data/input.ts";
import type { Intervals } from "../../../data/shapes/ends.ts";
import {
  type Coding,
  type Labels,
  labelsOf,
} from "../../../inference/permutation/linear-statistic.ts";
import type { CurveSample } from "../../../model/curve/sample.ts";
import { type Coverage, innermostIntervals, onSupport } from "../../../npmle/innermost.ts";
import { type NpmleFit, solveNpmle } from "../../../npmle/solver.ts";
import { pick } from "../../../numeric/vectors.ts";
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

export interface LogrankSample extends CurveSample {
  groups: Factor;
  doses?: number[];
  /** The rows of each stratum. */
  strata: number[][];
  strataNames?: string[];
}

/** Subjects who enter late, or stand for others, are not exchangeable. */
export function isCohort({ entry, survey }: CurveSample): boolean {
  return Boolean(entry ?? survey);
}
