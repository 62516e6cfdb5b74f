// The default limits of the curves that smooth with no eye to bias: those of the NPMLE. They are
// about the true curve, so they hold however far smoothing has moved the estimate, where resampling
// the smooth curve gives narrow limits around the wrong place.
import * as z from "zod";
import type { Intervals } from "../../../data/shapes/ends.ts";
import type { Bounds } from "../../../inference/limits.ts";
import { innermostIntervals } from "../../../npmle/innermost.ts";
import { solveNpmle } from "../../../npmle/solver.ts";
import { optionalReplicates } from "../../../options/common.ts";
import { type Rounds, once } from "../../../rounds/rounds.ts";
import { formatValue, listOf } from "../../../text.ts";
import { INTERVALS, npmleOf, subjectWarnings } from "./kinds.ts";

const RESAMPLES = 1000;

export const smoothReplicates = optionalReplicates.describe(
  `How many resamples; by default ${RESAMPLES}.`,
);

export const smoothLimitOptions = {
  interval: z
    .enum(["auto", "bootstrap", "none"])
    .default("auto")
    .describe(
      "`auto` gives the limits of `npmle`, which allow for the bias of smoothing; or `bootstrap`, if `replicates` is set. `bootstrap` gives the percentiles over resamples of subjects, which do not.",
    ),
  replicates: smoothReplicates,
};

interface LimitOptions {
  interval: string;
  replicates?: number;
}

/** How many resamples the options ask for, if any. */
export function resamplesOf({ interval, replicates }: LimitOptions): number | undefined {
  if (interval === "bootstrap") return replicates ?? RESAMPLES;
  return interval === "auto" ? replicates : undefined;
}

export const IGNORES_BIAS =
  "Bootstrap limits ignore the bias of smoothing, so they can cover far less often than stated. Leave out `interval` and `replicates` for limits that allow for it.";

export function noSlopeLimits(curve: string): string {
  return `This ${curve} has no default limits, as none are known to hold their level. Set interval: bootstrap for rough ones, or use a model such as piecewise-exponential.`;
}

/** Beyond its limits by this share of their width, an estimate is at odds with the data. */
const AT_ODDS = 0.1;

/** Widens each pair of limits to take in its estimate, and names the `at` that lay well outside. */
export function takingIn(
  limits: Bounds[],
  estimates: ArrayLike<number>,
  at: number[],
): { limits: Bounds[]; outside: number[] } {
  const outside = at.filter((_, i) => {
    const { lower, upper } = limits[i];
    const slack = AT_ODDS * (upper - lower);
    return slack > 0 && (estimates[i] < lower - slack || estimates[i] > upper + slack);
  });
  const widened = limits.map(({ lower, upper }, i) =>
    Number.isFinite(estimates[i])
      ? { lower: Math.min(lower, estimates[i]), upper: Math.max(upper, estimates[i]) }
      : { lower, upper },
  );
  return { limits: widened, outside };
}

export function bentWarnings(outside: number[]): string[] {
  if (outside.length === 0) return [];
  const times = listOf([...new Set(outside)].map(formatValue), 3);
  return [
    `Near ${times} smoothing has moved the estimate outside the limits of the unsmoothed one. Smooth less, or not at all.`,
  ];
}

/** `estimates` and the limits are the distribution function at the `times`, then the `quantiles`. */
export function* borrowedLimits(
  sample: Intervals,
  times: number[],
  estimates: ArrayLike<number>,
  { level, quantiles = [] }: { level: number; quantiles?: number[] },
): Rounds<{ limits: Bounds[]; warnings: string[] }> {
  const cells = innermostIntervals(sample);
  const fit = yield* once(() => solveNpmle(cells, sample.weight));
  if (!fit.converged)
    return { limits: [], warnings: ["There are no limits, as the NPMLE did not converge."] };
  const options = { at: times, quantiles, level, replicates: 0 };
  const found = yield* INTERVALS.auto(npmleOf(sample, cells, fit), times, options);
  const own = [...times.map((time) => found.curve.get(time)!), ...found.quantiles];
  const { limits, outside } = takingIn(own, estimates, times);
  return {
    limits,
    warnings: [...found.warnings, ...subjectWarnings(sample), ...bentWarnings(outside)],
  };
}
