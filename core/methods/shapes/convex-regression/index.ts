// Which convex or concave curve fits a response best? Groeneboom and Jongbloed (2014), section 4.2.
import * as z from "zod";
import { requireSpread } from "../../../data/shapes/plain-sample.ts";
import { interpolate } from "../../../numeric/isotonic/minorant.ts";
import { tabulate } from "../../../numeric/vectors.ts";
import { at } from "../../../options/common.ts";
import { once } from "../../../rounds/rounds.ts";
import { defineMethod } from "../../method.ts";
import { fitConvexLine } from "../convex-line.ts";
import { type Picture, curveRows, presentPictures } from "../presenting.ts";
import { CITATION, DATA, type Responses, describe, readResponses } from "../responses.ts";

const convexOptions = z.strictObject({
  shape: z.enum(["convex", "concave"]).default("convex").describe("The way the curve bends."),
  at,
});

export const convexRegression = defineMethod<
  "convex-regression",
  typeof convexOptions,
  Responses,
  Picture
>({
  name: "convex-regression",
  summary: "Which convex or concave curve fits a response best?",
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
    const { knots, converged, iterations, ...fit } = yield* once(() =>
      fitConvexLine(x, means, weight),
    );
    const values = fit.values.map((value) => sign * value + 0);
    const curve = (point: number): number => {
      if (point >= knots[0] && point <= knots.at(-1)!) return interpolate(knots, values, point);
      const k = point < knots[0] ? 0 : knots.length - 2;
      return (
        values[k] + ((values[k + 1] - values[k]) * (point - knots[k])) / (knots[k + 1] - knots[k])
      );
    };
    const rows = curveRows("knot", knots, curve);
    return {
      ...describe(sample, { knots, values }, curve, rows, shape, at),
      converged,
      iterations,
    };
  },

  present: (fits, { shape }) =>
    presentPictures(fits, `The best ${shape} curve, over the mean response at up to 1000 values.`),
});
