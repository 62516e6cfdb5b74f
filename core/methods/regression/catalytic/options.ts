import * as z from "zod";
import {
  cuts,
  inferenceOptions,
  optionalCovariates,
  profiles,
  reference,
} from "../../../model/options.ts";
import { accuracyOptions } from "../../../options/accuracy.ts";
import { at } from "../../../options/common.ts";

export const options = z.strictObject({
  covariates: optionalCovariates,
  reference,
  pieces: cuts.describe("The ages at which the force of infection changes; by default none."),
  seroreversion: z
    .boolean()
    .default(false)
    .describe(
      "The positive turn negative again, at a constant rate, and can then be infected anew.",
    ),
  bands: cuts.describe(
    "The ages that divide the rows `sample_prevalence`; by default the `pieces`.",
  ),
  ...accuracyOptions,
  profiles,
  at: at.describe("Where the prevalence is reported; by default at 20 ages up to the oldest."),
  ...inferenceOptions,
});

export type Options = z.output<typeof options>;
