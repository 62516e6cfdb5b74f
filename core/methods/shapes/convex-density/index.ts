// What is the density, if it is known to be convex and decreasing? Groeneboom and Jongbloed (2014),
// section 4.3.
import * as z from "zod";
import {
  type PlainSample,
  readPlainSample,
  readPositiveRows,
} from "../../../data/shapes/plain-sample.ts";
import { log } from "../../../numeric/math.ts";
import { dot } from "../../../numeric/vectors.ts";
import { at } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { once } from "../../../rounds/rounds.ts";
import { formatNumber, plural } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { valuesOnLine } from "../convex-line.ts";
import { curve, densityRows } from "../densities.ts";
import { type Picture, histogramBoxes, misfitWarnings, presentPictures } from "../presenting.ts";
import { fitTriangles, leastSquares, likelihood, triangleCdf, triangleDensity } from "./fit.ts";

const CRITERIA = { "least-squares": leastSquares, npmle: likelihood };

const convexOptions = z.strictObject({
  model: choiceOf(CRITERIA).default("least-squares").describe("What the fit optimises."),
  curve,
  at,
});

export const convexDensity = defineMethod<
  "convex-density",
  typeof convexOptions,
  PlainSample,
  Picture
>({
  name: "convex-density",
  summary: "What is the density of positive values, if it is known to be convex and decreasing?",
  data: "`x`, above 0; optionally weights.",
  citation: "Groeneboom and Jongbloed (2014)",
  example: "{ method: convex-density, columns: { x: days }, model: npmle }",
  options: convexOptions,
  read: (input) => readPlainSample(input, readPositiveRows),

  *analyse(sample, options) {
    const fit = yield* once(() => fitTriangles(sample, CRITERIA[options.model]));
    const curves = {
      density: (x: number) => triangleDensity(fit, x),
      cdf: (x: number) => Math.min(1, triangleCdf(fit, Math.max(0, x))),
    };
    const knots = [0, ...fit.knots];
    const values = knots.map(curves.density);
    return {
      estimates: densityRows(curves, knots, sample.x.at(-1)!, options),
      n: sample.n,
      loglik:
        options.model === "npmle"
          ? dot(
              sample.weight,
              valuesOnLine({ knots, values }, sample.x).map((value) => log(value)),
            )
          : undefined,
      converged: fit.converged,
      iterations: fit.iterations,
      warnings: misfitWarnings(sample, curves.cdf, "as if their density is convex and decreasing"),
      detail: () => ({
        sentence: `The convex density has ${plural(fit.knots.length, "knot")}, and reaches 0 at ${formatNumber(knots.at(-1))}.`,
        xLabel: sample.label,
        yLabel: "Density",
        layers: [histogramBoxes(sample, 0), { mark: "line", x: knots, y: values }],
      }),
    };
  },

  present: (fits) =>
    presentPictures(fits, "The convex decreasing density, over a histogram of the data."),
});
