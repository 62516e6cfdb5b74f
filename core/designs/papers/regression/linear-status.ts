import * as z from "zod";
import type { Random } from "../../../numeric/probability/random.ts";
import { choiceOf } from "../../../options/schema.ts";
import { defineDesign } from "../../design.ts";
import { blankColumns, sampleSize } from "../../parts.ts";

interface Model {
  slope: number;
  /** Draws a visit or a covariate. */
  draw(random: Random): number;
  error(random: Random): number;
}

const MODELS = {
  bounded: {
    slope: 0.5,
    draw: (random) => random.uniform(0, 2),
    error: (random) => 3 / 8 + random.beta(2, 2) / 4,
  },
  normal: { slope: 1, draw: (random) => random.normal(), error: (random) => random.normal() },
} satisfies Record<string, Model>;

export const linearStatus = defineDesign({
  name: "linear-status",
  summary:
    "The event time is linear in a covariate; each subject is seen once. Columns: time, status, x.",
  citation: "Groeneboom and Hendrickx (2017)",
  parameters: z.strictObject({
    n: sampleSize(500),
    errors: choiceOf(MODELS)
      .default("normal")
      .describe(
        "`bounded`: visit and x uniform on (0, 2), error 3/8 + Beta(2, 2) / 4, slope 0.5. `normal`: all three standard normal, slope 1.",
      ),
    effect: z.number().optional().describe("The coefficient of x, if not that of `errors`."),
  }),

  generate({ n, errors, effect = MODELS[errors].slope }, random) {
    const model: Model = MODELS[errors];
    const [time, status, x] = blankColumns(n);
    for (let i = 0; i < n; i++) {
      time[i] = model.draw(random);
      x[i] = model.draw(random);
      status[i] = Number(effect * x[i] + model.error(random) <= time[i]);
    }
    return { time, status, x };
  },

  truth: ({ errors, effect = MODELS[errors].slope }, { term }) =>
    term === "x" ? effect : undefined,
  underNull: (parameters) => ({ ...parameters, effect: 0 }),
  covariates: () => ["x"],
  reading: () => ({ censoring: "current-status" }),
  measures: (_, estimates) => ({
    mean_slope: estimates.find(({ term }) => term === "x")?.estimate ?? NaN,
  }),
});
