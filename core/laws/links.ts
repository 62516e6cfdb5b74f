// The standard laws behind survival models: F(t | x) = G(z), where the index z = h(t) + theta'x
// rises with time (Huang and Wellner 1997, equation 3.1). The extreme-value law gives proportional
// hazards (3.2), the logistic proportional odds (3.3). The forms of the log-probabilities are our
// own: they keep their digits in both tails and in narrow intervals, and come with exact
// derivatives.
import { exp, expm1, log, log1p } from "../numeric/math.ts";
import { normalCdf, normalQuantile } from "../numeric/probability/distributions.ts";

/**
 * A log-probability with its derivatives in the index and, for an interval, in its width. Loops
 * reuse one.
 */
export class LogTerm {
  value = NaN;
  slope = NaN;
  /** The second derivative. */
  curvature = NaN;
  widthSlope = NaN;
  widthCurvature = NaN;
  /** The mixed second derivative. */
  cross = NaN;

  set(
    value: number,
    slope: number,
    curvature: number,
    widthSlope = 0,
    widthCurvature = 0,
    cross = 0,
  ): this {
    this.value = value;
    this.slope = slope;
    this.curvature = curvature;
    this.widthSlope = widthSlope;
    this.widthCurvature = widthCurvature;
    this.cross = cross;
    return this;
  }
}

export interface Link {
  cdf(z: number): number;
  survival(z: number): number;
  quantile(probability: number): number;
  /** log G(z) */
  below(z: number, out: LogTerm): LogTerm;
  /** log(1 - G(z)) */
  above(z: number, out: LogTerm): LogTerm;
  /** log(G(z + width) - G(z)), for a width above 0. */
  between(z: number, width: number, out: LogTerm): LogTerm;
  /** log G'(z) */
  density(z: number, out: LogTerm): LogTerm;
}

/** Beyond this cumulative hazard nobody survives, in double precision. */
const CERTAIN = 700;

/** G(z) = 1 - exp(-exp(z)): the index is the log cumulative hazard. */
export const extremeValue: Link = {
  cdf: (z) => -expm1(-exp(z)),
  survival: (z) => exp(-exp(z)),
  quantile: (probability) => log(-log1p(-probability)),

  below(z, out) {
    const hazard = exp(z);
    if (hazard > CERTAIN) return out.set(0, 0, 0);
    if (hazard < 1e-15) return out.set(z, 1, -hazard / 2);
    const odds = expm1(hazard);
    const slope = hazard / odds;
    return out.set(log(odds / (1 + odds)), slope, slope * (1 - hazard - slope));
  },

  above(z, out) {
    const hazard = exp(z);
    return out.set(-hazard, -hazard, -hazard);
  },

  between(z, width, out) {
    const before = exp(z);
    const growth = expm1(width);
    const inside = width < 40 ? before * growth : exp(z + width);
    if (inside > CERTAIN) return out.set(-before, -before, -before);
    const logGrowthSlope = 1 + 1 / growth;
    const odds = expm1(inside);
    const rare = inside < 1e-15;
    const slope = rare ? 1 : inside / odds;
    const curvature = slope * (1 - inside - slope);
    const value = rare ? z + width - log(logGrowthSlope) : log(odds / (1 + odds));
    const widthSlope = slope * logGrowthSlope;
    return out.set(
      value - before,
      slope - before,
      curvature - before,
      widthSlope,
      widthSlope * (1 - logGrowthSlope * (inside + slope)),
      logGrowthSlope * curvature,
    );
  },

  density(z, out) {
    const hazard = exp(z);
    return out.set(z - hazard, 1 - hazard, -hazard);
  },
};

/** G(z) = 1 / (1 + exp(-z)): the index is the log odds of the event. */
export const logistic: Link = {
  cdf: (z) => 1 / (1 + exp(-z)),
  survival: (z) => 1 / (1 + exp(z)),
  quantile: (probability) => log(probability / (1 - probability)),

  below(z, out) {
    const odds = exp(-Math.abs(z));
    const larger = 1 / (1 + odds);
    return out.set(
      Math.min(z, 0) - log1p(odds),
      z > 0 ? odds * larger : larger,
      -odds * larger * larger,
    );
  },

  above: (z, out) => mirrored(logistic.below(-z, out)),

  // G(b) - G(a) = G(b) (1 - G(a)) (1 - exp(a - b))
  between(z, width, out) {
    const end = z + width;
    const oddsAtStart = exp(-Math.abs(z));
    const oddsAtEnd = exp(-Math.abs(end));
    const largerAtStart = 1 / (1 + oddsAtStart);
    const largerAtEnd = 1 / (1 + oddsAtEnd);
    const gap = -expm1(-width);
    const before = z > 0 ? largerAtStart : oddsAtStart * largerAtStart;
    const after = end > 0 ? oddsAtEnd * largerAtEnd : largerAtEnd;
    const densityAtEnd = oddsAtEnd * largerAtEnd * largerAtEnd;
    const gapSlope = (1 - gap) / gap;
    return out.set(
      Math.min(end, 0) - Math.max(z, 0) + log(gap * largerAtStart * largerAtEnd),
      after - before,
      -oddsAtStart * largerAtStart * largerAtStart - densityAtEnd,
      after + gapSlope,
      -densityAtEnd - gapSlope / gap,
      -densityAtEnd,
    );
  },

  density(z, out) {
    const { value, slope, curvature } = logistic.below(z, out);
    return out.set(2 * value - z, 2 * slope - 1, 2 * curvature);
  },
};

export const normal: Link = {
  cdf: (z) => normalCdf(z),
  survival: (z) => normalCdf(-z),
  quantile: (probability) => normalQuantile(probability),

  below(z, out) {
    const value = logNormalCdf(z);
    const slope = exp(logNormalDensity(z) - value);
    return out.set(value, slope, -slope * (z + slope));
  },

  above: (z, out) => mirrored(normal.below(-z, out)),

  between(z, width, out) {
    const end = z + width;
    const upperTail = z + end > 0;
    const larger = logNormalCdf(upperTail ? -z : end);
    const value = larger + log(-expm1(logNormalCdf(upperTail ? -end : z) - larger));
    const atStart = exp(logNormalDensity(z) - value);
    const atEnd = exp(logNormalDensity(end) - value);
    const slope = atEnd - atStart;
    const curvature = z * atStart - end * atEnd - slope * slope;
    return out.set(value, slope, curvature, atEnd, -atEnd * (end + atEnd), -atEnd * (end + slope));
  },

  density: (z, out) => out.set(logNormalDensity(z), -z, -1),
};

function mirrored(term: LogTerm): LogTerm {
  term.slope = -term.slope;
  return term;
}

function logNormalDensity(z: number): number {
  return -0.5 * z * z - 0.9189385332046728;
}

function logNormalCdf(z: number): number {
  if (z > 0) return log1p(-normalCdf(-z));
  if (z > -37) return log(normalCdf(z));
  // The asymptotic series for Mills' ratio.
  const s = 1 / (z * z);
  return (
    logNormalDensity(z) -
    log(-z) +
    log1p(-s * (1 - 3 * s * (1 - 5 * s * (1 - 7 * s * (1 - 9 * s)))))
  );
}
