// The maximum of a parametric likelihood. What is particular here is where the search starts.
import type { Action, Family } from "../../laws/families/family.ts";
import { weibull } from "../../laws/families/log-linear.ts";
import { logistic } from "../../laws/links.ts";
import { clamp } from "../../numeric/math.ts";
import { sum, tabulate } from "../../numeric/vectors.ts";
import type { Baseline } from "../baselines/baseline.ts";
import { familyBaseline } from "../baselines/family.ts";
import { type LogClock, logClock } from "../baselines/log-clock.ts";
import type { ModelFit } from "../fit.ts";
import { Likelihood, type LikelihoodData } from "../likelihood/likelihood.ts";
import { maximumLikelihood, roughMaximum, warmStart } from "../likelihood/maximum.ts";

export class ParametricLikelihood extends Likelihood {
  constructor(
    data: LikelihoodData,
    readonly family: Family,
    readonly action: Action = "aft",
    readonly clock: LogClock = logClock(data, data.weight),
  ) {
    super(data, baselineOf(data, family, action, clock));
  }

  fit(): ModelFit {
    const { data, family, action, baseline } = this;
    const { weight, covariates } = data;
    const count = covariates.columns.length;
    const { linear } = baseline;
    if (data.incidence || data.frailty) return this.fitExtended();
    if (data.paths) return maximumLikelihood(this, weight);
    if (
      linear &&
      (!linear.delays || linear.rigid || count === 0 || data.strata || covariates.offset)
    )
      return maximumLikelihood(this, weight);

    // With one shape, a delay is a shift of the index by -shape * effect, and the likelihood is
    // concave in shifts. So that fit comes first; for other families, the Weibull one.
    const guide = baselineOf(data, linear ? family : weibull, "aft", this.clock);
    const shifts = { ...guide, linear: { ...guide.linear!, delays: false } };
    const unmoved = { ...data, covariates: { columns: covariates.columns } };
    const concave = new Likelihood(unmoved, shifts, this.windows);
    const first = warmStart(concave, weight);
    let pilot = linear && roughMaximum(concave, weight, first);
    if (!pilot) {
      const exact = maximumLikelihood(concave, weight, first);
      if (!exact.converged) return linear ? exact : this.fitUnguided(exact.unbounded);
      pilot = { ...exact, ...exact.point };
    }

    const { parameters } = pilot;
    const start = Array.from(parameters.subarray(0, count), (shift) =>
      action === "aft" ? -shift / parameters[count + 1] : shift,
    );
    for (let j = count; j < parameters.length; j += 2)
      start.push(
        ...(linear
          ? parameters.subarray(j, j + 2)
          : family.start(parameters[j], parameters[j + 1])),
      );
    const near = Float64Array.from(start);
    const fit = maximumLikelihood(this, weight, linear ? near : warmStart(this, weight, near));
    return { ...fit, iterations: pilot.iterations + fit.iterations };
  }

  /** A cure or a frailty starts from the fit without; a cure also from that of the events alone. */
  private fitExtended(): ModelFit {
    const { data, slots } = this;
    const { weight, mixture, right, incidence } = data;
    const from = (own: Float64Array, intercept: number): ModelFit => {
      const plain = { ...data, weight: own, incidence: undefined, frailty: undefined };
      const { converged, point } = new ParametricLikelihood(
        plain,
        this.family,
        this.action,
        this.clock,
      ).fit();
      const start = tabulate(slots.length, (j) =>
        converged && j < this.intercept ? point.parameters[j] : slots[j].start,
      );
      if (incidence) start[this.intercept] = intercept;
      return maximumLikelihood(this.objective, weight, start);
    };
    if (!incidence) return from(weight, NaN);
    const hadEvent = (i: number): boolean =>
      (mixture ? right[likeliest(mixture, i)] : right[i]) < Infinity;
    const events = weight.map((own, i) => (hadEvent(i) ? own : 0));
    const share = clamp(sum(events) / sum(weight), 0.01, 0.9);
    const early = from(events, logistic.quantile(share + 0.1 * (1 - share)));
    const late = early.converged ? early : from(weight, 2);
    return late.loglik > early.loglik - 1e-6 ? late : early;
  }

  /** `unbounded` are the parameters that had no maximum in the Weibull model. */
  private fitUnguided(unbounded: number[]): ModelFit {
    const count = this.data.covariates.columns.length;
    const fit = maximumLikelihood(this, this.data.weight);
    // Another family's shape could hold an arm without events at a finite coefficient.
    const byShape = unbounded.some((j) => j >= count && (j - count) % 2 === 1);
    const separated = byShape ? [] : unbounded.filter((j) => j < count);
    return separated.length > 0 ? { ...fit, converged: false, unbounded: separated } : fit;
  }
}

function baselineOf(
  { covariates, strata }: LikelihoodData,
  family: Family,
  action: Action,
  clock: LogClock,
): Baseline {
  const { columns, offset } = covariates;
  const layout = { coefficients: columns.length, strata: strata?.levels.length ?? 1 };
  return familyBaseline(family, columns.length > 0 || offset ? action : "aft", clock, layout);
}

function likeliest(
  { first, share }: NonNullable<LikelihoodData["mixture"]>,
  subject: number,
): number {
  const own = share.subarray(first[subject], first[subject + 1]);
  return first[subject] + own.indexOf(Math.max(...own));
}
