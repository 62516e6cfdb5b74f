// The logrank statistic under delayed entry or sampling weights, where subjects cannot be permuted.
// A subject's score c is its derivative along the change of the pooled cumulative hazard H that the
// family of scores stands for, and U = sum of w z c for the coded group z. With m = -dU/dH,
//
//   V = -dU/d(effect) - m' I^-1 m,     a subject's influence = z c - (its score in H)' I^-1 m.
//
// V is the score test's variance (Finkelstein 1986; Pan 1999). A survey's is that of the weighted
// total of the influences (Binder 1992).
import {
  type Coding,
  type LinearStatistic,
  emptyStatistic,
  labelsOf,
} from "../../../inference/permutation/linear-statistic.ts";
import { unitDeviations } from "../../../inference/survey.ts";
import { type CurveFit, fitCurve } from "../../../model/curve/fit.ts";
import { CurveInformation } from "../../../model/curve/information.ts";
import { type CurveSample, partOf } from "../../../model/curve/sample.ts";
import { exp, expm1, square } from "../../../numeric/math.ts";
import { addScaled, dot, runningSums, tabulate, tailSums } from "../../../numeric/vectors.ts";
import { type ScoreFamily, survivalDerivative } from "./rank-scores.ts";
import type { LogrankSample } from "./strata.ts";

export interface CohortStratum {
  rows: number[];
  part: CurveSample;
  fit: CurveFit;
}

export function fitCohortStrata(sample: LogrankSample): CohortStratum[] {
  return sample.strata.map((rows) => {
    const part = partOf(sample, rows);
    return { rows, part, fit: fitCurve(part) };
  });
}

/** `scale` is what each axis's variance is negligible against. */
export function cohortStatistic(
  { groups, survey, weight }: LogrankSample,
  strata: CohortStratum[],
  coding: Coding,
  family: ScoreFamily,
): LinearStatistic & { scale: Float64Array } {
  const { axes } = coding;
  const { sums, variance } = emptyStatistic(coding);
  const scale = new Float64Array(axes);
  const influences = survey ? Array.from(weight, () => new Float64Array(axes)) : [];
  for (const { rows, part, fit } of strata) {
    const codes = Int32Array.from(rows, (row) => groups.codes[row]);
    const { group, axis, value, sizes } = labelsOf(codes, part.weight, coding);
    if (sizes.length < 2) continue;
    const information = new CurveInformation(part, fit.steps);
    const { change, rates } = changeOf(fit.steps.jump, family);
    const scores = information.scores(change);
    /** Minus the derivative in H of the sum of w c, with each row's part times its `factor`. */
    const fall = (factor: Float64Array): Float64Array => {
      const byJump = tailSums(information.gradient(factor)).map((own, k) => own * (rates[k] ?? 0));
      return information.times(change, factor).map((own, k) => own - byJump[k] + byJump[k + 1]);
    };
    const terms = [...new Set(axis)].map((a) => {
      const z = tabulate(rows.length, (i) => (axis[group[i]] === a ? value[group[i]] : 0));
      const mixed = fall(z);
      return { a, z, mixed, response: information.solve(mixed) };
    });
    for (const { a, z, mixed, response } of terms) {
      z.forEach((code, i) => {
        sums[a] += part.weight[i] * code * scores[i];
        scale[a] += part.weight[i] * square(code * scores[i]);
      });
      if (survey) {
        const taken = information.scores(response);
        rows.forEach((row, i) => (influences[row][a] = z[i] * scores[i] - taken[i]));
        continue;
      }
      variance[a * axes + a] += dot(change, fall(z.map(square)));
      for (const other of terms) variance[a * axes + other.a] -= dot(mixed, other.response);
    }
  }
  for (const deviation of survey ? unitDeviations(survey, influences) : [])
    deviation.forEach((own, a) => addScaled(variance.subarray(a * axes), own, deviation));
  return { sums, variance, scale };
}

/** The family's change of H, and how fast the change of each jump grows with that jump. */
function changeOf(
  jumps: number[],
  family: ScoreFamily,
): { change: Float64Array; rates: Float64Array } {
  const finite = Float64Array.from([0, ...jumps.filter(Number.isFinite)]);
  const survival = runningSums(finite).map((hazard) => exp(-hazard));
  const mass = finite.subarray(1).map((jump, k) => -survival[k] * expm1(-jump));
  const derivative = survivalDerivative(survival, mass, family);
  const change = tabulate(finite.length + 1, (k) => -derivative[k] / survival[k] || 0);
  const rates = finite.map((jump, k) => k && (change[k] - change[k - 1]) / expm1(jump));
  return { change, rates };
}
