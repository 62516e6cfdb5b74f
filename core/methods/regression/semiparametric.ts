// What covariates do to the hazard or the odds of an event, with no model for the baseline: the semiparametric MLE.
// Assumes effects that are constant in time, and visits independent of the event time given the covariates.
// Huang and Wellner (1997).
import * as z from "zod";
import type { Input } from "../../data/input.ts";
import { readIntervals } from "../../data/shapes/intervals.ts";
import { covariates, profiles, quantiles, reference } from "../../model/options.ts";
import { type CurveDetail, presentRegression } from "../../model/reporting/presenting.ts";
import { STEP_CAPTION, predictionTimes } from "../../model/reporting/step-predictions.ts";
import { readPredictors } from "../../model/sample.ts";
import { type Model, analyse } from "../../model/semiparametric/analysis.ts";
import {
  type Contrast,
  type Sample,
  TESTS,
  VARIANCES,
} from "../../model/semiparametric/inference.ts";
import type { Covariates } from "../../model/terms/covariates.ts";
import { sum } from "../../numeric/vectors.ts";
import { curve, level, replicateCount } from "../../options/common.ts";
import { choiceOf } from "../../options/schema.ts";
import { suggest } from "../../results/errors.ts";
import { type Method, defineMethod } from "../method.ts";

const options = z.strictObject({
  covariates,
  reference,
  variance: choiceOf(VARIANCES)
    .optional()
    .describe(
      "By default `information`, or `robust` where there are clusters. The two `plug-in` kinds are for current status data; `plug-in-independent` is too small unless visits are independent of the covariates.",
    ),
  interval: z
    .enum(["wald", "likelihood-ratio", "none"])
    .default("wald")
    .describe("How limits are made; `none` skips standard errors too."),
  inference: choiceOf(TESTS).default("wald").describe("The test behind each p-value."),
  level,
  replicates: replicateCount(500, "How many resamples, for `variance: bootstrap`."),
  contrasts: z
    .array(z.record(z.string(), z.number()))
    .max(100)
    .optional()
    .describe(
      "Combinations of coefficients, as in `[{ arm=C: 1, arm=B: -1 }]`, each with Wald limits and test.",
    ),
  profiles,
  at: predictionTimes,
  curve,
  quantiles,
});

type Options = z.output<typeof options>;

export function transformationModel<Name extends string>(
  name: Name,
  model: Model,
  summary: string,
): Method<typeof options, Sample, CurveDetail, Name> {
  return defineMethod({
    name,
    summary,
    data: "Intervals, current status or right-censored times; covariates; weights; `stratum`, `cluster`.",
    citation: "Huang and Wellner (1997); Finkelstein (1986)",
    example: `{ method: ${name}, covariates: [arm, age, "arm:age"], reference: { arm: placebo } }`,
    options,
    extendable: true,
    read,
    analyse: (sample, options) => analyse(model, sample, options),
    present: (fits, options) =>
      presentRegression(fits, options, { ...model, caption: STEP_CAPTION }),
  });
}

function read(input: Input, options: Options): Sample {
  const { variance = "robust", interval, inference } = options;
  const intervals = readIntervals(input);
  const { left, right, weight } = intervals;
  const uses = { strata: true, clusters: variance === "robust" || variance === "bootstrap" };
  const predictors = readPredictors(input, options, weight, uses);
  const { strata, clusters } = predictors;
  if (clusters && (inference !== "wald" || interval === "likelihood-ratio"))
    input.fail(
      "Score and likelihood ratio inference treat subjects as independent, but these are clustered.",
      "Leave out `inference` and `interval`.",
    );
  if (
    variance.startsWith("plug-in") &&
    (strata || left.some((time, i) => Number.isFinite(time) === Number.isFinite(right[i])))
  )
    input.fail(
      `variance: ${variance} needs current status data without strata.`,
      "Leave out `variance`.",
    );
  if (strata && sum(weight) < 20 * strata.levels.length)
    input.warn(
      "The strata average fewer than 20 subjects. With a baseline for each, coefficients are biased away from 0.",
    );
  const contrasts = (options.contrasts ?? []).map((given) =>
    readContrast(input, predictors.covariates, given),
  );
  return { ...intervals, ...predictors, contrasts };
}

function readContrast(
  input: Input,
  { names, scale }: Covariates,
  given: Record<string, number>,
): Contrast {
  const multipliers = new Float64Array(names.length);
  for (const [term, times] of Object.entries(given)) {
    const j = names.indexOf(term);
    if (j < 0)
      input.fail(`A contrast names "${term}", which is not a coefficient.`, suggest(term, names));
    multipliers[j] = times / scale[j];
  }
  if (multipliers.every((times) => times === 0))
    input.fail("A contrast is empty.", "Give it a term whose multiplier is not 0.");
  const parts = Object.entries(given).map(
    ([term, times]) =>
      `${times < 0 ? "-" : "+"} ${Math.abs(times) === 1 ? "" : `${Math.abs(times)} `}${term}`,
  );
  return { label: parts.join(" ").replace(/^\+ /, ""), multipliers };
}
