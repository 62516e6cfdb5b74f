// How covariates change the rate of a recurring event, when each visit tells only whether it happened since the last.
// Assumes a Poisson process, and visits independent of it given the covariates. Liang, Tong, Zeng and Wang (2017).
import { readRepeatedStatus } from "../../../data/shapes/repeated-status.ts";
import { limitedAs } from "../../../model/inference/coefficients.ts";
import {
  type EffectStyle,
  effectsHeadline,
  forestFigure,
} from "../../../model/reporting/presenting.ts";
import { readCovariates } from "../../../model/terms/covariates.ts";
import { readProfiles } from "../../../model/terms/profiles.ts";
import { finiteRange } from "../../../numeric/vectors.ts";
import { pointsIn, refuseUnused, supportOf } from "../../../options/common.ts";
import { defineMethod } from "../../method.ts";
import { type Sample, analyseGee, analyseSieve } from "./analysis.ts";
import { schema } from "./options.ts";
import { repeatedFigures } from "./result.ts";

const MODELS = { spline: analyseSieve, gee: analyseGee, "gee-no-intercept": analyseGee };

export const repeatedStatus = defineMethod({
  name: "repeated-status",
  summary:
    "What covariates do to the rate of a recurring event that is seen as yes or no per interval.",
  data: "`id, start, stop, event`; covariates; weights.",
  citation: "Liang, Tong, Zeng and Wang (2017)",
  example: "{ method: repeated-status, covariates: [arm, age], knots: bic }",
  options: schema,

  read(input, options): Sample {
    const answers = readRepeatedStatus(input);
    const { start, stop, weight } = answers;
    if (options.model !== "spline")
      refuseUnused(
        schema,
        options,
        [
          "knots",
          "degree",
          "profiles",
          ...(options.variance === "profile" ? ["variance" as const] : []),
        ],
        `model: ${options.model}`,
      );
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
    return {
      headline: effectsHeadline(fits, style),
      figures: [forestFigure(fits, style), ...others],
    };
  },
});
