import * as z from "zod";
import type { Ratio } from "../../../model/inference/coefficients.ts";
import {
  contrasts,
  covariates,
  optionalCovariates,
  profiles,
  quantiles,
  reference,
  waldInterval,
} from "../../../model/options.ts";
import { at, curve, level, replicateCount } from "../../../options/common.ts";
import { choiceOf, oneOrMany } from "../../../options/schema.ts";
import { TIME_EFFECTS } from "./basis.ts";
import { WEIGHTINGS } from "./fit.ts";

interface Model {
  assumption: string;
  ratio?: Ratio;
  /** The r of a transformation model. */
  oddsRate?: number;
}

const MODELS = {
  additive: { assumption: "additive hazards" },
  ph: { assumption: "proportional hazards", ratio: "hazard_ratio", oddsRate: 0 },
  po: { assumption: "proportional odds", ratio: "odds_ratio", oddsRate: 1 },
  midpoint: { assumption: "additive hazards" },
} satisfies Record<string, Model>;

const risingTimes = oneOrMany(z.number().positive()).refine(
  (times) => times.length <= 50 && times.every((time, k) => k === 0 || time > times[k - 1]),
  "Give at most 50 times, in rising order",
);

export const options = z.strictObject({
  covariates,
  visitCovariates: optionalCovariates
    .unwrap()
    .optional()
    .describe(
      "What visits depend on, by default the covariates. A value holds from just after its row's time until the next.",
    ),
  reference,
  contrasts,
  model: choiceOf(MODELS)
    .default("additive")
    .describe(
      "`midpoint` is the unweighted additive fit to the intervals' midpoints, for comparison.",
    ),
  oddsRate: z
    .number()
    .positive()
    .optional()
    .describe("With `model: po`, the r in survival (1 + r exp(y))^(-1/r); by default 1."),
  weighting: choiceOf(WEIGHTINGS)
    .default("unstabilized")
    .describe(
      "`stabilized` multiplies by the share of subjects who came at that very time, so it needs tied times.",
    ),
  pieces: risingTimes
    .optional()
    .describe(
      "Times since the last visit at which the visit rate may change; by default the gaps' quartiles.",
    ),
  afterEvent: z
    .enum(["observed", "simulated"])
    .optional()
    .describe(
      "`simulated` draws the visits after the first positive one from the visit model. Needed if the data have none.",
    ),
  bandwidth: z
    .number()
    .positive()
    .optional()
    .describe(
      "Of the baseline's kernel; by default a tenth of the longest follow-up, times (n / 100)^-0.32.",
    ),
  sensitivity: z
    .boolean()
    .default(true)
    .describe("Whether to refit at half and double the bandwidth."),
  timeEffect: choiceOf(TIME_EFFECTS)
    .default("constant")
    .describe(
      "How hazard differences change with time: by a `step` at each knot, as a + b exp(growth t), or as a restricted cubic `spline`.",
    ),
  effectPieces: risingTimes
    .optional()
    .describe(
      "The knots of `timeEffect`. A spline's are by default where the NPMLE reaches 5, 20, 35, 50 and 65%.",
    ),
  growth: z.number().optional().describe("The rate of `timeEffect: exponential`."),
  variance: z
    .enum(["robust", "bootstrap"])
    .optional()
    .describe(
      "By default `robust` for additive hazards, which takes the weights as known, and else `bootstrap`, which refits them.",
    ),
  replicates: replicateCount(200, "How many resamples of subjects, for the bootstrap."),
  level,
  interval: waldInterval,
  profiles,
  at,
  curve,
  quantiles,
});

export type Options = z.output<typeof options>;

export function modelOf({ model, oddsRate = 1 }: Options): Model {
  return oddsRate === 1 ? MODELS[model] : { assumption: "the transformation model", oddsRate };
}
