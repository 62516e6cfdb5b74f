// What a smooth model estimates beside its coefficients. Each quantity is a jet, so its gradient
// in the parameters, and with that its limits, come with it.
import type { Bounds } from "../../inference/limits.ts";
import { GivenLaw, type Law } from "../../laws/law.ts";
import { LogTerm, logistic } from "../../laws/links.ts";
import { Jet } from "../../numeric/jet.ts";
import { exp, log } from "../../numeric/math.ts";
import { findRoot } from "../../numeric/optimise/roots.ts";
import { gaussLegendre } from "../../numeric/quadrature.ts";
import { addScaled } from "../../numeric/vectors.ts";
import type { Finding } from "../../results/rows.ts";
import type { Estimand } from "../fit.ts";
import { byDeltaMethod, ofJet, ofLogarithm } from "../inference/estimands.ts";
import type { Quantity } from "../inference/standardise.ts";
import type { Predictors, Target } from "../sample.ts";
import type { Covariates } from "../terms/covariates.ts";
import { type Subject, rowAtZero } from "../terms/profiles.ts";
import { type Likelihood, effectIn } from "./likelihood.ts";
import { Locals } from "./locals.ts";

export class Predictions {
  private readonly locals: Locals;

  /** Curves are of those who are free of the event at `given`. They bend at the `corners`. */
  constructor(
    private readonly likelihood: Likelihood,
    parameters: Float64Array,
    private readonly given = 0,
    private readonly corners: number[] = [],
  ) {
    this.locals = new Locals(parameters);
  }

  /** The baseline's parameters in each stratum, with every covariate at 0. */
  baseline({ covariates, strata }: Predictors): Estimand[] {
    const { locals, likelihood } = this;
    return (strata?.levels ?? [null]).flatMap((series, stratum) =>
      likelihood.baseline
        .reported(locals, stratum, effectIn(locals.clear(), rowAtZero(covariates)))
        .map(({ jet, positive, ...row }) =>
          positive ? this.ofLogarithm({ ...row, series }, jet) : this.of({ ...row, series }, jet),
        ),
    );
  }

  /** The log odds of ever having the event: their intercept, coefficients and odds ratios. */
  incidence(covariates: Covariates): Estimand[] {
    const { locals, likelihood } = this;
    const { names, scale } = covariates;
    const series = "incidence";
    const coefficient = (j: number): Jet =>
      locals
        .clear()
        .parameter(likelihood.intercept + 1 + j)
        .scaled(1 / scale[j]);
    return [
      this.of(
        { term: "intercept", series },
        likelihood.incidenceOfProfile(locals.clear(), { incidence: rowAtZero(covariates) })!,
      ),
      ...names.map((term, j) => ({ ...this.of({ term, series }, coefficient(j)), tested: true })),
      ...names.map((name, j) =>
        this.ofLogarithm({ term: "odds_ratio", series: `${series}, ${name}` }, coefficient(j)),
      ),
    ];
  }

  cureFraction(target: Target): Estimand {
    const logOdds = this.likelihood.incidenceOfProfile(this.locals.clear(), target)!;
    const cured = logistic.survival(logOdds.value);
    return this.of(
      { term: "cure_fraction", series: target.label },
      logOdds,
      logistic.survival,
      cured * (1 - cured),
    );
  }

  frailtyVariance(): Estimand {
    return this.ofLogarithm(
      { term: "frailty_variance" },
      this.locals.clear().parameter(this.likelihood.slots.length - 1),
    );
  }

  /** Limits are made on the scale of the link, which keeps them between 0 and 1. */
  curve(target: Target, term: "cdf" | "survival", at: number): Estimand {
    const row = { term, series: target.label, at };
    if (at <= Math.max(this.given, 0))
      return this.of(row, new Jet(Number(term === "survival")), undefined, 0);
    const law = this.lawOf(target);
    const index = law.index(this.likelihood.baseline.clock.position(at));
    return this.of(
      row,
      index,
      law.link[term],
      exp(law.link.density(index.value, new LogTerm()).value),
    );
  }

