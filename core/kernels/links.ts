// The log-probabilities of laws/links.ts for two of its links, where the formulas are explained.
const CERTAIN = 700.0;

/** A log-probability with its derivatives in the index and in an interval's width. */
export class LogTerm {
  value: f64 = 0;
  slope: f64 = 0;
  curvature: f64 = 0;
  widthSlope: f64 = 0;
  widthCurvature: f64 = 0;
  cross: f64 = 0;

  /** The link is the extreme-value law unless it is the logistic. */
  constructor(private isLogistic: bool) {}

  below(z: f64): void {
    if (this.isLogistic) return this.logisticBelow(z);
    const hazard = NativeMath.exp(z);
    if (hazard > CERTAIN) return this.set(0, 0, 0);
    if (hazard < 1e-15) return this.set(z, 1, -hazard / 2);
    const odds = expm1(hazard);
    const slope = hazard / odds;
    this.set(NativeMath.log(odds / (1 + odds)), slope, slope * (1 - hazard - slope));
  }

  above(z: f64): void {
    if (this.isLogistic) {
      this.logisticBelow(-z);
      this.slope = -this.slope;
      return;
    }
    const hazard = NativeMath.exp(z);
    this.set(-hazard, -hazard, -hazard);
  }

  between(z: f64, width: f64): void {
    if (this.isLogistic) return this.logisticBetween(z, width);
    const before = NativeMath.exp(z);
    const growth = expm1(width);
    const inside = width < 40 ? before * growth : NativeMath.exp(z + width);
    if (inside > CERTAIN) return this.set(-before, -before, -before);
    const logGrowthSlope = 1 + 1 / growth;
    const odds = expm1(inside);
    const rare = inside < 1e-15;
    const slope = rare ? 1 : inside / odds;
    const curvature = slope * (1 - inside - slope);
    const value = rare
      ? z + width - NativeMath.log(logGrowthSlope)
      : NativeMath.log(odds / (1 + odds));
    this.set(value - before, slope - before, curvature - before);
    this.widthSlope = slope * logGrowthSlope;
    this.widthCurvature = this.widthSlope * (1 - logGrowthSlope * (inside + slope));
    this.cross = logGrowthSlope * curvature;
  }

  density(z: f64): void {
    if (this.isLogistic) {
      this.logisticBelow(z);
      return this.set(2 * this.value - z, 2 * this.slope - 1, 2 * this.curvature);
    }
    const hazard = NativeMath.exp(z);
    this.set(z - hazard, 1 - hazard, -hazard);
  }

  set(value: f64, slope: f64, curvature: f64): void {
    this.value = value;
    this.slope = slope;
    this.curvature = curvature;
    this.widthSlope = 0;
    this.widthCurvature = 0;
    this.cross = 0;
  }

  private logisticBelow(z: f64): void {
    const odds = NativeMath.exp(-abs(z));
    const larger = 1 / (1 + odds);
    this.set(
      min(z, 0) - NativeMath.log1p(odds),
      z > 0 ? odds * larger : larger,
      -odds * larger * larger,
    );
  }

  private logisticBetween(z: f64, width: f64): void {
    const end = z + width;
    const oddsAtStart = NativeMath.exp(-abs(z));
    const oddsAtEnd = NativeMath.exp(-abs(end));
    const largerAtStart = 1 / (1 + oddsAtStart);
    const largerAtEnd = 1 / (1 + oddsAtEnd);
    const gap = -expm1(-width);
    const before = z > 0 ? largerAtStart : oddsAtStart * largerAtStart;
    const after = end > 0 ? oddsAtEnd * largerAtEnd : largerAtEnd;
    const densityAtEnd = oddsAtEnd * largerAtEnd * largerAtEnd;
    const gapSlope = (1 - gap) / gap;
    this.set(
      min(end, 0) - max(z, 0) + NativeMath.log(gap * largerAtStart * largerAtEnd),
      after - before,
      -oddsAtStart * largerAtStart * largerAtStart - densityAtEnd,
    );
    this.widthSlope = after + gapSlope;
    this.widthCurvature = -densityAtEnd - gapSlope / gap;
    this.cross = -densityAtEnd;
  }
}

/** Away from 0 the plain difference loses at most a digit, in half the time. */
function expm1(x: f64): f64 {
  return abs(x) > 0.1 ? NativeMath.exp(x) - 1 : NativeMath.expm1(x);
}
