// Cox's regression with each event put at one point of its interval (Goodall 2007, section 4.2.3).
import { rowsByStratum } from "../../../data/factor.ts";
import type { Cohort } from "../../../model/cohort.ts";
import { reachOf } from "../../../model/finite-maximum.ts";
import type { Model } from "../../../model/fit.ts";
import { type Objective, maximumLikelihood } from "../../../model/likelihood/maximum.ts";
import { type Imputation, impute } from "../../../npmle/imputed.ts";
import { addScaled, pick } from "../../../numeric/vectors.ts";
import { whyNot } from "./model.ts";
import { type TIES, partialLikelihood } from "./partial-likelihood.ts";

export function imputedModel(sample: Cohort, rule: Imputation, ties: keyof typeof TIES): Model {
  const { names, columns } = sample.covariates;
  const { time, event } = impute(sample, rule);
  const groups = rowsByStratum(time.length, sample.strata);

  /** Each stratum has its own risk sets. */
  function objectiveOf(weight: Float64Array): Objective {
    const parts = groups.map((all) => {
      const rows = all.filter((i) => weight[i] > 0);
      const own = { time: pick(time, rows), event: pick(event, rows), weight: pick(weight, rows) };
      return partialLikelihood(
        own,
        columns.map((column) => pick(column, rows)),
        ties,
      );
    });
    return {
      slots: Array.from(reachOf(columns), (reach) => ({ start: 0, reach })),
      derivatives: (parameters) =>
        parts
          .map((part) => part(parameters))
          .reduce((total, { value, gradient, information }) => {
            addScaled(total.gradient, 1, gradient);
            addScaled(total.information, 1, information);
            return { ...total, value: total.value + value };
          }),
    };
  }

  return {
    ratio: "hazard_ratio",
    fit(resample) {
      const { weight } = resample ?? sample;
      return maximumLikelihood(objectiveOf(weight), weight, new Float64Array(names.length));
    },
    whyNot: ({ unbounded }) => whyNot(names, unbounded),
    review: () => ({}),
    baseline: () => [],
    predictions: () => [],
    detail: () => ({ names, curves: [], check: [] }),
  };
}
