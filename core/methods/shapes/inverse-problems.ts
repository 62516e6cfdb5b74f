// Distribution functions of what is seen only indirectly: each is the slope of a minorant or majorant of an estimated
// primitive. Groeneboom and Jongbloed (2014), sections 4.1, 4.5 and 8.2.
import * as z from "zod";
import { type PlainSample, X, readPlainSample, readPositiveRows } from "../../data/shapes/plain-sample.ts";
import { InputError } from "../../errors.ts";
import { log } from "../../numeric/math.ts";
import { Minorant, type StepFunction, levelFrom } from "../../numeric/minorant.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { grid, sum, tabulate } from "../../numeric/vectors.ts";
import { once } from "../../study/rounds.ts";
import { formatNumber } from "../../text.ts";
import { type Fit, defineMethod } from "../method.ts";
import { at } from "../options.ts";
import {
  type Picture,
  blockRows,
  curveRows,
  dataDots,
  empiricalCdf,
  lineOf,
  misfitWarnings,
  presentPictures,
  stepLine,
} from "./presenting.ts";

export const CDF_ROWS = `Rows: \`cdf\` at \`at\`. Without \`at\`: at 100 points, and a \`block\` for each step, which holds on [\`from\`, \`to\`).
From the end of the last block on the estimate is 1.`;

export const CDF_CAPTION =
  "The estimated distribution function (line), and that of the observed values (dots).";

function cdfAt(steps: StepFunction, x: number): number {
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
  const rows = curveRows("cdf", at ?? [...new Set(grid(edges[0], end, 100))], (x) => cdfAt(steps, x));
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

const wicksellOptions = z.strictObject({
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

export const wicksell = defineMethod<"wicksell", typeof wicksellOptions, PlainSample, Picture>({
  name: "wicksell",
  summary: "How large are spheres that are seen only as circles in a plane section?",
  description: `Wicksell's corpuscle problem. \`x\` is the **squared** radius of each circle, and the result is the distribution of the
spheres' squared radii. Their centres must be scattered at random. The estimate divides by its own value at 0, which the
smallest circles decide, so it is noisy, and wrong if small circles are missed; \`pieces\` steadies it. For data in classes, give
each class's middle as \`x\`, its count as the weight and its upper end in \`pieces\`; bins are closed on the left.

${CDF_ROWS} With \`pieces\` or \`plug-in\` there are no blocks.`,
  data: "`x`, squared radii above 0; optionally weights.",
  citation: "Groeneboom and Jongbloed (2014); Wicksell (1925)",
  example: "{ method: wicksell, columns: { x: squared_radius } }",
  options: wicksellOptions,

  read(input, { pieces, model }) {
    const sample = readPlainSample(input, readPositiveRows);
    if (pieces && model === "plug-in")
      input.fail("model: plug-in takes no `pieces`.", "Leave one of them out.");
    if (pieces && sample.x.at(-1)! > pieces.at(-1)!)
      input.fail(`The values reach ${sample.x.at(-1)}, beyond the last of \`pieces\`.`, "Add a bin.");
    return sample;
  },

  *analyse(sample, { model, pieces, at }) {
    const end = pieces?.at(-1) ?? sample.x.at(-1)!;
    const points = at ?? grid(0, end, 100);
    if (model === "plug-in") return describePlugIn(sample, points);
    const steps = yield* once(() => {
      const edges = [0, ...(pieces ? grid(0, end, 4000) : sample.x)];
      const primitive = edges.map(pieces ? binnedPrimitive(sample, [0, ...pieces]) : exactPrimitive(sample));
      const slopes = new Minorant(edges.length).concave(edges, primitive);
      return cappedAtOne({ ...slopes, levels: slopes.levels.map((slope) => 1 - slope / slopes.levels[0]) });
    });
    return describeCdf(sample, steps, pieces ? points : at);
  },

  present: (fits) => presentPictures(fits, CDF_CAPTION),
});

/** Equation 4.2, up to a constant and a factor. */
function exactPrimitive({ x, weight }: PlainSample): (z: number) => number {
  if (x.length > MOST_PROFILES)
    throw new InputError({
      cause: `The exact fit takes up to ${MOST_PROFILES} distinct values.`,
      remedy: "Bin them with `pieces`.",
    });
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

const starOptions = z.strictObject({ at });

export const starShaped = defineMethod<"star-shaped", typeof starOptions, PlainSample, Picture>({
  name: "star-shaped",
  summary:
    "What is the distribution of a value on [0, 1] that is seen only as its maximum with a uniform one?",
  description: `Each \`x\` is the larger of a value with distribution function F and an independent uniform on (0, 1), so \`x\` has the
star-shaped distribution function x F(x). The estimate of F is the isotonic inverse one; maximum likelihood is inconsistent here.

${CDF_ROWS}`,
  data: "`x`, above 0 and at most 1; optionally weights.",
  citation: "Groeneboom and Jongbloed (2014)",
  example: "{ method: star-shaped, at: [0.25, 0.5, 0.75] }",
  options: starOptions,

  read: (input) =>
    readPlainSample(input, () => {
      const rows = readPositiveRows(input);
      input.require(
        X,
        (i) => rows.x[i] <= 1,
        (cell) => `The value ${cell} is above 1.`,
        "Divide the values by the end of their range.",
      );
      return rows;
    }),

  *analyse(sample, { at }) {
    const shares = empiricalCdf(sample);
    const edges = [0, ...sample.x, ...(sample.x.at(-1) === 1 ? [] : [1])];
    const primitive = new Float64Array(edges.length);
    for (let k = 2; k < edges.length; k++)
      primitive[k] = primitive[k - 1] + shares[k - 2] * log(edges[k] / edges[k - 1]);
    const steps = cappedAtOne(new Minorant(edges.length).convex(edges, primitive));
    return {
      ...describeCdf(sample, steps, at),
      warnings: misfitWarnings(sample, (x) => x * cdfAt(steps, x), "star-shaped"),
    };
  },

  present: (fits) => presentPictures(fits, CDF_CAPTION),
});
