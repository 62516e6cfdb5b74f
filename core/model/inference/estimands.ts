// The limits of anything that is a function of a fit: by the delta method, or from resamples.
import { standardDeviation } from "../../inference/bootstrap.ts";
import { mapLimits, percentiles, waldLimits } from "../../inference/limits.ts";
import { logistic } from "../../laws/links.ts";
import type { Jet } from "../../numeric/jet.ts";
import { bilinear } from "../../numeric/linear/cross-products.ts";
import { clamp, exp } from "../../numeric/math.ts";
import { asCurve } from "../../results/presenting.ts";
import type { Finding } from "../../results/rows.ts";
import type { Estimand } from "../fit.ts";
import type { Locals } from "../likelihood/locals.ts";
import type { Quantity } from "./standardise.ts";

/** A jet in the variables of `locals`. `back` takes it to the row's scale, with this slope. */
export function ofJet(
  row: Finding,
  jet: Jet,
  locals: Locals,
  back = (value: number): number => value,
  slope = 1,
): Estimand {
  const { value } = jet;
  const smooth = { value, gradient: locals.gradientOf(jet), back, slope };
  return {
    row: { ...row, estimate: back(value) },
    smooth: Number.isFinite(value) ? smooth : undefined,
  };
}

export function ofLogarithm(row: Finding, jet: Jet, locals: Locals): Estimand {
  return ofJet(row, jet, locals, exp, exp(jet.value));
}

/** A part of `whole`. Limits are made for its log odds, which keeps them within the whole. */
export function ofShare(
  row: Finding,
  { value, gradient }: Required<Quantity>,
  whole = 1,
): Estimand {
  if (!(value > 0 && value < whole * (1 - 1e-12)))
    return { row: { ...row, estimate: clamp(value, 0, whole) } };
  const slope = value * (1 - value / whole);
  const smooth = {
    value: logistic.quantile(value / whole),
    gradient: gradient.map((each) => each / slope),
    back: (logOdds: number) => whole * logistic.cdf(logOdds),
    slope,
  };
  return { row: { estimate: value, ...row }, smooth };
}

export function byDeltaMethod(
  { row, smooth, limits }: Estimand,
  covariance: Float64Array | undefined,
  level: number,
): Finding {
  if (!smooth || !covariance) return row;
  const { value, gradient, back, slope, variance = 0 } = smooth;
  const se = Math.sqrt(bilinear(gradient, covariance, gradient) + variance);
  return {
    ...row,
    se: se * slope,
    ...(limits?.(covariance, level) ?? mapLimits(waldLimits(value, se, level), back)),
  };
}

/** What a resample keeps of an estimand. */
export function rangeOf({ row, range }: Estimand): [least: number, largest: number] {
  return range ?? [row.estimate!, row.estimate!];
}

export type ResampledLimits = Pick<Finding, "se" | "lower" | "upper">;

/**
 * Percentiles of the resamples' least and largest values, so that they hold wherever in its range a
 * value lies. Limits without width would pass for certainty, so there are none.
 */
export function byPercentiles(
  { range }: Estimand,
  least: Float64Array,
  largest: Float64Array,
  level: number,
): ResampledLimits {
  const se = range ? null : standardDeviation(least);
  const [{ lower }, { upper }] = [percentiles(least, level), percentiles(largest, level)];
  return lower < upper ? { se, lower, upper } : {};
}

/** A row of the distribution function as the curve that was asked for; any other row as it is. */
export function onCurve(curve: "cdf" | "survival", { term, ...row }: Finding): Finding {
  return term === "cdf" ? asCurve(curve, row) : { term, ...row };
}
