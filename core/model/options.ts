// Options that mean the same in every regression.
import * as z from "zod";
import type { accuracyOptions } from "../options/accuracy.ts";
import { given, level, quantiles as quartiles, replicateCount, rmst } from "../options/common.ts";
import { oneOrMany } from "../options/schema.ts";
import { refuse } from "../results/errors.ts";
import type { CovariateChoice } from "./terms/covariates.ts";

const RESAMPLES = 500;

const value = z.union([z.string(), z.number(), z.boolean()]);

const columnNames = oneOrMany(z.string().min(1)).refine(
  (names) => new Set(names).size === names.length,
  "Name each covariate once",
);

const COVARIATES =
  "Columns; products `a:b`, or `a*b` with both main effects; expressions such as `log(dose)`; `spline(age, 3)`; `offset(x)`. Text becomes an indicator for each level but the reference, with a `term` like `arm=B`.";

export const covariates = columnNames
  .refine((names) => names.length > 0, "Name at least one covariate")
  .describe(COVARIATES);

/** For a model that also makes sense without any. */
export const optionalCovariates = columnNames.default([]).describe(COVARIATES);

export const reference = z
  .record(z.string(), value)
  .optional()
  .describe(
    "The reference level by column, as in `{ arm: placebo }`; by default the first in sorted order. Naming a column of numbers makes it a factor.",
  );

export const contrasts = z
  .array(z.record(z.string(), z.number()))
  .max(100)
  .optional()
  .describe(
    "Combinations of coefficients, as in `[{ arm=C: 1, arm=B: -1 }]`, each with Wald limits and test.",
  );

export const profiles = z
  .array(z.record(z.string(), value))
  .min(1)
  .max(100)
  .optional()
  .describe(
    "Covariate values to predict for, as in `[{ arm: B, age: 60 }]`. A covariate that is left out is at its mean or its reference level.",
  );

export const quantiles = quartiles
  .unwrap()
  .default([0.5])
  .describe("Which quantiles of the event time to predict.");

export const waldInterval = z
  .enum(["wald", "none"])
  .default("wald")
  .describe("`none` leaves out the limits.");

/** How sure we are, in every regression that has a likelihood. */
export const inferenceOptions = {
  level,
  interval: z
    .enum(["wald", "likelihood-ratio", "none"])
    .default("wald")
    .describe(
      "How the limits of coefficients are made; `none` leaves out all limits and standard errors.",
    ),
  inference: z
    .enum(["wald", "score", "likelihood-ratio"])
    .default("wald")
    .describe("The test behind the p-values of coefficients and joint tests."),
  variance: z
    .enum(["information", "robust", "bootstrap"])
    .optional()
    .describe(
      "The observed information; the sandwich, which is the default where there are clusters; or resamples of subjects or clusters.",
    ),
  replicates: replicateCount(RESAMPLES, "How many resamples, for `variance: bootstrap`."),
  contrasts,
};

export type InferenceOptions = Omit<z.output<z.ZodObject<typeof inferenceOptions>>, "variance"> & {
  variance?: string;
};

export function refuseIdleReplicates({ replicates, variance, interval }: InferenceOptions): void {
  if (replicates !== RESAMPLES && (variance !== "bootstrap" || interval === "none"))
    refuse(
      "`replicates` has no effect without limits by variance: bootstrap.",
      "Set that, or leave it out.",
    );
}

/** What a clinician asks of any fit. */
export const questionOptions = {
  given,
  rmst,
  standardise: z
    .string()
    .optional()
    .describe(
      "A covariate: curves averaged over the sample with it set to each level, and their differences from the first.",
    ),
  subgroups: columnNames
    .refine((names) => names.length > 0 && names.length <= 30, "Name from 1 to 30 columns")
    .optional()
    .describe(
      "Columns: the first covariate's effect within each level, and a test of interaction.",
    ),
};

export const timeEffectOptions = {
  timeEffect: z
    .enum(["constant", "step"])
    .optional()
    .describe(
      "`step` gives every covariate a hazard ratio for each period between the `effectPieces`.",
    ),
  effectPieces: oneOrMany(z.number().positive())
    .refine(
      (times) =>
        times.length > 0 &&
        times.length <= 20 &&
        times.every((time, k) => k === 0 || time > times[k - 1]),
      "Give up to 20 times, in rising order",
    )
    .optional()
    .describe("The times at which the effects of `timeEffect: step` change."),
};

/** For rates that are constant between given times. */
export const cuts = z
  .array(z.number().positive(), "Give a list of cut points")
  .max(20)
  .refine((times) => !times.some((time, k) => time <= times[k - 1]), "Give them in rising order")
  .optional();

export const cure = columnNames
  .optional()
  .describe(
    "Some never have the event: the covariates of the log odds of ever having it, or `[]` for none.",
  );

export const frailty = z
  .enum(["gamma", "lognormal"])
  .optional()
  .describe("The law of a factor on the hazard that the subjects of a `cluster` share.");

/** Every option that bears on what a likelihood regression reads; no method has them all. */
export type CohortOptions = InferenceOptions &
  CovariateChoice &
  z.output<
    z.ZodObject<typeof accuracyOptions & typeof questionOptions & typeof timeEffectOptions>
  > & {
    model?: string;
    profiles?: z.output<typeof profiles>;
    cure?: string[];
    frailty?: z.output<typeof frailty>;
  };
