// The rows and plot of a stepped distribution function of what is seen only indirectly.
import type { PlainSample } from "../../data/shapes/plain-sample.ts";
import { type StepFunction, levelFrom } from "../../numeric/isotonic/minorant.ts";
import { grid } from "../../numeric/vectors.ts";
import type { Fit } from "../../results/fit.ts";
import { formatNumber } from "../../text.ts";
import { type Picture, blockRows, curveRows, dataDots, stepLine } from "./presenting.ts";
import { empiricalCdf } from "./sample.ts";

export const CDF_CAPTION =
  "The estimated distribution function (line), and that of the observed values (dots).";

export function cdfAt(steps: StepFunction, x: number): number {
  return levelFrom(steps, x) ?? Number(x >= steps.edges[0]);
}

/** Ends the steps where they reach 1. */
export function cappedAtOne({ edges, levels }: StepFunction): StepFunction {
  const below = levels.filter((level) => level < 1);
  return { edges: edges.slice(0, below.length + 1), levels: below };
}

export function describeCdf(sample: PlainSample, steps: StepFunction, at?: number[]): Fit<Picture> {
  const { edges, levels } = steps;
  const end = Math.max(edges.at(-1)!, sample.x.at(-1)!);
  const rows = curveRows("cdf", at ?? [...new Set(grid(edges[0], end, 100))], (x) =>
    cdfAt(steps, x),
  );
  return {
    estimates: at ? rows : [...rows, ...blockRows(steps)],
    n: sample.n,
    detail: () => ({
      sentence: `The estimated median is ${formatNumber(edges[levels.filter((level) => level < 0.5).length])}.`,
      xLabel: sample.label,
      yLabel: "Distribution function",
      layers: [
        dataDots(sample.x, empiricalCdf(sample)),
        stepLine({ edges: [...edges, end], levels: [...levels, 1] }),
      ],
    }),
  };
}
