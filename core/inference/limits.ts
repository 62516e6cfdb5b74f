// Two-sided confidence limits in their textbook forms, with q the quantiles of the resamples:
//
//   Wald: estimate -+ z se     percentile: [q(a/2), q(1 - a/2)]     basic: 2 estimate less those
//
// at the level 1 - a. NaN in gives NaN out.
import { clamp, exp, log, pow, square } from "../numeric/math.ts";
import { criticalValue } from "../numeric/probability/distributions.ts";
import { orderStatistic } from "../numeric/sort.ts";
import { formatLevel, plural } from "../text.ts";

export interface Bounds {
  lower: number;
  upper: number;
}

/** The values that a quantity can take. */
export type Range = readonly [least: number, largest: number];

export const SHARES: Range = [0, 1];
export const POSITIVE: Range = [0, Infinity];
const ANY: Range = [-Infinity, Infinity];

export function within({ lower, upper }: Bounds, [least, largest]: Range): Bounds {
  return { lower: clamp(lower, least, largest), upper: clamp(upper, least, largest) };
}

/** The limits of a monotone function of the quantity, rising or falling. */
export function mapLimits({ lower, upper }: Bounds, transform: (value: number) => number): Bounds {
  const [first, second] = [transform(lower), transform(upper)];
  return first > second ? { lower: second, upper: first } : { lower: first, upper: second };
}

export function waldLimits(estimate: number, se: number, level: number, range = ANY): Bounds {
  const margin = criticalValue(level) * se;
  return within({ lower: estimate - margin, upper: estimate + margin }, range);
}

/**
 * Each moves a value by `step` times the slope of the transform (the delta method), and transforms
 * back.
 */
const SCALES = {
  log: (value: number, step: number) => value * exp(step / value),
  /** log(-log S), for a survival probability. */
  "log-log": (share: number, step: number) => pow(share, exp(step / (share * log(share)))),
};

/** Wald limits made on another scale. `estimate` and `se` are on the quantity's own. */
export function waldLimitsOn(
  scale: keyof typeof SCALES,
  estimate: number,
  se: number,
  level: number,
): Bounds {
  const margin = criticalValue(level) * se;
  return { lower: SCALES[scale](estimate, -margin), upper: SCALES[scale](estimate, margin) };
}

/** The shares from which one seen in `n` subjects lies `z` standard errors away (Wilson 1927). */
export function wilsonLimits(share: number, n: number, z: number): Bounds {
  const pull = (z * z) / n;
  const margin = Math.sqrt(pull * share * (1 - share) + (pull * pull) / 4);
  const [lower, upper] = [-margin, margin].map((step) => (share + pull / 2 + step) / (1 + pull));
  return within({ lower, upper }, SHARES);
}

/**
 * Wald limits for a share of `n` subjects, after adding z^2 / 2 of each kind (Agresti and Coull
 * 1998). Unlike Wilson's, they do not fall short where under one event is expected.
 */
export function adjustedWaldLimits(share: number, n: number, level: number): Bounds {
  const added = square(criticalValue(level));
  const centre = (share * n + added / 2) / (n + added);
  return waldLimits(centre, Math.sqrt((centre * (1 - centre)) / (n + added)), level, SHARES);
}

/**
 * How many subjects would give a share this standard error (Korn and Graubard 1998). At 0 and 1 the
 * error says nothing, so the count is held to `most`.
 */
export function effectiveSize(share: number, se: number, most: number): number {
  const variance = share * (1 - share);
  return variance > 1e-9 ? Math.min(variance / square(se), most) : most;
}

/** A positive quantity, from its logarithm and the standard error of that. */
export function fromLogarithm(
  logarithm: number,
  se: number,
  level: number,
): Bounds & { estimate: number; se: number } {
  const estimate = exp(logarithm);
  return { estimate, se: estimate * se, ...mapLimits(waldLimits(logarithm, se, level), exp) };
}

/** The central `level` of the draws. Reorders them. */
export function percentiles(draws: Float64Array, level: number): Bounds {
  const tail = (1 - level) / 2;
  return { lower: orderStatistic(draws, tail), upper: orderStatistic(draws, 1 - tail) };
}

/**
 * The estimate less the percentiles of its errors: the draws less `centre`, the truth that they aim
 * at. Reorders them.
 */
export function basicLimits(
  estimate: number,
  draws: Float64Array,
  level: number,
  centre = estimate,
): Bounds {
  return mapLimits(percentiles(draws, level), (draw) => estimate + centre - draw);
}

/** A limit should have five draws beyond it; the allowance is for rounding. */
export function tooFewForTails(count: number, level: number): boolean {
  return (count * (1 - level)) / 2 < 4.999;
}

export function fewResamplesWarnings(count: number, level: number): string[] {
  return tooFewForTails(count, level)
    ? [`${plural(count, "resample")} are too few for ${formatLevel(level)} limits.`]
    : [];
}
