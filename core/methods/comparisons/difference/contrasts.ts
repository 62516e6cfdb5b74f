// Each group's share or mean, and its difference from the first group's: Wald limits and tests by
// the delta method. A ratio is taken on the scale of its logarithm.
import {
  fromLogarithm,
  waldLimits,
  adjustedWaldLimits,
  effectiveSize,
} from "../../../inference/limits.ts";
import { normalP } from "../../../inference/p-values.ts";
import { designDeviate, designLevel } from "../../../inference/survey.ts";
import type { CurveSample } from "../../../model/curve/sample.ts";
import { type Summary, type Value, designVariance } from "../../../model/curve/summaries.ts";
import { log, square } from "../../../numeric/math.ts";
import { sum } from "../../../numeric/vectors.ts";
import type { Alternative } from "../../../options/common.ts";
import type { Finding } from "../../../results/rows.ts";

export interface Quantity {
  term: "survival" | "rmst";
  at: number;
  value: Value;
}

interface Contrast {
  term: string;
  series: string;
  at: number;
  /** Of a ratio, its logarithm. */
  estimate: number;
  quantity: number;
  /** The estimate's derivative in each group's quantity. */
  slopes: [group: number, slope: number][];
}

interface Testing {
  level: number;
  alternative: Alternative;
  margin?: number;
}

/** `values` has each group's estimate of each quantity. The comparisons come first. */
export function contrastsOf(
  quantities: Quantity[],
  levels: string[],
  values: number[][],
): Contrast[] {
  const each = (
    contrast: (own: Quantity, quantity: number, group: number) => Contrast[],
  ): Contrast[] =>
    quantities.flatMap((own, quantity) => levels.flatMap((_, g) => contrast(own, quantity, g)));
  const comparisons = each(({ term, at }, quantity, group) => {
    const [b, a] = [values[group][quantity], values[0][quantity]];
    const compared = (kind: string, estimate: number, ofB: number, ofA: number): Contrast => ({
      term: `${term}_${kind}`,
      series: `${levels[group]} vs ${levels[0]}`,
      at,
      estimate,
      quantity,
      slopes: [
        [group, ofB],
        [0, ofA],
      ],
    });
    if (group === 0) return [];
    const ratios = term === "rmst" ? [compared("ratio", log(b / a), 1 / b, -1 / a)] : [];
    return [compared("difference", b - a, 1, -1), ...ratios];
  });
  const own = each(({ term, at }, quantity, group) => {
    const estimate = values[group][quantity];
    return [{ term, series: levels[group], at, estimate, quantity, slopes: [[group, 1]] }];
  });
  return [...comparisons, ...own];
}

/** Groups are independent, unless they share a survey's units. `added` is any further variance. */
export function standardError(
  { quantity, slopes }: Contrast,
  summaries: Summary[][],
  rowsOfGroups: number[][],
  { survey }: CurveSample,
  added: number,
): number {
  if (!survey) {
    const parts = slopes.map(([g, slope]) => square(slope) * summaries[g][quantity].variance);
    return Math.sqrt(sum(parts) + added);
  }
  const influence = new Float64Array(survey.weight.length);
  for (const [group, slope] of slopes)
    summaries[group][quantity]
      .influence()
      .forEach((own, k) => (influence[rowsOfGroups[group][k]] = slope * own));
  return Math.sqrt(designVariance(survey, influence) + added);
}

export function sidesOf({ alternative, margin = 0 }: Testing): Alternative {
  if (alternative !== "two-sided" || margin === 0) return alternative;
  return margin < 0 ? "greater" : "less";
}

export function rowOf(
  contrast: Contrast,
  error: number,
  testing: Testing,
  { survey }: CurveSample,
): Finding {
  const { term, series, at, estimate, slopes } = contrast;
  const [level, { margin }] = [designLevel(testing.level, survey), testing];
  const se = error || NaN;
  const isRatio = term === "rmst_ratio";
  const limits = isRatio
    ? fromLogarithm(estimate, se, level)
    : {
        estimate,
        se,
        ...(term === "survival" && se > 0
          ? adjustedWaldLimits(estimate, effectiveSize(estimate, se, Infinity), level)
          : waldLimits(estimate, se, level)),
      };
  const row = { term, series, at, ...limits };
  if (slopes.length === 1 || Number.isNaN(se) || (isRatio && margin !== undefined)) return row;
  const statistic = (estimate - (margin ?? 0)) / se;
  return { ...row, statistic, p: normalP(designDeviate(statistic, survey), sidesOf(testing)) };
}
