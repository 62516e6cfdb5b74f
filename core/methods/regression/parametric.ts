// A parametric law for the event time, with or without covariates, by maximum likelihood with exact derivatives.
// Assumes the family, and that visits are independent of the event time given the covariates.
import * as z from "zod";
import type { Input } from "../../data/input.ts";
import { ENTRY } from "../../data/roles.ts";
import type { Intervals } from "../../data/shapes/intervals.ts";
import { choiceOf } from "../../schema.ts";
import { formatNumber, formatValue, plural } from "../../text.ts";
import { defineMethod } from "../method.ts";
import { at, curve, level, quantiles } from "../options.ts";
import { chiSquareRow } from "./coefficients.ts";
import { FAMILIES, MODELS } from "./families.ts";
import { optionalCovariates, profiles, reference, waldInterval } from "./options.ts";
import { familyStatistic } from "./parametric-check.ts";
import { fitParametric } from "./parametric-fit.ts";
import { parametricResult, presentParametric } from "./parametric-result.ts";
import { plays, readPositiveIntervals, readPredictors } from "./sample.ts";

const MOST_STRATA = 200;

export const parametric = defineMethod({
  name: "parametric",
  summary: "A parametric law for the event time, and what covariates do to it.",
  description: `Maximum likelihood in one of five families. An exact time contributes the density of the time. Visits must be
independent of the event time given the covariates. A positive coefficient means later events under \`aft\`, and earlier events
under \`ph\` and \`po\`. With \`entry\`, a subject is in the data only because it was free of the event then. Each \`stratum\` has its
own baseline, shape included. With \`cluster\`, standard errors are cluster-robust.

Rows: each coefficient; its \`time_ratio\`, \`hazard_ratio\` or \`odds_ratio\`, named in \`series\`; \`joint\` tests of several
coefficients; \`aic\`; and the baseline. That is log T = \`intercept\` + \`scale\` W, with \`shape\` = 1 / \`scale\`; the exponential
has a \`rate\`, and the Gompertz hazard is \`rate\` exp(\`shape\` t). The baseline has every covariate at 0, except where the model
leaves the family (\`ph\` with lognormal or loglogistic, \`po\` with any but loglogistic): there the family is assumed at the
covariates' means. The curve and \`quantile\` rows, with the probability in \`at\`, come for each profile if there are no
covariates or \`at\` or \`profiles\` is set. Their limits are made on the scale of the link and of log time. Unless errors are robust,
\`family_check\` is a score test against laws of another skewness, and the result warns if its p is below 0.01. It is a
rough guide: at the 5% level it rejected a true family 4% to 7% of the time at n = 200, and sparse data may give it no value.`,
  data: "Intervals, current status or right-censored times, none negative; covariates; weights; `entry`, `stratum`, `cluster`.",
  citation: "Lindsey and Ryan (1998); Sun (2006)",
  example: "{ method: parametric, family: weibull, model: ph, covariates: [arm, age] }",
  options: z.strictObject({
    family: choiceOf(FAMILIES).default("weibull").describe("The law of the event time."),
    model: choiceOf(MODELS)
      .default("aft")
      .describe("Covariates multiply the time (`aft`), the hazard (`ph`) or the odds of the event (`po`)."),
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
      .describe("The observed information, or the sandwich, which is the default where there are clusters."),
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
      input.fail(`There are more than ${MOST_STRATA} strata, each with its own parameters.`, "Merge some.");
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
function readEntry(input: Input, { left, right }: Intervals): { entry?: Float64Array; left: Float64Array } {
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
    input.warn(`In ${plural(early, "row")} the left end precedes the entry, and is moved up to it.`);
  if (entry.every((time) => time === 0)) return { left };
  return { entry, left: left.map((time, i) => (entry[i] > 0 ? Math.max(time, entry[i]) : time)) };
}
