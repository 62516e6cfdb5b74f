// How does a response depend on x, if all that is known is the curve's shape? Groeneboom and Jongbloed (2014),
// sections 2.1 and 4.2.
import * as z from "zod";
import type { Input } from "../../data/input.ts";
import { X, Y } from "../../data/roles.ts";
import { type PlainSample, mergeTies, readPlainRows, requireSpread } from "../../data/shapes/plain-sample.ts";
import { square } from "../../numeric/math.ts";
import { interpolate } from "../../numeric/minorant.ts";
import { Pava } from "../../numeric/pava.ts";
import { dot, grid, tabulate } from "../../numeric/vectors.ts";
import type { Finding } from "../../study/results.ts";
import { once } from "../../study/rounds.ts";
import { formatNumber, formatValue, plural } from "../../text.ts";
import { type Fit, defineMethod } from "../method.ts";
import { at } from "../options.ts";
import { type BrokenLine, fitConvexLine, valuesOnLine } from "./convex-line.ts";
import { type Picture, curveRows, dataDots, presentPictures } from "./presenting.ts";

interface Responses extends PlainSample {
  /** The weighted sum of y at each x. */
  totals: Float64Array;
  /** The sum of squares among rows that share an x. */
  withinTies: number;
  yLabel: string;
}

const DATA = "`x`, `y`; optionally weights, which may be frequencies or precisions.";
const CITATION = "Groeneboom and Jongbloed (2014)";

const isotonicOptions = z.strictObject({
  direction: z.enum(["increasing", "decreasing"]).default("increasing").describe("The way the curve runs."),
  at,
});

export const isotonic = defineMethod<"isotonic", typeof isotonicOptions, Responses, Picture>({
  name: "isotonic",
  summary: "Which increasing or decreasing curve fits a response best?",
  description: `Weighted least squares among monotone curves, exact by pooling adjacent violators. It is also the maximum
likelihood estimate of ordered Poisson means or binomial chances; for geometric counts the chance is 1 over the fit. Rows
that share an \`x\` get one value. The fit is constant on blocks, joined by straight lines between them, and undefined
outside the data. Its first and last values are biased outwards.

Rows: \`mean\` at \`at\`, and \`rss\`, the residual sum of squares. Without \`at\`: \`mean\` at 101 points, and a \`block\` for each
level, \`from\` its first \`x\` \`to\` its last.`,
  data: DATA,
  citation: CITATION,
  example: "{ method: isotonic, columns: { x: year, y: days_frozen }, direction: decreasing }",
  options: isotonicOptions,
  read: readResponses,

  *analyse(sample, { direction, at }) {
    const { x, weight, totals } = sample;
    const sign = direction === "increasing" ? 1 : -1;
    const pava = new Pava(x.length).fit(
      tabulate(x.length, (i) => sign * totals[i]),
      weight,
    );
    const blocks = Array.from({ length: pava.blocks }, (_, block) => ({
      term: "block",
      from: x[pava.start[block]],
      to: x[pava.start[block + 1] - 1],
      estimate: sign * pava.level(block) + 0,
    }));
    const line = {
      knots: blocks.flatMap(({ from, to }) => (from === to ? from : [from, to])),
      values: blocks.flatMap(({ from, to, estimate }) => (from === to ? estimate : [estimate, estimate])),
    };
    const curve = (point: number): number => interpolate(line.knots, line.values, point);
    return describe(sample, line, curve, blocks, direction, at);
  },

  present: (fits, { direction }) =>
    presentPictures(fits, `The best ${direction} curve, over the mean response at up to 1000 values.`),
});

const convexOptions = z.strictObject({
  shape: z.enum(["convex", "concave"]).default("convex").describe("The way the curve bends."),
  at,
});

