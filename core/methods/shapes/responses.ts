// A response at each x, as isotonic and convex regression read and report it.
import type { Input } from "../../data/input.ts";
import { X, Y } from "../../data/roles.ts";
import { type PlainSample, mergeTies, readPlainRows } from "../../data/shapes/plain-sample.ts";
import { square } from "../../numeric/math.ts";
import { dot, grid, tabulate } from "../../numeric/vectors.ts";
import type { Fit } from "../../results/fit.ts";
import type { Finding } from "../../results/rows.ts";
import { formatNumber, formatValue, plural } from "../../text.ts";
import { type BrokenLine, valuesOnLine } from "./convex-line.ts";
import { type Picture, curveRows, dataDots } from "./presenting.ts";

export interface Responses extends PlainSample {
  /** The weighted sum of y at each x. */
  totals: Float64Array;
  /** The sum of squares among rows that share an x. */
  withinTies: number;
  yLabel: string;
}

export const DATA = "`x`, `y`; optionally weights, which may be frequencies or precisions.";
export const CITATION = "Groeneboom and Jongbloed (2014)";

export function readResponses(input: Input): Responses {
  const rows = readPlainRows(input);
  const y = input.numbers(Y);
  const sample = {
    ...mergeTies(rows, input.columnOf(X), y),
    withinTies: 0,
    yLabel: input.columnOf(Y),
  };
  if (sample.x.length === y.length) return sample;
  const mean = dot(y, rows.weight) / sample.n;
  for (let i = 0; i < y.length; i++) sample.withinTies += rows.weight[i] * square(y[i] - mean);
  sample.weight.forEach(
    (weight, i) => (sample.withinTies -= weight * square(sample.totals[i] / weight - mean)),
  );
  return { ...sample, withinTies: Math.max(0, sample.withinTies) };
}

export function describe(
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
  for (let i = 0; i < x.length; i++)
    residuals[i] = Math.sqrt(weight[i]) * (means[i] - residuals[i]);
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
