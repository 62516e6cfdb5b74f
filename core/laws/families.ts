// Parametric laws of an event time, and the ways in which covariates act on them. Each is written
// as F(t | x) = G(index), where G is a link and the index depends on y, the log of time in some
// unit.
import type { Jet } from "../numeric/jet.ts";
import { exp, expm1, log, log1p } from "../numeric/math.ts";
import { type Link, LogTerm, extremeValue, logistic, normal } from "./links.ts";

export interface Baseline {
  level: Jet;
  shape: Jet;
}

/** A parameter as it is reported. Of one that must be positive, `jet` is the logarithm. */
export interface Parameter {
  term: string;
  jet: Jet;
  positive?: boolean;
}

export interface Family {
  label: string;
  link: Link;
  /** The index is level + shape * y. */
  linear: boolean;
  /** The shape is 1. */
  rigid?: boolean;
  index(baseline: Baseline, y: number): Jet;
  /** The log of the index's derivative in y. */
  logSlope(baseline: Baseline, y: number): Jet;
  /** The y at which the index is z. */
  invert(level: number, shape: number, z: number): number;
  /** The law of exp(effect) times the event time. */
  delayed(baseline: Baseline, effect: Jet): Baseline;
  parameters(baseline: Baseline, logUnit: number): Parameter[];
}

/** log T = intercept + scale * W, where W follows the link. */
function logLinear(label: string, link: Link, terms: string[]): Family {
  return {
    label,
    link,
    linear: true,
    rigid: !terms.includes("scale"),
    index: ({ level, shape }, y) => level.plus(shape, y),
    logSlope: ({ shape }) => shape.log(),
    invert: (level, shape, z) => (z - level) / shape,
    delayed: ({ level, shape }, effect) => ({ level: level.plus(shape.times(effect), -1), shape }),
    parameters: ({ level, shape }, logUnit) =>
      [
        { term: "intercept", jet: level.over(shape).scaled(-1, logUnit) },
        { term: "scale", jet: shape.log().scaled(-1), positive: true },
        { term: "shape", jet: shape.log(), positive: true },
        { term: "rate", jet: level.scaled(1, -logUnit), positive: true },
      ].filter(({ term }) => terms.includes(term)),
  };
}

/** The hazard is exp(level + shape * t). */
const gompertz: Family = {
  label: "Gompertz",
  link: extremeValue,
  linear: false,
  index: ({ level, shape }, y) => level.scaled(1, y).plus(logMeanGrowth(shape.scaled(exp(y)))),
  logSlope: ({ shape }, y) => logMeanGrowth(shape.scaled(-exp(y))).scaled(-1),
  invert(level, shape, z) {
    const flat = exp(z - level);
    if (shape * flat <= -1) return Infinity;
    return log(shape === 0 ? flat : log1p(shape * flat) / shape);
  },
  delayed: ({ level, shape }, effect) => ({
    level: level.plus(effect, -1),
    shape: shape.times(effect.scaled(-1).exp()),
  }),
  parameters: ({ level, shape }, logUnit) => [
    { term: "rate", jet: level.scaled(1, -logUnit), positive: true },
    { term: "shape", jet: shape.scaled(exp(-logUnit)) },
  ],
};

/** log((exp(s) - 1) / s), by its series near 0. */
function logMeanGrowth(growth: Jet): Jet {
  const s = growth.value;
  if (Math.abs(s) < 0.05) {
    const q = s * s;
    return growth.through({
      value: s / 2 + q * (1 / 24 - q * (1 / 2880 - q / 181440)),
      slope: 1 / 2 + s * (1 / 12 - q * (1 / 720 - q / 30240)),
      curvature: 1 / 12 - q * (1 / 240 - q / 6048),
    });
  }
  const rise = -expm1(-Math.abs(s));
  return growth.through({
    value: Math.max(s, 0) + log(rise / Math.abs(s)),
    slope: -1 / expm1(-s) - 1 / s,
    curvature: 1 / (s * s) - (1 - rise) / (rise * rise),
  });
}

export const FAMILIES = {
  exponential: logLinear("exponential", extremeValue, ["intercept", "rate"]),
  weibull: logLinear("Weibull", extremeValue, ["intercept", "scale", "shape"]),
  lognormal: logLinear("lognormal", normal, ["intercept", "scale"]),
  loglogistic: logLinear("log-logistic", logistic, ["intercept", "scale", "shape"]),
  gompertz,
} satisfies Record<string, Family>;

/**
 * One subject's law: the family's at `baseline`, with `outerEffect` added on the scale of `link` if
 * that is another.
 */
export class SubjectLaw {
  private readonly term = new LogTerm();

  constructor(
    readonly family: Family,
    readonly baseline: Baseline,
    readonly link: Link = family.link,
    private readonly outerEffect?: Jet,
  ) {}

  index(y: number): Jet {
    const own = this.family.index(this.baseline, y);
    return this.outerEffect ? this.relinked(own).plus(this.outerEffect) : own;
  }

  logSlope(y: number): Jet {
    const { family, baseline, link, term } = this;
    const slope = family.logSlope(baseline, y);
    if (!this.outerEffect) return slope;
    const own = family.index(baseline, y);
    const other = this.relinked(own);
    return slope
      .plus(own.through(family.link.density(own.value, term)))
      .plus(other.through(link.density(other.value, term)), -1);
  }

  /** The y by which this share has had the event. */
  quantile(probability: number): number {
    const { family, baseline, link, outerEffect } = this;
    const share = outerEffect
      ? link.cdf(link.quantile(probability) - outerEffect.value)
      : probability;
    return family.invert(baseline.level.value, baseline.shape.value, family.link.quantile(share));
  }

  /**
   * The index that gives the same probability under `link`: the log odds, or the log cumulative
   * hazard.
   */
  private relinked(own: Jet): Jet {
    const logSurvival = own.through(this.family.link.above(own.value, this.term));
    if (this.link === extremeValue && logSurvival.value < -1e-17)
      return logSurvival.scaled(-1).log();
    return own.through(this.family.link.below(own.value, this.term)).plus(logSurvival, -1);
  }
}

/** How the linear predictor, `effect`, enters. */
export interface Action {
  /** The effect is added to the family's own index. */
  shifts: boolean;
  law(baseline: Baseline, effect: Jet): SubjectLaw;
  /** An effect as the model's coefficients measure it. */
  coefficient(baseline: Baseline, effect: Jet): Jet;
}

function proportional(family: Family, link: Link): Action {
  const shifts = link === family.link;
  return {
    shifts,
    law: ({ level, shape }, effect) =>
      shifts
        ? new SubjectLaw(family, { level: level.plus(effect), shape })
        : new SubjectLaw(family, { level, shape }, link, effect),
    coefficient: (_, effect) => effect,
  };
}

function accelerated(family: Family, strata: number): Action {
  // With one shape this is a shift of the index by -shape * coefficient, in which the likelihood is
  // concave.
  if (family.linear && (strata === 1 || family.rigid))
    return {
      ...proportional(family, family.link),
      coefficient: ({ shape }, effect) => effect.over(shape).scaled(-1),
    };
  return {
    shifts: false,
    law: (baseline, effect) => new SubjectLaw(family, family.delayed(baseline, effect)),
    coefficient: (_, effect) => effect,
  };
}

export const MODELS = {
  aft: { ratio: "time_ratio", action: accelerated },
  ph: { ratio: "hazard_ratio", action: (family) => proportional(family, extremeValue) },
  po: { ratio: "odds_ratio", action: (family) => proportional(family, logistic) },
} as const satisfies Record<
  string,
  { ratio: string; action(family: Family, strata: number): Action }
>;
