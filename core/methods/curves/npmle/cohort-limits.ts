// The NPMLE's limits under delayed entry, `given`, a survey's design or an imperfect test.
import { type Bounds, wilsonLimits } from "../../../inference/limits.ts";
import { designLevel } from "../../../inference/survey.ts";
import { accuracyLimits, isInformative } from "../../../inference/validation.ts";
import { type CurveFit, correctedShare, curveGiven, fitCurve } from "../../../model/curve/fit.ts";
import { ratioLimits } from "../../../model/curve/ratio.ts";
import { type CurveSample, merged } from "../../../model/curve/sample.ts";
import { summariser, varianceOf } from "../../../model/curve/summaries.ts";
import { type Pointwise, asCurrentStatus, cellsBefore } from "../../../npmle/pointwise.ts";
import { statusLimits } from "../../../npmle/status-limits.ts";
import { cdfAt } from "../../../npmle/step-cdf.ts";
import { clamp, square } from "../../../numeric/math.ts";
import { criticalValue } from "../../../numeric/probability/distributions.ts";
import { monotoneRatioCritical } from "../../../numeric/probability/limit-laws.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { sum } from "../../../numeric/vectors.ts";
import type { AccuracyOptions } from "../../../options/accuracy.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import { type LimitOptions, type Limits, evaluate } from "../../../model/curve/limits/at-points.ts";
import {
  POINTS_PER_QUANTILE,
  hasManyExactTimes,
  innerTimes,
  FEWEST_POINTS,
} from "../../../model/curve/limits/kinds.ts";

/** Distinct rows times points that `auto` spends on likelihood ratios: a few seconds. */
const BUDGET = 30_000;
/** Visits are on a grid if so many subjects share each, on average. */
const ON_A_GRID = 5;

type Options = LimitOptions & AccuracyOptions & { interval: string; given?: number };
type Limiter = (sample: CurveSample, fit: CurveFit) => Pointwise;

export function* cohortLimits(
  sample: CurveSample,
  fit: CurveFit,
  times: number[],
  options: Options,
): Rounds<Limits> {
  const { interval, level, given, quantiles } = options;
  const run = (name: string, limiter: Limiter, points = times): Rounds<Limits> => {
    const pointwise = withValidation(limiter, sample, fit, options);
    const started = { ...sample, origin: given ?? sample.origin };
    return evaluate(name, pointwise, { sample: started, cells: curve }, points, options);
  };
  const curve = curveGiven(fit.steps, given);
  const wald: Limiter = (own, { steps }) => waldOf(own, steps, options);

  if (sample.survey) {
    if (interval === "wald" || isOnGrid(sample)) return yield* run("design-based", wald);
    const warning =
      "Visit times are spread out, and no design-based limits are known for the curve there. Use smle, or round the times to a grid. The limits of `rmst` hold.";
    return { name: "design-based", curve: new Map(), quantiles: [], warnings: [warning] };
  }
  if (interval === "wald") return yield* run("Wald", wald);

  const status = !sample.entry && given === undefined && asCurrentStatus(sample);
  if (status && interval !== "profile") {
    const seen = statusLimits(status, monotoneRatioCritical(level));
    return yield* run("likelihood ratio (Banerjee-Wellner)", ({ accuracy }) => ({
      limit: (time, side) => correctedShare(seen.limit(time, side), accuracy!),
    }));
  }
  const cutoff = square(criticalValue(level));
  const ratio: Limiter = (own, ownFit) => ratioLimits(own, ownFit, cutoff, given);
  const affordable =
    Math.floor(BUDGET / merged(sample).weight.length) - POINTS_PER_QUANTILE * quantiles.length;
  if (interval !== "auto" || times.length <= affordable)
    return yield* run("likelihood ratio", ratio);
  if (!options.at && affordable >= FEWEST_POINTS)
    return yield* run("likelihood ratio", ratio, innerTimes(times, affordable));
  const limits = yield* run("Wald", wald);
  if (!isOnGrid(sample))
    limits.warnings.push(
      "Likelihood ratio limits are slow on so many rows, so these are Wald limits, which can be a little narrow where visit times are spread out. Set interval: likelihood-ratio to have the others, at the points in `at`.",
    );
  return limits;
}

function isOnGrid(sample: CurveSample): boolean {
  const { left, right, weight } = sample;
  const visits = new Set([...left, ...right].filter(Number.isFinite));
  return hasManyExactTimes({ sample }) || sum(weight) >= ON_A_GRID * visits.size;
}

/**
 * Wilson's limits, for as many subjects as would give a share that standard error (Kott and Carr
 * 1997). Where the estimate is 0 or 1, the limit of the nearest step stands in.
 */
function waldOf(sample: CurveSample, steps: CurveFit["steps"], options: Options): Pointwise {
  const curve = curveGiven(steps, options.given);
  const summarise = summariser(sample, steps, options.given);
  const critical = criticalValue(designLevel(options.level, sample.survey));
  const last = curve.to.length;
  const known = new Map<number, Bounds & { se: number }>();
  const after = (count: number): Bounds & { se: number } => {
    if (count === 0 || count === last) return { lower: 0, upper: 1, se: NaN };
    if (known.has(count)) return known.get(count)!;
    const summary = summarise((_, to) => Number(to <= curve.to[count - 1]));
    const [share, variance] = [summary.estimate, varianceOf(summary, sample)];
    const subjects = (share * (1 - share)) / variance;
    const limits = wilsonLimits(share, subjects, critical);
    return known.set(count, { ...limits, se: Math.sqrt(variance) }).get(count)!;
  };
  return {
    se: (time) => after(countAtMost(curve.to, time)).se,
    limit(time, side) {
      const count = cellsBefore(curve, time, side, sample.closed);
      return after(side === "upper" ? Math.max(count, 1) : Math.min(count, last - 1))[side];
    },
  };
}

/**
 * Each share that rests on validation counts is set to its own limits. How far that moves a limit is
 * added in squares to the limit's distance from the estimate (Zou and Donner 2008).
 */
function withValidation(
  limiter: Limiter,
  sample: CurveSample,
  fit: CurveFit,
  options: Options,
): Pointwise {
  const own = limiter(sample, fit);
  const pairs = accuracyLimits(options, sample.accuracy, criticalValue(options.level));
  if (pairs.length === 0) return own;
  if (!pairs.flat().every(isInformative)) return { limit: (_, side) => Number(side === "upper") };
  const others = pairs.map((pair) =>
    pair.map((accuracy) => limiter({ ...sample, accuracy }, fitCurve({ ...sample, accuracy }))),
  );
  const curve = curveGiven(fit.steps, options.given);
  return {
    limit(time, side) {
      const [estimate, limit] = [cdfAt(curve, time), own.limit(time, side)];
      const sign = side === "upper" ? 1 : -1;
      const moves = others.map((pair) =>
        Math.max(0, ...pair.map((other) => sign * (other.limit(time, side) - limit))),
      );
      const reach = Math.sqrt(sum([limit - estimate, ...moves].map(square)));
      return clamp(estimate + sign * reach, 0, 1);
    },
  };
}
