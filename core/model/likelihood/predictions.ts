// What a smooth model estimates beside its coefficients. Each quantity is a jet, so its gradient
// in the parameters, and with that its limits, come with it.
import type { Law } from "../../laws/law.ts";
import { LogTerm } from "../../laws/links.ts";
import type { Jet } from "../../numeric/jet.ts";
import { exp, log } from "../../numeric/math.ts";
import { findRoot } from "../../numeric/optimise/roots.ts";
import type { Finding } from "../../results/rows.ts";
import type { Estimand } from "../fit.ts";
import type { Predictors, Target } from "../sample.ts";
import { rowAtZero } from "../terms/profiles.ts";
import { type Likelihood, effectIn } from "./likelihood.ts";
import { Locals } from "./locals.ts";

export class Predictions {
  private readonly locals: Locals;

  constructor(
    private readonly likelihood: Likelihood,
    parameters: Float64Array,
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
          positive
            ? this.ofLogarithm({ ...row, series }, jet)
            : this.of({ ...row, series }, jet, (value) => value, 1),
        ),
    );
  }

  /** Limits are made on the scale of the link, which keeps them between 0 and 1. */
  curve(target: Target, term: "cdf" | "survival", at: number): Estimand {
    const row = { term, series: target.label, at };
    const law = this.lawOf(target);
    if (at <= 0) {
      const estimate = Number(term === "survival");
      const gradient = new Float64Array(this.locals.parameters.length);
      return {
        row: { ...row, estimate },
        smooth: { value: estimate, gradient, back: (value) => value, slope: 0 },
      };
    }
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

  private lawOf(target: Target): Law {
    return this.likelihood.lawOfProfile(this.locals.clear(), target, target.stratum);
  }

  private ofLogarithm(row: Finding, jet: Jet): Estimand {
    return this.of(row, jet, exp, exp(jet.value));
  }

  private of(row: Finding, jet: Jet, back: (value: number) => number, slope: number): Estimand {
    const { value } = jet;
    const smooth = { value, gradient: this.locals.gradientOf(jet), back, slope };
    return {
      row: { ...row, estimate: back(value) },
      smooth: Number.isFinite(value) ? smooth : undefined,
    };
  }
}

/** Where a rising function of log time passes 0, searched outwards from `start`. */
function crossing(excess: (logTime: number) => number, start: number): number | undefined {
  const direction = excess(start) < 0 ? 1 : -1;
  for (let near = 0, far = 1; far < 1000; near = far, far *= 2) {
    const root = findRoot(excess, start + direction * near, start + direction * far);
    if (root !== undefined) return root;
  }
  return undefined;
}
