// The rates, curves and quantiles of a piecewise exponential fit. Limits are made for logarithms, by the delta method.
import { type Bounds, mapLimits, waldLimitsOn } from "../../../inference/limits.ts";
import type { Profile } from "../../../model/terms/profiles.ts";
import { bilinear } from "../../../numeric/linear/cross-products.ts";
import { exp, expm1, log1p } from "../../../numeric/math.ts";
import { dot, tabulate } from "../../../numeric/vectors.ts";
import { asCurve } from "../../../results/presenting.ts";
import type { Finding } from "../../../results/rows.ts";
import type { PiecewiseFit } from "./fit.ts";
import { timeIn } from "./likelihood.ts";

interface Positive extends Bounds {
  estimate: number;
  se: number;
}

export class PiecewiseRows {
  constructor(
    private readonly fit: PiecewiseFit,
    private readonly level: number,
  ) {}

  /** The hazard in each piece, for a subject with these scaled covariates. */
  rates(values: Float64Array): Finding[] {
    const { starts, horizon } = this.fit;
    const rows = starts.map((from, piece): Finding => {
      const hazard = this.rate(values, piece);
      return { term: "rate", from, to: starts[piece + 1] ?? horizon, ...hazard };
    });
    return horizon < Infinity
      ? [...rows, { term: "rate", from: horizon, to: Infinity, estimate: Infinity }]
      : rows;
  }

  curve({ label, values }: Profile, term: "cdf" | "survival", times: number[]): Finding[] {
    const share = (hazard: number): number => -expm1(-hazard);
    return times.map((at) => {
      if (at > this.fit.horizon) return asCurve(term, { series: label, at, estimate: 1 });
      const hazard = this.cumulativeHazard(values, at);
      const se = hazard.se * exp(-hazard.estimate);
      return asCurve(term, {
        series: label,
        at,
        estimate: share(hazard.estimate),
        se,
        ...mapLimits(hazard, share),
      });
    });
  }

  quantiles({ label, values }: Profile, probabilities: number[]): Finding[] {
    const { starts, horizon } = this.fit;
    const reached = starts.map((start) => this.cumulativeHazard(values, start).estimate);
    return probabilities.map((at) => {
      const row = { term: "quantile", series: label, at };
      const needed = -log1p(-at);
      const piece = reached.findLastIndex((hazard) => hazard < needed);
      const rate = this.rate(values, piece).estimate;
      const time = starts[piece] + (needed - reached[piece]) / rate;
      if (time >= horizon) return { ...row, estimate: horizon };
      return { ...row, ...this.withLimits(time, this.cumulativeHazard(values, time).se / rate) };
    });
  }

  private rate(values: Float64Array, piece: number): Positive {
    return this.hazardOver(values, (each) => Number(each === piece));
  }

  private cumulativeHazard(values: Float64Array, time: number): Positive {
    return this.hazardOver(values, (piece) => timeIn(this.fit.starts, piece, time));
  }

  /** The hazard summed over a length of time in each piece. */
  private hazardOver(values: Float64Array, length: (piece: number) => number): Positive {
    const { parameters, covariance, unit, separable } = this.fit;
    const ratio = exp(dot(values, parameters));
    const gradient = tabulate(parameters.length, (j) =>
      j < values.length ? 0 : (ratio * length(j - values.length)) / unit,
    );
    const estimate = dot(gradient, parameters);
    gradient.set(values.map((value) => value * estimate));
    const known = covariance && separable && estimate > 0;
    return this.withLimits(
      estimate,
      known ? Math.sqrt(bilinear(gradient, covariance, gradient)) : NaN,
    );
  }

  private withLimits(estimate: number, se: number): Positive {
    return { estimate, se, ...waldLimitsOn("log", estimate, se, this.level) };
  }
}
