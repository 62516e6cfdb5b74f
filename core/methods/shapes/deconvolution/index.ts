// What is the distribution of a signal that is seen only with noise added? Groeneboom and Jongbloed
// (2014), sections 2.4 and 4.6.
import * as z from "zod";
import { type PlainSample, readPlainSample } from "../../../data/shapes/plain-sample.ts";
import { Minorant, type StepFunction } from "../../../numeric/isotonic/minorant.ts";
import { log, square } from "../../../numeric/math.ts";
import { weightedMoments } from "../../../numeric/probability/moments.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { at } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { once } from "../../../rounds/rounds.ts";
import { defineMethod } from "../../method.ts";
import { CDF_CAPTION, cappedAtOne, describeCdf } from "../indirect-cdf.ts";
import { type Picture, presentPictures } from "../presenting.ts";
import { NOISES, type Noise, integratedCdf, mixingMle } from "./fit.ts";

interface Solution {
  steps: StepFunction;
  loglik?: number;
  converged?: boolean;
  iterations?: number;
}

const MODELS = { isotonic: isotonicInverse, npmle: maximumLikelihood };

const options = z.strictObject({
  family: choiceOf(NOISES).default("exponential").describe("The law of the noise."),
  scale: z
    .number()
    .positive()
    .optional()
    .describe(
      "Of the noise, in the unit of `x`: the mean of the exponential, the mean absolute value of the Laplace, or the standard deviation of the normal, before any folding. Without it 1 is used, with a warning.",
    ),
  model: choiceOf(MODELS)
    .optional()
    .describe("By default `isotonic` for exponential and half-normal noise, else `npmle`."),
  at,
});

/** Half-normal noise takes time in proportion to the square of the number of values. */
const MOST_VALUES = { isotonic: 50_000, npmle: 5000 };

export const deconvolution = defineMethod<"deconvolution", typeof options, PlainSample, Picture>({
  name: "deconvolution",
  summary:
    "What is the distribution of a signal that is seen only with noise of a known law added?",
  data: "`x`; optionally weights.",
  citation: "Groeneboom and Jongbloed (2014)",
  example: "{ method: deconvolution, family: normal, scale: 0.5 }",
  options,

  read(input, { family, scale, model }) {
    const noise: Noise = NOISES[family];
    if (model === "isotonic" && !noise.slope)
      input.fail(
        `model: isotonic needs noise whose density jumps at 0, which the ${family} does not.`,
        "Use model: npmle.",
      );
    if (scale === undefined)
      input.warn(
        "The noise is taken to have scale 1 in the unit of the data. Set `scale` to what it is.",
      );
    const sample = readPlainSample(input);
    const most = MOST_VALUES[model ?? "isotonic"];
    if (family === "half-normal" && sample.x.length > most)
      input.fail(
        `With half-normal noise this fit takes up to ${most} distinct values.`,
        "Round the values.",
      );
    if (Math.max(-sample.x[0], sample.x.at(-1)!) > 1e10 * (scale ?? 1))
      input.fail(
        "The noise is lost in the rounding of values this large.",
        "Give `scale` in the unit of the data.",
      );
    return sample;
  },

  *analyse(sample, { family, scale = 1, model, at }) {
    const noise: Noise = NOISES[family];
    const solve = MODELS[model ?? (noise.slope ? "isotonic" : "npmle")];
    const { steps, ...diagnostics } = yield* once(() => solve(sample, noise, scale));
    return {
      ...describeCdf(sample, steps, at),
      ...diagnostics,
      warnings: variesLessThan(sample, noise.variance * square(scale))
        ? ["The data vary less than the noise alone would. Check `family` and `scale`."]
        : [],
    };
  },

  present: (fits) => presentPictures(fits, CDF_CAPTION),
});

function isotonicInverse({ x, weight }: PlainSample, noise: Noise, scale: number): Solution {
  const primitive = integratedCdf({ x: x.map((value) => value / scale), weight }, noise).map(
    (value) => value * scale,
  );
  return { steps: cappedAtOne(new Minorant(x.length).convex(x, primitive)) };
}

function maximumLikelihood({ x, weight, n }: PlainSample, noise: Noise, scale: number): Solution {
  const scaled = x.map((value) => value / scale);
  const { locations, coefficients, loglik, converged, iterations } = mixingMle(
    { x: scaled, weight },
    noise,
  );
  let total = 0;
  const steps = {
    edges: locations.map((location) =>
      noise.smooth ? location * scale : x[countAtMost(scaled, location) - 1],
    ),
    levels: coefficients.slice(0, -1).map((mass) => (total += mass)),
  };
  return { steps, loglik: loglik - n * log(scale), converged, iterations };
}

/** By over three standard errors, in a sample large enough to tell. */
function variesLessThan({ x, weight, n }: PlainSample, variance: number): boolean {
  const { mean } = weightedMoments(x, weight);
  const squares = x.map((value) => square(value - mean));
  const { mean: observed, variance: spread } = weightedMoments(squares, weight);
  return n >= 20 && observed + 3 * Math.sqrt(Math.max(spread, square(variance)) / n) < variance;
}
