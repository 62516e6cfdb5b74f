import * as z from "zod";
import { exp } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { choiceOf } from "../../../options/schema.ts";
import { type Estimator, type Quantity, defineDesign } from "../../design.ts";
import { blankColumns, bracket, sampleSize } from "../../parts.ts";

const COVARIATES = {
  bernoulli: (random: Random) => Number(random.bernoulli(0.5)),
  normal: (random: Random) => random.normal(),
  uniform: (random: Random) => random.uniform(),
};

const effects = {
  covariate: choiceOf(COVARIATES)
    .default("bernoulli")
    .describe("The law of z: 0 or 1, or standard."),
  effect: z.number().default(0.5).describe("What a unit of z adds to the hazard."),
  visitEffect: z.number().default(0.5).describe("The log ratio of visit rates for a unit of z."),
};

function truth(
  given: { effect: number; visitEffect: number },
  { term }: Quantity,
  { estimands: { coefficients } }: Estimator,
): number | undefined {
  if (coefficients !== "additive" && coefficients !== "design") return undefined;
  return term === "z" ? given.effect : term === "visit_effect" ? given.visitEffect : undefined;
}

export const additiveVisits = defineDesign({
  name: "additive-visits",
  summary:
    "A hazard of 2 plus the effect of z, seen at visits whose rate depends on z. Columns: left, right, visit1, visit2 and so on, z.",
  citation: "Wang, Sun and Tong (2010)",
  parameters: z.strictObject({
    n: sampleSize(100),
    ...effects,
    latentSd: z
      .number()
      .min(0)
      .default(0)
      .describe(
        "The spread of a normal term that is added to the hazard and to the log visit rates.",
      ),
    visitRates: z
      .array(z.number().positive())
      .min(2)
      .max(20)
      .default([4, 2])
      .describe("The rate of each visit, after the one before."),
    baseline: z.number().min(0).default(2).describe("The hazard at time 0, where z is 0."),
    growth: z.number().min(0).default(0).describe("What a unit of time adds to the hazard."),
    record: z
      .enum(["visits", "intervals", "stopped-log"])
      .default("visits")
      .describe(
        "`intervals` leaves out the visits. `stopped-log` gives id, time, status and z for each visit up to the first positive one.",
      ),
  }),

  generate(parameters, random): Record<string, Float64Array | number[]> {
    const { n, covariate, effect, visitEffect, latentSd, visitRates, growth, record } = parameters;
    const [left, right, values] = blankColumns(n);
    const visits = visitRates.map(() => new Float64Array(n));
    for (let i = 0; i < n; i++) {
      values[i] = COVARIATES[covariate](random);
      const latent = latentSd * random.normal();
      const hazard = Math.max(0, parameters.baseline + effect * values[i] + latent);
      const draw = random.exponential();
      const event =
        growth > 0
          ? (Math.sqrt(hazard * hazard + 2 * growth * draw) - hazard) / growth
          : draw / hazard;
      const pace = exp(visitEffect * values[i] + latent);
      visitRates.forEach(
        (rate, k) => (visits[k][i] = (visits[k - 1]?.[i] ?? 0) + random.exponential(rate * pace)),
      );
      [left[i], right[i]] = bracket(
        event,
        visits.map((times) => times[i]),
      );
    }
    if (record === "intervals") return { left, right, z: values };
    if (record === "stopped-log") {
      const seen = Array.from(right, (end, i) =>
        visits.map((times) => ({ i, time: times[i] })).filter(({ time }) => time <= end),
      ).flat();
      return {
        id: seen.map(({ i }) => i + 1),
        time: seen.map(({ time }) => time),
        status: seen.map(({ i, time }) => Number(time === right[i])),
        z: seen.map(({ i }) => values[i]),
      };
    }
    return {
      left,
      right,
      ...Object.fromEntries(visits.map((times, k) => [`visit${k + 1}`, times])),
      z: values,
    };
  },

  truth,
  underNull: (parameters) => ({ ...parameters, effect: 0 }),
  covariates: () => ["z"],
});

/** Three normals of spread 0.1, with correlations 0.8 (first and second), 0.3 (first and third) and 0.4. */
function latentTerms(random: Random): number[] {
  const [a, b, c] = [random.normal(), random.normal(), random.normal()];
  const shared = (0.4 - 0.8 * 0.3) / 0.6;
  const third = 0.3 * a + shared * b + Math.sqrt(1 - 0.09 - shared * shared) * c;
  return [a, 0.8 * a + 0.6 * b, third].map((value) => 0.1 * value);
}

export const additiveStrata = defineDesign({
  name: "additive-strata",
  summary:
    "Strata with baseline hazards of their own, to which z adds, seen at two informative visits. Columns: left, right, visit1, visit2, stratum, z.",
  citation: "Feng, Yuan and Zhao, A test against the stratified additive hazards model",
  parameters: z.strictObject({
    n: sampleSize(100, "Subjects in each stratum."),
    baselines: z
      .array(z.union([z.number().positive(), z.literal("t")]))
      .min(2)
      .max(20)
      .default([2, 2])
      .describe(
        "Each stratum's hazard: a constant, or `t` for one equal to time. Where z makes a constant one negative, the event comes before the first visit.",
      ),
    ...effects,
    visitRatio: z
      .number()
      .positive()
      .default(1)
      .describe("How many times as fast the last stratum is visited."),
  }),

  generate({ n, baselines, covariate, effect, visitEffect, visitRatio }, random) {
    const rows = n * baselines.length;
    const [left, right, visit1, visit2, stratum, values] = blankColumns(rows);
    for (let i = 0; i < rows; i++) {
      stratum[i] = Math.floor(i / n) + 1;
      values[i] = COVARIATES[covariate](random);
      const [onEvent, onFirst, onSecond] = latentTerms(random);
      const [baseline, added, draw] = [
        baselines[stratum[i] - 1],
        effect * values[i] + onEvent,
        random.exponential(),
      ];
      const event =
        baseline === "t" ? Math.sqrt(added * added + 2 * draw) - added : draw / (baseline + added);
      const pace =
        exp(visitEffect * values[i]) * (stratum[i] === baselines.length ? visitRatio : 1);
      visit1[i] = random.exponential(2 * pace * exp(onFirst));
      visit2[i] = visit1[i] + random.exponential(4 * pace * exp(onSecond));
      [left[i], right[i]] = bracket(event, [visit1[i], visit2[i]]);
    }
    return { left, right, visit1, visit2, stratum, z: values };
  },

  isNull: ({ baselines, visitRatio }, { term }) =>
    ({ stratum_test: new Set(baselines).size === 1, visit_test: visitRatio === 1 })[term],

  truth,
  options: () => ({ covariates: ["z"] }),
});
