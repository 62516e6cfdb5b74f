// What covariates do to the event time when sicker subjects come more often. Each visit is weighted by the inverse of
// its fitted intensity. Assumes that the visit covariates hold all that links visits to the outcome.
// Zhu, Chen and Lawless (2022).
import { checkFigures } from "../../../model/reporting/model-check.ts";
import {
  effectsHeadline,
  forestFigure,
  predictionFigures,
} from "../../../model/reporting/presenting.ts";
import type { Figure } from "../../../results/figure.ts";
import type { GroupFit } from "../../../results/fit.ts";
import { curveLayers } from "../../../results/presenting.ts";
import { defineMethod } from "../../method.ts";
import { analyseMidpoint, analyseWeighted } from "./analysis.ts";
import { modelOf, options } from "./options.ts";
import { read } from "./read.ts";

export const weightedVisits = defineMethod({
  name: "weighted-visits",
  summary: "What covariates do to the event time, when visits depend on the outcome.",
  data: "One row a visit: `id, time, status` (or `eventFree`), `end`; covariates; weights of subjects; a mapped `visitWeight` replaces the fitted ones. A row without a time is a subject never seen, and one without a status records covariates only.",
  citation: "Zhu, Chen and Lawless (2022)",
  example: "{ method: weighted-visits, covariates: [arm], visitCovariates: [arm, severity] }",
  options,
  estimands: ({ model }) => ({ coefficients: model === "midpoint" ? "additive" : model }),
  extendable: true,
  read,

  analyse: (sample, options) =>
    (options.model === "midpoint" ? analyseMidpoint : analyseWeighted)(sample, options),

  present(fits, options) {
    const { assumption, ratio, oddsRate } = modelOf(options);
    const style = {
      level: options.level,
      ratio,
      isSeries: (series: string | null) => series !== "model",
      noun: oddsRate === undefined ? "hazard difference" : undefined,
    };
    return {
      headline: effectsHeadline(fits, style),
      figures: [
        options.timeEffect === "constant" ? forestFigure(fits, style) : effectFigure(fits),
        ...predictionFigures(fits, options.curve),
        ...checkFigures(fits, assumption),
      ],
    };
  },
});

function effectFigure(fits: GroupFit[]): Figure {
  return {
    caption: "Each hazard difference over time, with pointwise limits.",
    x: { label: "Time" },
    y: { label: "Hazard difference" },
    layers: [{ mark: "rule", y: 0 }, ...curveLayers(fits, "effect")],
  };
}
