// What makes subjects differ: covariates as a job writes them, and what they or an arm act on.
import * as z from "zod";
import { log } from "../../numeric/math.ts";
import type { Random } from "../../numeric/probability/random.ts";

const logRatio = z.number().min(-50).max(50).optional();

export const effectKeys = {
  ratio: z.number().positive().optional(),
  effect: logRatio,
  incidence: logRatio,
  mortality: logRatio,
};

const keys = { ...effectKeys, changes: z.number().gt(0).max(1).optional() };

export const covariateSchema = z.discriminatedUnion("law", [
  z.strictObject({
    law: z.literal("normal"),
    mean: z.number().default(0),
    sd: z.number().positive().default(1),
    ...keys,
  }),
  z.strictObject({
    law: z.literal("binary"),
    probability: z.number().gt(0).lt(1).default(0.5),
    ...keys,
  }),
  z.strictObject({
    law: z.literal("uniform"),
    between: z.tuple([z.number(), z.number()]).default([0, 1]),
    ...keys,
  }),
]);

export type Covariate = z.output<typeof covariateSchema>;

/**
 * Log ratios: on the event's model, on the odds of ever having the event, and on the death rates.
 */
export interface Effects {
  effect: number;
  incidence: number;
  mortality: number;
}

export const NO_EFFECTS: Effects = { effect: 0, incidence: 0, mortality: 0 };

export function slopesOf({ effect, ratio = 1, incidence = 0, mortality = 0 }: Covariate): Effects {
  return { effect: effect ?? log(ratio), incidence, mortality };
}

export function addEffects(total: Effects, slopes: Effects, amount = 1): Effects {
  return {
    effect: total.effect + slopes.effect * amount,
    incidence: total.incidence + slopes.incidence * amount,
    mortality: total.mortality + slopes.mortality * amount,
  };
}

export function meanOf(covariate: Covariate): number {
  if (covariate.law === "uniform") return (covariate.between[0] + covariate.between[1]) / 2;
  return covariate.law === "normal" ? covariate.mean : covariate.probability;
}

export function sdOf(covariate: Covariate): number {
  if (covariate.law === "normal") return covariate.sd;
  if (covariate.law === "binary") return Math.sqrt(meanOf(covariate) * (1 - meanOf(covariate)));
  return Math.abs(covariate.between[1] - covariate.between[0]) / Math.sqrt(12);
}

export function drawCovariate(covariate: Covariate, random: Random): number {
  if (covariate.law === "uniform") return random.uniform(...covariate.between);
  if (covariate.law === "normal") return random.normal(covariate.mean, covariate.sd);
  return Number(random.bernoulli(covariate.probability));
}
