// Options that mean the same in every regression.
import * as z from "zod";
import { quantiles as quartiles } from "../options/common.ts";
import { oneOrMany } from "../options/schema.ts";

const value = z.union([z.string(), z.number(), z.boolean()]);

const columnNames = oneOrMany(z.string().min(1)).refine(
  (names) => new Set(names).size === names.length,
  "Name each covariate once",
);

const COVARIATES =
  "Columns, or products of columns as `a:b`. Text becomes an indicator for each level but the reference, with a `term` like `arm=B`.";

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
