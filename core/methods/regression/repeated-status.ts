// How covariates change the rate of a recurring event, when each visit tells only whether it happened since the last.
// Assumes a Poisson process, and visits independent of it given the covariates. Liang, Tong, Zeng and Wang (2017).
import * as z from "zod";
import { readCovariates } from "../../data/shapes/covariates.ts";
import { readRepeatedStatus } from "../../data/shapes/repeated-status.ts";
import { finiteRange } from "../../numeric/vectors.ts";
import { choiceOf, oneOrMany } from "../../schema.ts";
import { defineMethod } from "../method.ts";
import { at, level, pointsIn, refuseUnused, support, supportOf } from "../options.ts";
import { limitedAs } from "./coefficients.ts";
import { covariates, profiles, quantiles, reference, waldInterval } from "./options.ts";
import { type EffectStyle, effectsHeadline, forestFigure } from "./presenting.ts";
import { readProfiles } from "./profiles.ts";
import { type Sample, analyseGee, analyseSieve } from "./repeated-analysis.ts";
import { SIEVE_VARIANCES } from "./repeated-fit.ts";
import { repeatedFigures } from "./repeated-result.ts";

const MODELS = { spline: analyseSieve, gee: analyseGee, "gee-no-intercept": analyseGee };

const schema = z.strictObject({
  covariates,
  reference,
  model: choiceOf(MODELS)
    .default("spline")
    .describe(
      "`gee` is logistic regression of the answers with errors clustered by subject, for comparison; it has no curves.",
    ),
  knots: z
    .union([z.int().min(0).max(50), z.literal("bic")])
    .default(3)
    .describe("How many interior knots, at quantiles of the visit times. `bic` picks from 2 to 9."),
  degree: oneOrMany(z.int().min(0).max(5))
    .refine((degrees) => degrees.length > 0, "Give at least one degree")
    .optional()
    .describe("Of the splines; BIC picks among several. By default 3, or 1 and 2 with `knots: bic`."),
  variance: choiceOf(SIEVE_VARIANCES)
    .default("information")
    .describe(
      "`robust` allows for dependence within subjects. `profile` is the paper's, and depends on the covariates' units.",
    ),
  step: z
    .number()
    .min(0.01)
    .default(1)
    .describe("For `variance: profile`: coefficients move by this over the root of the number of subjects."),
  level,
  interval: waldInterval,
  support: support.describe(
    "The range that the splines cover; by default from the first start to the last stop.",
  ),
  profiles,
  at,
  quantiles: quantiles.describe("Which quantiles of the time to the first event to predict."),
});

export type Options = z.output<typeof schema>;

export const repeatedStatus = defineMethod({
  name: "repeated-status",
  summary: "What covariates do to the rate of a recurring event that is seen as yes or no per interval.",
  description: `Maximum likelihood for a Poisson process whose log baseline rate is a spline. A subject's intervals may have gaps, and its
covariates may change between them. Visits must be independent of the events given the covariates. The splines' coefficients stay within
10 ln ln n of the best constant log rate. Where few visits fall, the rate is poorly determined; judge the mean instead.

Rows: each coefficient; its \`rate_ratio\`, named in \`series\`; \`joint\` tests; \`dependence\`, a one-sided test that a subject's answers are
more alike than the model allows, with a warning if p is below 0.005; \`bic\`, \`degree\`, each \`knot\` and \`spline\` coefficient;
\`baseline_rate\` and \`baseline_mean\`, the expected number of events so far, with all covariates at 0. With \`profiles\` or \`at\`, also each
profile's \`rate\`, \`mean\` and \`quantile\`. Curves have no limits. The GEE models give \`intercept\`, coefficients and \`odds_ratio\`.`,
  data: "`id, start, stop, event`; covariates; weights.",
  citation: "Liang, Tong, Zeng and Wang (2017)",
  example: "{ method: repeated-status, covariates: [arm, age], knots: bic }",
  options: schema,

  read(input, options): Sample {
    const answers = readRepeatedStatus(input);
    const { start, stop, weight } = answers;
    if (options.model !== "spline")
      refuseUnused(schema, options, ["knots", "degree", "variance", "profiles"], `model: ${options.model}`);
    if (options.variance !== "profile")
      refuseUnused(schema, options, ["step"], `variance: ${options.variance}`);
    const covariates = readCovariates(input, options, {
      weight,
      centred: options.model !== "gee-no-intercept",
    });
    const support = supportOf(options.support ?? finiteRange(start, stop), start, stop);
    const targets = readProfiles(input, covariates, options.profiles, weight);
    return { ...answers, covariates, targets, support, points: pointsIn(options.at, support) };
  },

  *analyse(sample, options) {
    const fit = yield* MODELS[options.model](sample, options);
    return { ...fit, estimates: limitedAs(options.interval, fit.estimates) };
  },

  present(fits, { level, model }) {
    const style: EffectStyle = { level, ratio: model === "spline" ? "rate_ratio" : "odds_ratio" };
    const others = fits.flatMap(({ group, detail }) => repeatedFigures(detail, group ?? undefined));
    return { headline: effectsHeadline(fits, style), figures: [forestFigure(fits, style), ...others] };
  },
});
