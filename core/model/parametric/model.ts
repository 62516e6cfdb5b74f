// A parametric family as a model, with what `parametric` and `doubly-interval` both ask and show.
import * as z from "zod";
import type { Input } from "../../data/input.ts";
import type { Action, Family } from "../../laws/families/family.ts";
import { exp } from "../../numeric/math.ts";
import { grid } from "../../numeric/vectors.ts";
import type { GroupFit, Presentation } from "../../results/fit.ts";
import { limitsText, rowsOf } from "../../results/presenting.ts";
import { inUnit, seriesName } from "../../results/words.ts";
import { formatNumber } from "../../text.ts";
import { type LogClock, logClock } from "../baselines/log-clock.ts";
import type { Cohort } from "../cohort.ts";
import type { Model, ModelFit, Review } from "../fit.ts";
import { unboundedWarning } from "../inference/coefficients.ts";
import { Locals } from "../likelihood/locals.ts";
import { maximumLikelihood } from "../likelihood/maximum.ts";
import { smoothPredictions } from "../likelihood/smooth-model.ts";
import { type CurveDetail, presentRegression } from "../reporting/presenting.ts";
import type { PredictionOptions } from "../reporting/step-predictions.ts";
import { FAMILIES, type FamilyName, RATIOS, labelOf } from "./families.ts";
import type { ParametricLikelihood } from "./fit.ts";
import { knotsOf } from "./knots.ts";

export const knots = z
  .union(
    [z.int().min(0).max(20), z.array(z.number().positive()).min(2).max(22)],
    "Give a count of inner knots, or a list of all the knots as times",
  )
  .refine(
    (times) =>
      typeof times === "number" || times.every((time, k) => k === 0 || time > times[k - 1]),
    "Give the knots in rising order",
  )
  .optional()
  .describe(
    "For `family: spline`: how many inner knots, by default 2, at quantiles of the event times; or a list of all the knots as times.",
  );

export interface FamilyOptions {
  family: FamilyName;
  knots?: number | number[];
}

export function checkFamily(input: Input, { family, knots }: FamilyOptions): void {
  if (knots !== undefined && family !== "spline")
    input.refuse(
      `\`knots\` has no effect with family: ${family}.`,
      "Set family: spline, or leave it out.",
    );
}

/** The family that the options name, and its clock. */
export function familyOf(
  sample: Cohort,
  options: FamilyOptions,
  action: Action,
  clock: LogClock = logClock(sample, sample.weight),
): { family: Family; clock: LogClock } {
  return {
    family: FAMILIES[options.family](() => knotsOf(sample, clock, options.knots), action),
    clock,
  };
}

const NO_MAXIMUM =
  "The likelihood has no finite maximum in this family, as when there are no events, one time fits every row, or events are no more common at later visits. Try npmle, or a family with fewer parameters.";

const NO_CURE =
  "The cured share has no finite estimate: the likelihood still rises as it goes to 0 or 1, for all or for some group. Follow-up is too short to show a plateau, or there is none. Leave out `cure`, or some of its covariates.";

export function parametricModel(
  likelihood: ParametricLikelihood,
  sample: Cohort,
  options: PredictionOptions,
): Model {
  const { slots, family, clock } = likelihood;
  const { names } = sample.covariates;
  const own = likelihood.baseline.slots.length / (sample.strata?.levels.length ?? 1);
  const smooth = smoothPredictions(likelihood, sample, options);

  function review({ loglik, point }: ModelFit): Review {
    const warnings = smooth.warnings(point);
    const shapes = smooth.baseline(point).filter(({ row }) => row.term === "shape");
    if (shapes.some(({ row }) => row.estimate! < 0))
      warnings.push(
        "The Gompertz shape is negative, so by this fit some subjects never have the event.",
      );
    if (family.knots && falls(likelihood, point.parameters, family.knots))
      warnings.push(
        "The fitted spline falls somewhere, which no law does, so its curves and quantiles are unsound. Use fewer `knots`.",
      );
    return {
      beforePredictions: [
        // A weighted likelihood has no such penalty.
        ...(sample.survey
          ? []
          : [{ term: "aic", estimate: 2 * (slots.length - loglik), df: slots.length }]),
        ...(family.knots ?? []).map((knot, k) => ({
          term: "knot",
          at: k + 1,
          estimate: exp(knot + clock.logUnit),
        })),
      ],
      warnings,
    };
  }

  return {
    ...smooth,
    ratio: RATIOS[likelihood.action],
    fit: (resample) =>
      resample
        ? maximumLikelihood(likelihood.objective, resample.weight, resample.near.parameters)
        : likelihood.fit(),
    review,
    whyNot({ unbounded }) {
      const ofIncidence = (j: number): boolean =>
        j >= likelihood.intercept && j <= likelihood.intercept + sample.incidence!.names.length;
      if (sample.incidence && unbounded.some(ofIncidence)) return [NO_CURE];
      const terms = names.filter((_, j) => unbounded.includes(j));
      // A level runs away with a coefficient; if a shape does, the family is at fault.
      const ofFamily =
        !family.knots && unbounded.some((j) => j >= names.length && (j - names.length) % own > 0);
      return [terms.length > 0 && !ofFamily ? unboundedWarning(terms) : NO_MAXIMUM];
    },
  };
}

/** Whether the average subject's density is not positive somewhere between the outer knots. */
function falls(
  likelihood: ParametricLikelihood,
  parameters: Float64Array,
  knots: number[],
): boolean {
  const positions = [knots[0], ...grid(knots[0], knots.at(-1)!, 100)];
  return (likelihood.data.strata?.levels ?? [null]).some((_, stratum) => {
    const law = likelihood.latencyOfProfile(new Locals(parameters), {
      values: new Float64Array(),
      stratum,
    });
    return positions.some((position) => Number.isNaN(law.logDensity(position).value));
  });
}

/** `noun` is what the times measure. */
export function presentParametric(
  fits: GroupFit<CurveDetail>[],
  options: FamilyOptions & Pick<PredictionOptions, "level" | "curve"> & { model: Action },
  noun = "event time",
): Presentation {
  const label = labelOf(options.family);
  const sentence = (fit: GroupFit): string => {
    const { words = {} } = fit;
    const rows = rowsOf(fit, "quantile");
    const row = rows.find(({ at }) => at === 0.5) ?? rows.at(0);
    const aic = rowsOf(fit, "aic").map(({ estimate }) => `The AIC is ${estimate!.toFixed(1)}.`);
    if (!row) return [`The ${label} family was fitted.`, ...aic].join(" ");
    const subject = `${row.at === 0.5 ? "median" : `${row.at} quantile of the`} ${noun}${row.series ? ` for ${seriesName(words, row.series)}` : ""}`;
    return [
      `By the ${label} fit, the ${subject} is ${inUnit(words, formatNumber(row.estimate))}${limitsText(row, options.level)}.`,
      ...aic,
    ].join(" ");
  };
  return presentRegression(fits, options, {
    ratio: RATIOS[options.model],
    caption: `The ${label} fit, with pointwise limits.`,
    assumption: `the ${label} model`,
    sentence,
  });
}