export const convexRegression = defineMethod<"convex-regression", typeof convexOptions, Responses, Picture>({
  name: "convex-regression",
  summary: "Which convex or concave curve fits a response best?",
  description: `Weighted least squares among convex or concave curves, by support reduction. The fit is a broken line with knots
at values of \`x\`, and runs straight on beyond the data. It is unreliable at the very ends.

Rows: \`mean\` at \`at\`, and \`rss\`, the residual sum of squares. Without \`at\`: \`mean\` at 101 points, and the fit at each
\`knot\`, the two ends included.`,
  data: DATA,
  citation: CITATION,
  example: "{ method: convex-regression, columns: { x: dose, y: yield }, shape: concave }",
  options: convexOptions,

  read(input) {
    const sample = readResponses(input);
    requireSpread(input, sample);
    return sample;
  },

  *analyse(sample, { shape, at }) {
    const { x, weight, totals } = sample;
    const sign = shape === "convex" ? 1 : -1;
    const means = tabulate(x.length, (i) => (sign * totals[i]) / weight[i]);
    const { knots, converged, iterations, ...fit } = yield* once(() => fitConvexLine(x, means, weight));
    const values = fit.values.map((value) => sign * value + 0);
    const curve = (point: number): number => {
      if (point >= knots[0] && point <= knots.at(-1)!) return interpolate(knots, values, point);
      const k = point < knots[0] ? 0 : knots.length - 2;
      return values[k] + ((values[k + 1] - values[k]) * (point - knots[k])) / (knots[k + 1] - knots[k]);
    };
    const rows = curveRows("knot", knots, curve);
    return { ...describe(sample, { knots, values }, curve, rows, shape, at), converged, iterations };
  },

  present: (fits, { shape }) =>
    presentPictures(fits, `The best ${shape} curve, over the mean response at up to 1000 values.`),
});

function readResponses(input: Input): Responses {
  const rows = readPlainRows(input);
  const y = input.numbers(Y);
  const sample = { ...mergeTies(rows, input.columnOf(X), y), withinTies: 0, yLabel: input.columnOf(Y) };
  if (sample.x.length === y.length) return sample;
  const mean = dot(y, rows.weight) / sample.n;
  for (let i = 0; i < y.length; i++) sample.withinTies += rows.weight[i] * square(y[i] - mean);
  sample.weight.forEach(
    (weight, i) => (sample.withinTies -= weight * square(sample.totals[i] / weight - mean)),
  );
  return { ...sample, withinTies: Math.max(0, sample.withinTies) };
}

function describe(
  sample: Responses,
  line: BrokenLine,
  curve: (x: number) => number,
  pieces: Finding[],
  shape: string,
  at?: number[],
): Fit<Picture> {
  const { x, weight, totals } = sample;
  const [first, last] = [x[0], x.at(-1)!];
  const means = tabulate(x.length, (i) => totals[i] / weight[i]);
  const residuals = valuesOnLine(line, x);
  for (let i = 0; i < x.length; i++) residuals[i] = Math.sqrt(weight[i]) * (means[i] - residuals[i]);
  const squares = dot(residuals, residuals);
  const exact = squares <= 1e-12 * dot(means, totals);
  return {
    estimates: [
      ...curveRows("mean", at ?? [...new Set([first, ...grid(first, last, 100)])], curve),
      ...(at ? [] : pieces),
      { term: "rss", estimate: squares + sample.withinTies },
    ],
    n: sample.n,
    warnings: [
      !exact &&
        runInStreaks(residuals) &&
        `Neighbouring residuals are alike, more than chance explains: the curve may not be ${shape}, or the errors are dependent.`,
      at?.some((point) => point < first || point > last) &&
        "`at` reaches outside the data, which do not determine the curve there.",
    ].filter((warning) => typeof warning === "string"),
    detail: () => ({
      sentence: `The ${shape} fit runs from ${formatNumber(curve(first))} at ${formatValue(first)} to ${formatNumber(curve(last))} at ${formatValue(last)}, with ${plural(pieces.length, pieces[0].term)}.`,
      xLabel: sample.label,
      yLabel: sample.yLabel,
      layers: [dataDots(x, means, weight), { mark: "line", x: line.knots, y: line.values }],
    }),
  };
}

/** The products of neighbours sum to over three of their own standard errors. */
function runInStreaks(residuals: Float64Array): boolean {
  const products = tabulate(residuals.length - 1, (i) => residuals[i] * residuals[i + 1]);
  return dot(residuals.subarray(1), residuals) > 3 * Math.sqrt(dot(products, products));
}
