// The sizes of spheres from their plane sections: the slope of the concave majorant of an estimated
// primitive. Groeneboom and Jongbloed (2014), sections 4.1 and 8.2.
// The primitive is U(z) = the mean of sqrt(x) - sqrt((x - z)+); with V the slope, F = 1 - V / V(0).
import * as z from "zod";
import {
  type PlainSample,
  readPlainSample,
  readPositiveRows,
} from "../../../data/shapes/plain-sample.ts";
import { Minorant } from "../../../numeric/isotonic/minorant.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { grid, sum, tabulate } from "../../../numeric/vectors.ts";
import { at, refuseUnused } from "../../../options/common.ts";
import type { Fit } from "../../../results/fit.ts";
import { once } from "../../../rounds/rounds.ts";
import { defineMethod } from "../../method.ts";
import { CDF_CAPTION, cappedAtOne, describeCdf } from "../indirect-cdf.ts";
import { type Picture, curveRows, dataDots, lineOf, presentPictures } from "../presenting.ts";
import { empiricalCdf } from "../sample.ts";

const options = z.strictObject({
  model: z
    .enum(["isotonic", "plug-in"])
    .default("isotonic")
    .describe("`plug-in` is not monotone, and is here for comparison."),
  pieces: z
    .array(z.number().positive())
    .min(1)
    .max(1000)
    .refine(
      (cuts) => cuts.every((cut, k) => k === 0 || cut > cuts[k - 1]),
      "Give the cut points in increasing order",
    )
    .optional()
    .describe(
      "The upper ends of histogram bins, the first of which starts at 0. The fit then uses only the bins' counts.",
    ),
  at,
});

/** The exact fit takes time in proportion to the square of this. */
const MOST_PROFILES = 50_000;

export const wicksell = defineMethod<"wicksell", typeof options, PlainSample, Picture>({
  name: "wicksell",
  summary: "How large are spheres that are seen only as circles in a plane section?",
  data: "`x`, squared radii above 0; optionally weights.",
  citation: "Groeneboom and Jongbloed (2014); Wicksell (1925)",
  example: "{ method: wicksell, columns: { x: squared_radius } }",
  options,

  read(input, chosen) {
    const { pieces, model } = chosen;
    const sample = readPlainSample(input, readPositiveRows);
    if (model === "plug-in") refuseUnused(options, chosen, ["pieces"], "model: plug-in");
    else if (!pieces && sample.x.length > MOST_PROFILES)
      input.fail(
        `The exact fit takes up to ${MOST_PROFILES} distinct values.`,
        "Bin them with `pieces`.",
      );
    if (pieces && sample.x.at(-1)! > pieces.at(-1)!)
      input.fail(
        `The values reach ${sample.x.at(-1)}, beyond the last of \`pieces\`.`,
        "Add a bin.",
      );
    return sample;
  },

  *analyse(sample, { model, pieces, at }) {
    const end = pieces?.at(-1) ?? sample.x.at(-1)!;
    const points = at ?? grid(0, end, 100);
    if (model === "plug-in") return describePlugIn(sample, points);
    const steps = yield* once(() => {
      const edges = [0, ...(pieces ? grid(0, end, 4000) : sample.x)];
      const primitive = edges.map(
        pieces ? binnedPrimitive(sample, [0, ...pieces]) : exactPrimitive(sample),
      );
      const slopes = new Minorant(edges.length).concave(edges, primitive);
      return cappedAtOne({
        ...slopes,
        levels: slopes.levels.map((slope) => 1 - slope / slopes.levels[0]),
      });
    });
    return describeCdf(sample, steps, pieces ? points : at);
  },

  present: (fits) => presentPictures(fits, CDF_CAPTION),
});

/** Equation 4.2, up to a constant and a factor. */
function exactPrimitive({ x, weight }: PlainSample): (z: number) => number {
  return (z) => {
    let total = 0;
    for (let i = countAtMost(x, z); i < x.length; i++) total -= weight[i] * Math.sqrt(x[i] - z);
    return total;
  };
}

function binnedPrimitive({ x, weight }: PlainSample, cuts: number[]): (z: number) => number {
  const heights = new Float64Array(cuts.length - 1);
  x.forEach((value, i) => {
    const bin = Math.min(countAtMost(cuts, value), heights.length) - 1;
    heights[bin] += weight[i] / (cuts[bin + 1] - cuts[bin]);
  });
  const power = (gap: number): number => (gap > 0 ? gap * Math.sqrt(gap) : 0);
  return (z) =>
    -sum(heights.map((height, bin) => height * (power(cuts[bin + 1] - z) - power(cuts[bin] - z))));
}

function describePlugIn(sample: PlainSample, at: number[]): Fit<Picture> {
  const { x, weight } = sample;
  const tail = (z: number): number =>
    sum(tabulate(x.length, (i) => (x[i] > z ? weight[i] / Math.sqrt(x[i] - z) : 0)));
  const whole = tail(0);
  const cdf = (z: number): number => 1 - tail(Math.max(0, z)) / whole;
  return {
    estimates: curveRows("cdf", at, cdf),
    n: sample.n,
    warnings: [
      "The plug-in estimate is not a distribution function: it falls to minus infinity before each value.",
    ],
    detail: () => ({
      sentence: "The plug-in estimate, for comparison.",
      xLabel: sample.label,
      yLabel: "Distribution function",
      layers: [dataDots(x, empiricalCdf(sample)), lineOf(grid(0, x.at(-1)!, 200), cdf)],
    }),
  };
}