  /** Limits are made for the logarithm. */
  quantile(target: Target, at: number): Estimand {
    const { clock, horizon } = this.likelihood.baseline;
    const row = { term: "quantile", series: target.label, at };
    const goal = this.lawOf(target).link.quantile(at);
    const excess = (logTime: number): number =>
      this.lawOf(target).index(clock.position(exp(logTime))).value - goal;
    const end = horizon?.(target.stratum) ?? Infinity;
    const logTime =
      end < Infinity && excess(log(end) - 1e-12) < 0
        ? undefined
        : crossing(excess, log(clock.time(1)));
    if (logTime === undefined) return { row: { ...row, estimate: end } };

    // The time moves so that the index stays where it is.
    const law = this.lawOf(target);
    const position = clock.position(exp(logTime));
    const index = law.index(position);
    const logSlope =
      law.logDensity(position).value -
      law.link.density(goal, new LogTerm()).value +
      clock.logSlope(position);
    const moved = index.scaled(-exp(-logSlope - logTime));
    moved.value = logTime;
    return this.ofLogarithm(row, moved);
  }

  /** With the times at which the curve's own limits reach the share, for a hazard that jumps. */
  invertedQuantile(target: Target, at: number): Estimand {
    const estimand = this.quantile(target, at);
    const end = this.likelihood.baseline.horizon?.(target.stratum) ?? Infinity;
    const limits = (covariance: Float64Array, level: number): Bounds => {
      const [lower, upper] = (["upper", "lower"] as const).map((side) => {
        const excess = (logTime: number): number => {
          const point = byDeltaMethod(this.curve(target, "cdf", exp(logTime)), covariance, level);
          return (point[side] ?? point.estimate!) - at;
        };
        const logTime = crossing(excess, estimand.smooth!.value, 0.02);
        return logTime === undefined ? undefined : Math.min(exp(logTime), end);
      });
      return { lower: lower ?? this.given, upper: upper ?? end };
    };
    return { ...estimand, limits };
  }

  restrictedMean(target: Target, at: number): Estimand {
    const { value, gradient } = this.area(target, at);
    const row = { term: "rmst", series: target.label, at, estimate: value };
    return {
      row,
      smooth: {
        value,
        gradient,
        back: (mean) => Math.min(Math.max(mean, 0), at - this.given),
        slope: 1,
      },
    };
  }

  survival(subject: Subject, time: number): Required<Quantity> {
    const logSurvival = this.lawOf(subject).logSurvival(
      this.likelihood.baseline.clock.position(time),
    );
    const survival = logSurvival.value > -Infinity ? logSurvival.exp() : new Jet();
    return { value: survival.value, gradient: this.locals.gradientOf(survival) };
  }

  /** Under the survival curve. The panels shrink towards 0, where a hazard may be infinite. */
  area(subject: Subject, horizon: number): Required<Quantity> {
    const { nodes, weights } = gaussLegendre(8);
    const start = Math.max(this.given, 0);
    const panels = [1 / 1024, 1 / 256, 1 / 64, 1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 3 / 4].map(
      (share) => start + share * (horizon - start),
    );
    const edges = [
      start,
      ...[...panels, ...this.corners]
        .filter((time) => time > start && time < horizon)
        .sort((a, b) => a - b),
      horizon,
    ];
    const total = { value: 0, gradient: new Float64Array(this.locals.parameters.length) };
    for (let k = 1; k < edges.length; k++) {
      const width = edges[k] - edges[k - 1];
      nodes.forEach((node, q) => {
        const { value, gradient } = this.survival(subject, edges[k - 1] + width * node);
        total.value += width * weights[q] * value;
        addScaled(total.gradient, width * weights[q], gradient);
      });
    }
    return total;
  }

  private lawOf(subject: Subject): Law {
    const { likelihood, given } = this;
    const law = likelihood.lawOfProfile(this.locals.clear(), subject);
    return given > 0 ? new GivenLaw(law, likelihood.baseline.clock.position(given)) : law;
  }

  private ofLogarithm(row: Finding, jet: Jet): Estimand {
    return ofLogarithm(row, jet, this.locals);
  }

  private of(row: Finding, jet: Jet, back?: (value: number) => number, slope?: number): Estimand {
    return ofJet(row, jet, this.locals, back, slope);
  }
}

/** Where a rising function of log time passes 0, searched outwards from `start`. */
function crossing(
  excess: (logTime: number) => number,
  start: number,
  first = 1,
): number | undefined {
  const direction = excess(start) < 0 ? 1 : -1;
  for (let near = 0, far = first; far < 1000; near = far, far *= 2) {
    const root = findRoot(excess, start + direction * near, start + direction * far);
    if (root !== undefined) return root;
  }
  return undefined;
}
