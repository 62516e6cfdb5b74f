import * as z from "zod";
import { extremeValue, logistic } from "../../../laws/links.ts";
import { exp } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { choiceOf } from "../../../options/schema.ts";
import { defineDesign } from "../../design.ts";
import { fittedModel } from "../../estimands.ts";
import { blankColumns, bracket, sampleSize } from "../../parts.ts";

const LINKS = { ph: extremeValue, po: logistic };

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

  truth({ model, effects }, { term, series, at }, estimator) {
    const effect = effects[["x1", "x2"].indexOf(term)] as number | undefined;
    if (effect === undefined || series !== null || at !== null) return undefined;
    const fitted = fittedModel(estimator);
    return fitted === "aft" ? -effect : fitted === model ? effect : undefined;
  },

  options: () => ({ covariates: ["x1", "x2"] }),
});
