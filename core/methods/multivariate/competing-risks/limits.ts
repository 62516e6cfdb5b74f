// The choice among the kinds of limits.
import type { Bounds } from "../../../inference/limits.ts";
import type { StepCdf } from "../../../npmle/step-cdf.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import {
  IGNORES_BIAS,
  bentWarnings,
  noSlopeLimits,
  resamplesOf,
  takingIn,
} from "../../../model/curve/limits/borrowed.ts";
import { type CauseTable, tabulator } from "./cause-table.ts";
import { intervalCauseLimits, statusCauseLimits } from "./default-limits.ts";
import {
  type CauseLimits,
  type Resampling,
  percentileLimits,
  studentizedLimits,
  tableLimits,
} from "./incidence-limits.ts";
import type { MarkedIntervals } from "./marks.ts";
import type { Options } from "./options.ts";
import { isDelayed } from "./sample.ts";
import { type View, commonVisits } from "./views.ts";

export function* limitsOf(
  sample: MarkedIntervals,
  fitted: Pick<Resampling, "fitter" | "fit">,
  view: View,
  options: Options,
): Rounds<CauseLimits> {
  const { interval, variance, level } = options;
  const { at, evaluate, smooth } = view;
  const { curves, converged } = fitted.fit;
  const tableOf = tabulator(sample);
  if (interval === "none" || !converged) return { limits: [], warnings: [] };
  if (interval === "wald" || (interval === "auto" && !smooth && variance && commonVisits(sample)))
    return tableLimits(tableOf!(sample.weight), curves, at, options);
  const replicates = smooth || interval === "bootstrap" ? resamplesOf(options) : undefined;
  if (replicates === undefined)
    return defaultLimits(sample, tableOf?.(sample.weight), curves, view, options);

  const resampling = { ...fitted, weight: sample.weight, replicates, level };
  const { limits, warnings } = yield* smooth && tableOf
    ? studentizedLimits(resampling, smooth, tableOf)
    : percentileLimits(resampling, evaluate);
  if (smooth) return { limits, warnings: [...warnings, IGNORES_BIAS] };
  if (sample.left.some((time, row) => sample.cause[row] >= 0 && time < sample.right[row]))
    warnings.push(
      "Resampling the unsmoothed estimate is valid only where many subjects share each visit. Otherwise leave `interval` at its default.",
    );
  return { limits, warnings };
}

/** A smoothed curve borrows those of the unsmoothed one. */
function defaultLimits(
  sample: MarkedIntervals,
  table: CauseTable | undefined,
  curves: StepCdf[],
  { at, evaluate, smooth }: View,
  { curve, level }: Options,
): CauseLimits {
  if (isDelayed(sample)) return { limits: [], warnings: [] };
  if (curve !== "cdf") return { limits: [], warnings: [noSlopeLimits(curve)] };
  const found = table
    ? statusCauseLimits(table, curves, at, level)
    : intervalCauseLimits(sample, curves, at, level);
  if (!smooth) return found;
  const widened = found.limits.map((own, cause) =>
    takingIn(own as Bounds[], evaluate(curves[cause]), at),
  );
  return {
    limits: widened.map(({ limits }) => limits),
    warnings: [...found.warnings, ...bentWarnings(widened.flatMap(({ outside }) => outside))],
  };
}
