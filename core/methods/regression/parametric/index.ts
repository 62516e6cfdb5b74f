// A parametric law for the event time, with or without covariates, by maximum likelihood with exact derivatives.
// Assumes the family, and that visits are independent of the event time given the covariates.
import * as z from "zod";
import type { Input } from "../../../data/input.ts";
import { ENTRY } from "../../../data/roles.ts";
import type { Intervals } from "../../../data/shapes/ends.ts";
import { FAMILIES, MODELS } from "../../../laws/families.ts";
import { chiSquareRow } from "../../../model/inference/coefficients.ts";
import { optionalCovariates, profiles, reference, waldInterval } from "../../../model/options.ts";
import { fitParametric } from "../../../model/parametric/fit.ts";
import { parametricResult, presentParametric } from "../../../model/parametric/result.ts";
import { plays, readPositiveIntervals, readPredictors } from "../../../model/sample.ts";
import { at, curve, level, quantiles } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { formatNumber, formatValue, plural } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { familyStatistic } from "./check.ts";

const MOST_STRATA = 200;

export const parametric = defineMethod({
  name: "parametric",
  summary: "A parametric law for the event time, and what covariates do to it.",
  data: "Intervals, current status or right-censored times, none negative; covariates; weights; `entry`, `stratum`, `cluster`.",
  citation: "Lindsey and Ryan (1998); Sun (2006)",
  example: "{ method: parametric, family: weibull, model: ph, covariates: [arm, age] }",
  options: z.strictObject({
    family: choiceOf(FAMILIES).default("weibull").describe("The law of the event time."),
    model: choiceOf(MODELS)
      .default("aft")
      .describe(
        "Covariates multiply the time (`aft`), the hazard (`ph`) or the odds of the event (`po`).",
      ),
    covariates: optionalCovariates,
    reference,
    profiles,
    at: at.describe("Where the curve is reported; by default at 20 points up to the last time."),
    curve,
    quantiles,
    level,
    interval: waldInterval,
    inference: z
      .enum(["wald", "likelihood-ratio"])
      .default("wald")
      .describe("The test behind the p-values of coefficients; limits are Wald's either way."),
    variance: z
      .enum(["information", "robust"])
      .optional()
      .describe(
        "The observed information, or the sandwich, which is the default where there are clusters.",
      ),
  }),

  read(input, options) {
    const intervals = readPositiveIntervals(input);
    const entry = plays(input, ENTRY, options) ? readEntry(input, intervals) : undefined;
    const uses = { strata: true, clusters: options.variance !== "information" };
    const predictors = readPredictors(input, options, intervals.weight, uses);
    if (predictors.clusters && options.inference !== "wald")
      input.fail(
        "Likelihood ratio tests treat subjects as independent, but these are clustered.",
        "Leave out `inference`.",
      );
    if ((predictors.strata?.levels.length ?? 1) > MOST_STRATA)
      input.fail(
        `There are more than ${MOST_STRATA} strata, each with its own parameters.`,
        "Merge some.",
      );
    return { ...intervals, ...entry, ...predictors };
  },

  *analyse(sample, options) {
    const fit = fitParametric(sample, options.family, options.model);
    const result = parametricResult(sample, fit, options);
    if (!fit.converged || sample.clusters || options.variance === "robust") return result;
    const check = chiSquareRow("family_check", familyStatistic(fit), 1);
    result.estimates.push(check);
    if (check.p! < 0.01) {
      result.warnings.push(
        `The data depart from the ${FAMILIES[options.family].label} family (p = ${formatNumber(check.p, 2)}). Compare other families by AIC, or use npmle.`,
      );
    }
    return result;
  },

  present: (fits, options) => presentParametric(fits, options),
});

/** Entry times, and left ends that are no earlier. */
function readEntry(
  input: Input,
  { left, right }: Intervals,
): { entry?: Float64Array; left: Float64Array } {
  const entry = input.nonNegative(
    ENTRY,
    "entry time",
    "Write 0 for a subject who was followed from the start.",
  );
  input.require(
    ENTRY,
    (i) => entry[i] < right[i],
    (cell, i) => `The subject enters at ${cell}, but had the event by ${formatValue(right[i])}.`,
    "A subject must be free of the event at entry. Correct or remove the row.",
  );
  const early = left.filter((time, i) => time > 0 && time < entry[i]).length;
  if (early > 0)
    input.warn(
      `In ${plural(early, "row")} the left end precedes the entry, and is moved up to it.`,
    );
  if (entry.every((time) => time === 0)) return { left };
  return { entry, left: left.map((time, i) => (entry[i] > 0 ? Math.max(time, entry[i]) : time)) };
}
