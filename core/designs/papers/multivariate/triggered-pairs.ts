import * as z from "zod";
import { exp } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { InputError } from "../../../results/errors.ts";
import { defineDesign } from "../../design.ts";
import { blankColumns, sampleSize } from "../../parts.ts";

const MOST_TRIES = 100_000;
const positive = z.number().positive();

/** The cell of a randomly shifted grid that holds a time, cut to the window. */
function onGrid(time: number, step: number, window: number, random: Random): number[] {
  const left = time - step * random.uniform();
  return step === 0 ? [time, time] : [Math.max(0, left), Math.min(window, left + step)];
}

export const triggeredPairs = defineDesign({
  name: "triggered-pairs",
  summary:
    "Two events, of which the first raises the hazard of the second for a time. Only pairs within a window are kept. Columns: left1, right1, left2, right2.",
  citation:
    "The model is that of Pantoja Galicia (2007), chapter 3; the thesis has no simulation of it",
  parameters: z.strictObject({
    n: sampleSize(200),
    hazards: z
      .tuple([positive, positive])
      .default([0.7, 0.3])
      .describe("Of the first event, and of the second outside the effect."),
    effect: z
      .number()
      .default(1.5)
      .describe("The log hazard ratio for `kappa` after the first event."),
    kappa: positive.default(0.5).describe("How long the effect lasts."),
    window: positive.default(6).describe("Both events happen by this time."),
    steps: z
      .tuple([z.number().min(0), z.number().min(0)])
      .default([1 / 12, 0.5])
      .describe("The lengths of the two events' intervals."),
  }),

  generate({ n, hazards, effect, kappa, window, steps }, random) {
    const pair = (): number[] => {
      for (let tries = 0; tries < MOST_TRIES; tries++) {
        const [first, clock] = hazards.map((hazard) => random.exponential(hazard));
        // The second event's clock runs exp(effect) times as fast for `kappa` after the first event.
        const during = Math.min(Math.max(clock - first, 0), kappa * exp(effect));
        const second = clock - during + during * exp(-effect);
        if (first < window && second < window) return [first, second];
      }
      throw new InputError({
        cause: "Hardly any pair falls within the window.",
        remedy: "Raise `window` or `hazards`.",
      });
    };
    const [left1, right1, left2, right2] = blankColumns(n);
    for (let i = 0; i < n; i++)
      [left1[i], right1[i], left2[i], right2[i]] = pair().flatMap((time, axis) =>
        onGrid(time, steps[axis], window, random),
      );
    return { left1, right1, left2, right2 };
  },

  truth({ hazards, effect, kappa }, { term, series }, estimator) {
    if (term === "precursor") return effect === 0 ? 0 : undefined;
    const { coefficients } = estimator.estimands;
    const isTrue = coefficients === "triggering" && (effect === 0 || estimator.kappa === kappa);
    if (!isTrue && coefficients !== "design") return undefined;
    const truths: Record<string, number> = {
      log_hazard_ratio: effect,
      hazard_ratio: exp(effect),
      hazard: hazards[Number(series === "second")],
    };
    return truths[term];
  },

  options: ({ window }) => ({ support: [0, window] }),
});
