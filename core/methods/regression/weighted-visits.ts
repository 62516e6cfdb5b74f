// What covariates do to the event time when sicker subjects come more often. Each visit is weighted by the inverse of
// its fitted intensity. Assumes that the visit covariates hold all that links visits to the outcome.
// Zhu, Chen and Lawless (2022).
import type { Figure } from "../../report/figure.ts";
import { type GroupFit, defineMethod } from "../method.ts";
import { curveLayers } from "../presenting.ts";
import { checkFigures } from "./model-check.ts";
import { effectsHeadline, forestFigure, predictionFigures } from "./presenting.ts";
import { analyseMidpoint, analyseWeighted } from "./weighted-analysis.ts";
import { modelOf, options } from "./weighted-options.ts";
import { read } from "./weighted-read.ts";

export const weightedVisits = defineMethod({
  name: "weighted-visits",
  summary: "What covariates do to the event time, when visits depend on the outcome.",
  description: `Regresses what each visit found on fixed covariates, weighting it by the inverse of its fitted intensity. The visit covariates must
hold all that links visits to the outcome, and follow-up must go on to \`end\` whatever is found. A positive coefficient means earlier events.
Covariates are counted from their least values, so their origin does not matter. Beyond 2000 distinct visit times, times are rounded to a
hundredth of the bandwidth. In the design \`fixed-marker\` at n = 300, the coefficient's 95% limits covered 95% of the time, and 89%
without weights; the raw baseline's standard error was about a tenth too small. The additive equations have poles where fitted survival
reaches 1. With the marker as a covariate, whose low values bring the hazard to 0, about one fit in nine found no root at n = 100, and
some standard errors were far too large. Where a pole moves the sandwich's standard errors by a factor of 2, the equations' observed slope
replaces the expected one, with a warning.

Rows: each coefficient, with its basis function in \`series\` and its course as \`effect\` if it changes with time; any ratio; \`joint\` tests;
\`bandwidth\`, and the estimates at \`half_bandwidth\` and \`double_bandwidth\`; each \`visit_effect\` and \`visit_rate\`; \`baseline_survival\`, with
covariates at their least values, and \`raw_baseline_survival\`, before it is made to fall. With \`profiles\` or \`at\`, also each profile's
curve and \`quantile\`, without limits.`,
  data: "One row a visit: `id, time, status` (or `eventFree`), `end`; covariates; weights of subjects; a mapped `visitWeight` replaces the fitted ones. A row without a time is a subject never seen, and one without a status records covariates only.",
  citation: "Zhu, Chen and Lawless (2022)",
  example: "{ method: weighted-visits, covariates: [arm], visitCovariates: [arm, severity] }",
  options,
  extendable: true,
  read,

  analyse: (sample, options) =>
    (options.model === "midpoint" ? analyseMidpoint : analyseWeighted)(sample, options),

  present(fits, options) {
    const { assumption, ratio, oddsRate } = modelOf(options);
    const style = {
      level: options.level,
      ratio,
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
