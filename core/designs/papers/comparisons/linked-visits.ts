import * as z from "zod";
import { type Law, exponentialLaw } from "../../../laws/distributions.ts";
import {
  normalCdf,
  normalDensity,
  normalQuantile,
} from "../../../numeric/probability/distributions.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { choiceOf } from "../../../options/schema.ts";
import { defineDesign } from "../../design.ts";
import { truthOf } from "../../estimands.ts";
import { blankColumns, bracket, sampleSize } from "../../parts.ts";

interface Setting {
  usualMean: number;
  law(mean: number): Law;
  visit(random: Random): number;
  /** The law's parameters, as `goodness-of-fit` names them. */
  parameters(mean: number): Record<string, number>;
  /** Where time starts. */
  origin: number;
}

const EVENTS = {
  exponential: {
    usualMean: 1,
    law: (mean) => exponentialLaw(1 / mean),
    visit: (random) => random.exponential(1 / 3),
    parameters: (mean) => ({ rate: 1 / mean }),
    origin: 0,
  },
  normal: {
    usualMean: 0,
    law: (mean) => ({
      cdf: (time) => normalCdf(time - mean),
      density: (time) => normalDensity(time - mean),
      quantile: (probability) => mean + normalQuantile(probability),
    }),
    visit: (random) => random.normal(1, 2),
    parameters: (mean) => ({ mean, sd: 1 }),
    origin: -Infinity,
  },
} satisfies Record<string, Setting>;

export const linkedVisits = defineDesign({
  name: "linked-visits",
  summary: "Each subject is seen at a random time Y and at 2 Y / 3 - 2.5. Columns: left, right.",
  citation: "Ren (2003)",
  parameters: z
    .strictObject({
      n: sampleSize(200),
      event: choiceOf(EVENTS)
        .default("exponential")
        .describe(
          "Exponential, with Y exponential of mean 3; or normal of variance 1, with Y normal of mean 1 and variance 4.",
        ),
      mean: z
        .number()
        .optional()
        .describe("The mean event time: 1 if exponential and 0 if normal, unless given."),
      cutoffs: z
        .array(z.number())
        .default([])
        .describe(
          "For each c, a study reports as `below c` how often the statistic of a goodness-of-fit decision is at most c.",
        ),
    })
    .refine(
      ({ event, mean = 1 }) => event === "normal" || mean > 0,
      "An exponential mean must be positive",
    ),

  generate({ n, event, mean }, random) {
    const setting: Setting = EVENTS[event];
    const law = setting.law(mean ?? setting.usualMean);
    const [left, right] = blankColumns(n);
    for (let i = 0; i < n; i++) {
      const [time, later] = [law.quantile(random.uniform()), setting.visit(random)];
      [left[i], right[i]] = bracket(time, [later, (2 * later) / 3 - 2.5], setting.origin);
    }
    return { left, right };
  },

  truth: ({ event, mean }, ...row) =>
    truthOf(EVENTS[event].law(mean ?? EVENTS[event].usualMean), ...row),

  isNull({ event, mean = EVENTS[event].usualMean }, _, { estimands, family, parameters }) {
    if (estimands.nullHypothesis !== "law") return undefined;
    if (parameters === undefined)
      return family === event || (event === "exponential" && family === "weibull");
    const given = parameters as Record<string, number>;
    const own = Object.entries(EVENTS[event].parameters(mean));
    return family === event && own.every(([name, value]) => Math.abs(given[name] - value) < 1e-9);
  },

  measures({ cutoffs }, estimates) {
    const decision = estimates.find(({ term }) => term === "decision");
    if (!decision) return {};
    return Object.fromEntries(
      cutoffs.map((cutoff) => [`below ${cutoff}`, Number(decision.statistic! <= cutoff)]),
    );
  },
});
