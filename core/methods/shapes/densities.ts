// What is the density, if it is known to be convex and decreasing, or log-concave? Groeneboom and Jongbloed (2014),
// sections 4.3 and 4.4.
import * as z from "zod";
import {
  type PlainSample,
  readPlainSample,
  readPositiveRows,
  requireSpread,
} from "../../data/shapes/plain-sample.ts";
import { exp, log } from "../../numeric/math.ts";
import { interpolate } from "../../numeric/minorant.ts";
import { dot, grid } from "../../numeric/vectors.ts";
import { choiceOf } from "../../schema.ts";
import type { Finding } from "../../study/results.ts";
import { once } from "../../study/rounds.ts";
import { formatNumber, plural } from "../../text.ts";
import { defineMethod } from "../method.ts";
import { at } from "../options.ts";
import {
  fitTriangles,
  leastSquares,
  likelihood,
  triangleCdf,
  triangleDensity,
} from "./convex-density-fit.ts";
import { valuesOnLine } from "./convex-line.ts";
import { fitLogConcave, logLinearCdf } from "./log-concave-fit.ts";
import {
  type Picture,
  curveRows,
  histogramBoxes,
  lineOf,
  misfitWarnings,
  presentPictures,
} from "./presenting.ts";

const CRITERIA = { "least-squares": leastSquares, npmle: likelihood };

const curve = z
  .enum(["density", "cdf"])
  .default("density")
  .describe("Report the density or the distribution function.");

const convexOptions = z.strictObject({
  model: choiceOf(CRITERIA).default("least-squares").describe("What the fit optimises."),
  curve,
  at,
});

export const convexDensity = defineMethod<"convex-density", typeof convexOptions, PlainSample, Picture>({
  name: "convex-density",
  summary: "What is the density of positive values, if it is known to be convex and decreasing?",
  description: `The least-squares or maximum likelihood estimate, by support reduction. It is a broken line whose knots lie between
the data, the last of them beyond the largest value. It is too high at 0, and its slope there is unreliable. One knot of the
exact solution can come out as two close ones, so compare values and not knots.

Rows: \`density\`, or \`cdf\`, at \`at\`. Without \`at\`: at 100 points, and the density at each \`knot\`, 0 included.`,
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

  present: (fits) => presentPictures(fits, "The convex decreasing density, over a histogram of the data."),
});

const logConcaveOptions = z.strictObject({ curve, at });

export const logConcave = defineMethod<"log-concave", typeof logConcaveOptions, PlainSample, Picture>({
  name: "log-concave",
  summary: "What is the density, if its logarithm is known to be concave?",
  description: `The maximum likelihood estimate among log-concave densities, which have one mode and tails no heavier than
exponential; the normal, logistic and Laplace are among them. It needs no bandwidth. Its logarithm is a broken line with knots
at data, and it is 0 outside their range. It has the sample's mean, and a variance no larger than the sample's.

Rows: \`density\`, or \`cdf\`, at \`at\`, and the \`mode\`. Without \`at\`: at 100 points, and the density at each \`knot\`, the two
ends included.`,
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
    const [first, last, mode] = [knots[0], knots.at(-1)!, knots[values.indexOf(Math.max(...values))]];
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

  present: (fits) => presentPictures(fits, "The log-concave density, over a histogram of the data."),
});

function densityRows(
  curves: Record<"density" | "cdf", (x: number) => number>,
  knots: number[],
  end: number,
  { curve, at }: z.output<typeof logConcaveOptions>,
): Finding[] {
  const rows = curveRows(curve, at ?? grid(knots[0], end, 100), curves[curve]);
  return at ? rows : [...rows, ...curveRows("knot", knots, curves.density)];
}
