// What a parametric fit reports. Each quantity is a jet, so its standard error follows by the delta method.
import { fromLogarithm, mapLimits, waldLimits } from "../../inference/limits.ts";
import type { Family, Parameter } from "../../laws/families.ts";
import { LogTerm } from "../../laws/links.ts";
import { Jet } from "../../numeric/jet.ts";
import { bilinear } from "../../numeric/linear/cross-products.ts";
import { exp, log } from "../../numeric/math.ts";
import { tabulate } from "../../numeric/vectors.ts";
import type { Finding } from "../../results/rows.ts";
import type { Fitted } from "../inference/coefficients.ts";
import type { Predictors, Target } from "../sample.ts";
import { valuesAtZero } from "../terms/profiles.ts";
import { type ParametricFit, fittedLaw } from "./fit.ts";

/** The coefficients as the model measures them, still on the scaled columns. */
export function fittedCoefficients({ likelihood, parameters, covariance }: ParametricFit): Fitted {
  const count = likelihood.columns.length;
  const jets = likelihood.columns.map((_, j) =>
    likelihood.action.coefficient(
      likelihood.baseline(parameters, 0),
      Jet.variable("c", parameters[j]),
    ),
  );
  const gradients = jets.map((jet, j) =>
    likelihood.gradientOf(
      jet,
      0,
      tabulate(count, (k) => Number(k === j)),
    ),
  );
  return {
    parameters: jets.map(({ value }) => value),
    covariance:
      covariance &&
      Float64Array.from(gradients.flatMap((u) => gradients.map((v) => bilinear(u, covariance, v)))),
  };
}

export class ParametricRows {
  constructor(
    private readonly fit: ParametricFit,
    private readonly level: number,
  ) {}

  /** The family's parameters in each stratum, with every covariate at 0 if the family holds that subject's law. */
  baseline({ covariates, strata }: Predictors, parametersOf: Family["parameters"]): Finding[] {
    const values = valuesAtZero(covariates);
    return (strata?.levels ?? [null]).flatMap((label, stratum) => {
      const { baseline } = fittedLaw(this.fit, values, stratum);
      return parametersOf(baseline, this.fit.likelihood.times.logUnit).map(
        ({ term, jet, positive }: Parameter) => {
          const se = this.standardError(jet, { label, values, stratum });
          return {
            term,
            series: label,
            ...(positive
              ? fromLogarithm(jet.value, se, this.level)
              : { estimate: jet.value, se, ...waldLimits(jet.value, se, this.level) }),
          };
        },
      );
    });
  }

  /** Limits are made for the index, which keeps them between 0 and 1. */
  curve(target: Target, term: "cdf" | "survival", times: number[]): Finding[] {
    const law = fittedLaw(this.fit, target.values, target.stratum);
    return times.map((at) => {
      const row = { term, series: target.label, at };
      const index =
        at > 0 ? law.index(log(at) - this.fit.likelihood.times.logUnit) : new Jet(-Infinity);
      const [z, se] = [index.value, this.standardError(index, target)];
      return {
        ...row,
        estimate: law.link[term](z),
        se: se * (at > 0 ? exp(law.link.density(z, new LogTerm()).value) : 0),
        ...mapLimits(waldLimits(z, se, this.level), law.link[term]),
      };
    });
  }

  /** Limits are made for the logarithm. */
  quantiles(target: Target, probabilities: number[]): Finding[] {
    const law = fittedLaw(this.fit, target.values, target.stratum);
    return probabilities.map((at) => {
      const y = law.quantile(at);
      const se = Number.isFinite(y)
        ? this.standardError(law.index(y), target) / exp(law.logSlope(y).value)
        : NaN;
      return {
        term: "quantile",
        series: target.label,
        at,
        ...fromLogarithm(y + this.fit.likelihood.times.logUnit, se, this.level),
      };
    });
  }

  private standardError(jet: Jet, { stratum, values }: Target): number {
    const { likelihood, covariance } = this.fit;
    if (!covariance) return NaN;
    const gradient = likelihood.gradientOf(jet, stratum, values);
    return Math.sqrt(bilinear(gradient, covariance, gradient));
  }
}
