// The mean and the restricted mean of the NPMLE. Unlike the curve they converge at the usual rate and
// are nearly normal, however the visits are spread (Groeneboom and Jongbloed 2014, chapter 10).
import { waldLimits } from "../../../inference/limits.ts";
import { designLevel } from "../../../inference/survey.ts";
import { validationVariances } from "../../../inference/validation.ts";
import { type CurveFit, curveGiven, fitCurve } from "../../../model/curve/fit.ts";
import type { CurveSample } from "../../../model/curve/sample.ts";
import {
  meanOf,
  summariser,
  timeFree,
  varianceOf,
  overfitFactor,
} from "../../../model/curve/summaries.ts";
import type { AccuracyOptions } from "../../../options/accuracy.ts";
import type { Finding } from "../../../results/rows.ts";
import { formatPercent, formatValue } from "../../../text.ts";

interface MeanOptions extends AccuracyOptions {
  mean: boolean;
  rmst?: number;
  given?: number;
  interval: string;
  level: number;
}

export function meanRows(
  sample: CurveSample,
  { steps, converged }: CurveFit,
  options: MeanOptions,
): { rows: Finding[]; warnings: string[] } {
  const { mean, rmst, given, level } = options;
  if (!mean && rmst === undefined) return { rows: [], warnings: [] };
  const { from, to, mass } = curveGiven(steps, given);
  const horizons = rmst === undefined ? [] : [rmst];
  const warnings: string[] = [];
  if (mean && to.at(-1)! < Infinity) horizons.push(Infinity);
  else if (mean) {
    if (rmst === undefined) horizons.push(from.at(-1)!);
    warnings.push(
      `There is no mean: ${formatPercent(mass.at(-1)!)} of the mass lies beyond ${formatValue(from.at(-1)!)}, and the data do not say how far. Only the restricted mean is given.`,
    );
  }

  const values = horizons.map((horizon) => timeFree(horizon, given));
  const added = validationVariances(options, sample.accuracy, (accuracy) => {
    const curve = curveGiven(fitCurve({ ...sample, accuracy }).steps, given);
    return values.map((value) => meanOf(curve, value));
  });
  const hasErrors = converged && options.interval !== "none";
  const summaries = values.map(summariser(sample, steps, given));
  const rows = summaries.map((summary, k): Finding => {
    const [{ estimate }, at] = [summary, horizons[k]];
    const row = at === Infinity ? { term: "mean", estimate } : { term: "rmst", at, estimate };
    if (!hasErrors) return row;
    const se = Math.sqrt(overfitFactor(sample, steps) * varianceOf(summary, sample) + added(k));
    if (se > 0 && se < Infinity)
      return {
        ...row,
        se,
        ...waldLimits(estimate, se, designLevel(level, sample.survey), [0, at - (given ?? 0)]),
      };
    warnings.push(`The data give no standard error for the ${row.term}.`);
    return row;
  });
  return { rows, warnings };
}
