import * as z from "zod";
import {
  cuts,
  inferenceOptions,
  optionalCovariates,
  profiles,
  reference,
} from "../../../model/options.ts";
import { at, given } from "../../../options/common.ts";
import { oneOrMany } from "../../../options/schema.ts";

const MOST_TRANSITIONS = 30;

const transition = z
  .string()
  .regex(/^[^>]*[^>\s][^>]*>[^>]*[^>\s][^>]*$/, 'Write a transition as "1>2", in quotes')
  .transform((label) => label.replace(/\s*>\s*/, ">").trim())
  .refine((label) => !/^(.*)>\1$/.test(label), "A transition leads to another state");

const terms = optionalCovariates.unwrap();

export const options = z.strictObject({
  transitions: z
    .array(transition)
    .min(1)
    .max(MOST_TRANSITIONS)
    .refine((labels) => new Set(labels).size === labels.length, "Name each transition once")
    .optional()
    .describe(
      'The moves that can happen in an instant, as in `["1>2", "1>3", "2>3"]`. Those three are the default for a log with `status` and `death`.',
    ),
  exact: oneOrMany(z.union([z.string(), z.number()]))
    .optional()
    .describe("States whose every entry has a row at its very time, as a death does."),
  covariates: z
    .union(
      [terms, z.record(z.string(), terms)],
      'Give a list of covariates, or a list for each transition, as in { "1>2": [age] }',
    )
    .default([])
    .describe(
      'Terms as in any regression, each with a coefficient for every transition; or a list by transition, as in `{ "1>2": [age, sex], "2>3": [age] }`.',
    ),
  reference,
  family: z
    .enum(["exponential", "weibull"])
    .default("exponential")
    .describe(
      "Constant intensities, or Weibull ones in the time since 0. Those need a graph like illness-death, with no path longer than two moves.",
    ),
  pieces: cuts.describe("The times at which constant intensities change."),
  profiles,
  given: given.describe("The time from which probabilities start; by default 0."),
  at: at.describe("Where they are reported; by default at five points up to the last time."),
  ...inferenceOptions,
});

export type Options = z.output<typeof options>;
