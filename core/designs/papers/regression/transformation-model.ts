import * as z from "zod";
import { type Law, logLogisticLaw, mixedLaw, weibullLaw } from "../../../laws/distributions.ts";
import { extremeValue, logistic } from "../../../laws/links.ts";
import { exp } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { gaussLegendre } from "../../../numeric/quadrature.ts";
import { choiceOf } from "../../../options/schema.ts";
import { defineDesign } from "../../design.ts";
import { coefficientTruth, namesIn, profileOf, truthOf, valueInProfile } from "../../estimands.ts";
import { blankColumns, bracket, sampleSize } from "../../parts.ts";

const LINKS = { ph: extremeValue, po: logistic };
const LAWS = {
  ph: (scale: number): Law => weibullLaw(1, scale),
  po: (scale: number): Law => logLogisticLaw(1, scale),
};

function drawVisits(count: 1 | 2, random: Random): number[] {
  if (count === 1) return [random.uniform(0.1, 2)];
  const first = random.uniform(0.1, 1);
  return [first, first + random.uniform(0.2, 1.5)];
}

export const transformationModel = defineDesign({
  name: "transformation-model",
  summary:
    "Proportional hazards or odds, which is also an accelerated failure time model, seen at one or two visits. Columns: left, right, x1 (0 or 1), x2 (uniform on (-1, 1)).",
  parameters: z.strictObject({
    n: sampleSize(200),
    model: choiceOf(LINKS)
      .default("ph")
      .describe("`ph` has a standard exponential baseline, `po` a standard log-logistic one."),
    visits: z
      .literal([1, 2])
      .default(2)
      .describe(
        "One visit, uniform on (0.1, 2); or two, uniform on (0.1, 1) and then 0.2 to 1.5 later.",
      ),
    effects: z
      .tuple([z.number(), z.number()])
      .default([0.5, -0.5])
      .describe("The log hazard or odds ratios of x1 and x2."),
  }),

  generate({ n, model, visits, effects }, random) {
    const [left, right, x1, x2] = blankColumns(n);
    for (let i = 0; i < n; i++) {
      x1[i] = Number(random.bernoulli(0.5));
      x2[i] = random.uniform(-1, 1);
      const event = exp(
        LINKS[model].quantile(random.uniform()) - effects[0] * x1[i] - effects[1] * x2[i],
      );
      [left[i], right[i]] = bracket(event, drawVisits(visits, random));
    }
    return { left, right, x1, x2 };
  },

  truth({ model, effects }, quantity, estimator) {
    const of = (term: string, scale: string): number | undefined => {
      const effect = effects[["x1", "x2"].indexOf(term)] as number | undefined;
      return scale === "aft" ? effect && -effect : scale === model ? effect : undefined;
    };
    if (quantity.at === null)
      return coefficientTruth({ scale: model, main: "x1", of }, quantity, estimator);
    if (quantity.group !== null || (estimator.standardise && estimator.given)) return undefined;

    // A curve is for its profile's values of the model's covariates, and a mean over the others.
    const [fitted, profile] = [namesIn(estimator.covariates), profileOf(quantity.series)];
    if (fitted.some((name) => name !== "x1" && name !== "x2")) return undefined;
    const isSet = (name: string): boolean =>
      profile.has(name) ||
      (quantity.series !== null && fitted.includes(name) && !estimator.standardise);
    const { nodes, weights } = gaussLegendre(12);
    const x1 = isSet("x1") ? [valueInProfile(profile.get("x1"), 0.5, 0.5)] : [0, 1];
    const x2 = isSet("x2")
      ? [[valueInProfile(profile.get("x2"), 0, Math.sqrt(1 / 3)), 1]]
      : Array.from(nodes, (node, i) => [2 * node - 1, weights[i]]);
    const lawAt = (a: number, b: number): Law => LAWS[model](exp(-effects[0] * a - effects[1] * b));
    const law = mixedLaw(
      x1.flatMap((a) => x2.map(([b]) => lawAt(a, b))),
      x1.flatMap(() => x2.map(([, weight]) => weight)),
    );
    return truthOf(law, quantity, estimator);
  },

  underNull: (parameters, { term }) => ({
    ...parameters,
    effects: parameters.effects.map((effect, j) => (term === `x${j + 1}` ? 0 : effect)),
  }),
  options: () => ({ covariates: ["x1", "x2"] }),
});
