// What covariates do to the hazard or the odds of an event, with no model for the baseline: the semiparametric MLE.
// Assumes effects that are constant in time, and visits independent of the event time given the covariates.
// Huang and Wellner (1997).
import * as z from "zod";
import type { Input } from "../../data/input.ts";
import type { Covariates } from "../../data/shapes/covariates.ts";
import { readIntervals } from "../../data/shapes/intervals.ts";
import { suggest } from "../../errors.ts";
import { extremeValue, logistic } from "../../numeric/links.ts";
import { sum } from "../../numeric/vectors.ts";
import { choiceOf } from "../../schema.ts";
import { type Method, defineMethod } from "../method.ts";
import { curve, level, replicateCount } from "../options.ts";
import { covariates, profiles, quantiles, reference } from "./options.ts";
import { type CurveDetail, presentRegression } from "./presenting.ts";
import { readPredictors } from "./sample.ts";
import { PREDICTION_ROWS, STEP_CAPTION, predictionTimes } from "./step-predictions.ts";
import { CONTRADICTED, type Model, analyse } from "./transformation-analysis.ts";
import { type Contrast, type Sample, TESTS, VARIANCES } from "./transformation-inference.ts";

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

function transformationModel<Name extends string>(
  name: Name,
  model: Model,
  summary: string,
  coverage: string,
): Method<typeof options, Sample, CurveDetail, Name> {
  return defineMethod({
    name,
    summary,
    description: `The semiparametric maximum likelihood estimate under ${model.assumption}. A positive coefficient means earlier events.
Visits must be independent of the event time given the covariates. Each \`stratum\` has its own baseline. Standard errors come
from the observed information, with no bootstrap; with \`cluster\` they are cluster-robust. An exact time contributes a mass, so
this is a full likelihood, not a partial one. ${coverage}

Rows: each coefficient, whose \`statistic\` is a signed normal deviate; its \`${model.ratio}\`, named in \`series\`; \`joint\` tests of
several coefficients; each \`contrast\`; and, unless subjects are clustered, \`proportionality\`, a score test against effects that
drift in time. That test is a rough guide: at the 5% level it rejected a true model 6% to 10% of the time at n = 200, and up to 16%
at n = 50. The result warns if its p is below ${CONTRADICTED}. ${PREDICTION_ROWS}

With \`variance: bootstrap\` the quantiles and the curves (by default at up to 500 of their steps) get percentile limits from the same resamples, which hold
wherever in a support interval its mass lies. Where they would have no width there are none. They are rough, as theory does not back
this bootstrap where visit times vary: at n = 200 (100 to 200 data sets of 120 resamples), 95% limits covered 87% to 97% of the time, and as little as
82% near the last visits.`,
    data: "Intervals, current status or right-censored times; covariates; weights; `stratum`, `cluster`.",
    citation: "Huang and Wellner (1997); Finkelstein (1986)",
    example: `{ method: ${name}, covariates: [arm, age, "arm:age"], reference: { arm: placebo } }`,
    options,
    extendable: true,
    read,
    analyse: (sample, options) => analyse(model, sample, options),
    present: (fits, options) => presentRegression(fits, options, { ...model, caption: STEP_CAPTION }),
  });
}

export const cox = transformationModel(
  "cox",
  { link: extremeValue, ratio: "hazard_ratio", assumption: "proportional hazards" },
  "What covariates do to the hazard, with no model for the baseline.",
  `Coefficients are biased away from 0 in small samples: in the design
\`transformation-model\` by 13% with one visit and 7% with two at n = 200, and by about 50% and 20% at n = 50. Its 95% Wald limits
covered 94% to 96% of the time.`,
);

export const proportionalOdds = transformationModel(
  "proportional-odds",
  { link: logistic, ratio: "odds_ratio", assumption: "proportional odds" },
  "What covariates do to the odds of having had the event, with no model for the baseline.",
  `Coefficients are biased away from 0 in small samples: in the design
\`transformation-model\` by 8% with one visit and 3% with two at n = 200, and by about 25% and 7% at n = 50. Its 95% Wald limits
covered 94% to 96% of the time.`,
);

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
    input.fail(`variance: ${variance} needs current status data without strata.`, "Leave out `variance`.");
  if (strata && sum(weight) < 20 * strata.levels.length)
    input.warn(
      "The strata average fewer than 20 subjects. With a baseline for each, coefficients are biased away from 0.",
    );
  const contrasts = (options.contrasts ?? []).map((given) =>
    readContrast(input, predictors.covariates, given),
  );
  return { ...intervals, ...predictors, contrasts };
}

function readContrast(input: Input, { names, scale }: Covariates, given: Record<string, number>): Contrast {
  const multipliers = new Float64Array(names.length);
  for (const [term, times] of Object.entries(given)) {
    const j = names.indexOf(term);
    if (j < 0) input.fail(`A contrast names "${term}", which is not a coefficient.`, suggest(term, names));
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
