// What is the density, if it is known to be log-concave? Groeneboom and Jongbloed (2014), section
// 4.4.
import * as z from "zod";
import {
  type PlainSample,
  readPlainSample,
  requireSpread,
} from "../../../data/shapes/plain-sample.ts";
import { interpolate } from "../../../numeric/isotonic/minorant.ts";
import { exp } from "../../../numeric/math.ts";
import { dot, grid } from "../../../numeric/vectors.ts";
import { at } from "../../../options/common.ts";
import { once } from "../../../rounds/rounds.ts";
import { formatNumber } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { valuesOnLine } from "../convex-line.ts";
import { curve, densityRows } from "../densities.ts";
import {
  type Picture,
  histogramBoxes,
  lineOf,
  misfitWarnings,
  presentPictures,
} from "../presenting.ts";
import { fitLogConcave, logLinearCdf } from "./fit.ts";

const logConcaveOptions = z.strictObject({ curve, at });

export const logConcave = defineMethod<
  "log-concave",
  typeof logConcaveOptions,
  PlainSample,
  Picture
>({
  name: "log-concave",
  summary: "What is the density, if its logarithm is known to be concave?",
  data: "`x`; optionally weights.",
  citation: "Groeneboom and Jongbloed (2014)",
  example: "{ method: log-concave, columns: { x: days_frozen } }",
  options: logConcaveOptions,

  read(input) {
    const sample = readPlainSample(input);
    requireSpread(input, sample);
    return sample;
  },

  *analyse(sample, options) {
    const fit = yield* once(() => fitLogConcave(sample));
    const { knots, values } = fit;
    const curves = {
      density: (x: number) => exp(interpolate(knots, values, x)) || 0,
      cdf: (x: number) => logLinearCdf(fit, x),
    };
    const [first, last, mode] = [
      knots[0],
      knots.at(-1)!,
      knots[values.indexOf(Math.max(...values))],
    ];
    return {
      estimates: [...densityRows(curves, knots, last, options), { term: "mode", estimate: mode }],
      n: sample.n,
      loglik: dot(sample.weight, valuesOnLine(fit, sample.x)),
      converged: fit.converged,
      iterations: fit.iterations,
      warnings: misfitWarnings(sample, curves.cdf, "log-concave"),
      detail: () => ({
        sentence: `The log-concave density peaks at ${formatNumber(mode)}.`,
        xLabel: sample.label,
        yLabel: "Density",
        layers: [
          histogramBoxes(sample, first),
          lineOf(
            [...knots, ...grid(first, last, 200)].sort((a, b) => a - b),
            curves.density,
          ),
        ],
      }),
    };
  },

  present: (fits) =>
    presentPictures(fits, "The log-concave density, over a histogram of the data."),
});
