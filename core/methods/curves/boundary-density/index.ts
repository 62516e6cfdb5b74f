// The density of uncensored values that cannot lie below a known lower bound: the Gaussian kernel
// estimate, times a correction of numeric/smoothing/edge.ts (Pantoja Galicia 2007, section 2.5.1).
import * as z from "zod";
import { X } from "../../../data/roles.ts";
import { pow, square } from "../../../numeric/math.ts";
import { normalDensity } from "../../../numeric/probability/distributions.ts";
import { GAUSSIAN_REACH } from "../../../numeric/probability/gaussian-mixture.ts";
import { noMoments, observe, sampleVariance } from "../../../numeric/probability/moments.ts";
import { LOCAL_FITS } from "../../../numeric/smoothing/edge.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { grid, sum } from "../../../numeric/vectors.ts";
import { at, pointsIn } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { curveFigure, curveLayers, perGroup, rowsOf } from "../../../results/presenting.ts";
import { collect } from "../../../rounds/folds.ts";
import { once, replicates } from "../../../rounds/rounds.ts";
import { formatNumber, formatValue } from "../../../text.ts";
import { defineMethod } from "../../method.ts";

const MODELS = { ...LOCAL_FITS, uncorrected: (): number => 1 };
/** Past this many values, cross-validation merges those within a 32nd of a bandwidth. */
const MOST_UNMERGED = 5000;
const CANDIDATES = 13;

type Model = keyof typeof MODELS;

/** Sorted distances from the lower bound, and how many values each stands for. */
interface Sample {
  values: Float64Array;
  counts: Float64Array;
  n: number;
}

function merged(sorted: Float64Array, width: number): Sample {
  const [values, counts]: number[][] = [[], []];
  for (let first = 0, end = 1; first < sorted.length; first = end++) {
    while (sorted[end] < sorted[first] + width) end++;
    values.push(sum(sorted.subarray(first, end)) / (end - first));
    counts.push(end - first);
  }
  return { values: Float64Array.from(values), counts: Float64Array.from(counts), n: sorted.length };
}

/** One value at the index `omitted` is left out. */
function densityAt(
  { values, counts, n }: Sample,
  model: Model,
  bandwidth: number,
  point: number,
  omitted = -1,
): number {
  let [height, moment] = [0, 0];
  const end = countAtMost(values, point + GAUSSIAN_REACH * bandwidth);
  for (let i = countAtMost(values, point - GAUSSIAN_REACH * bandwidth); i < end; i++) {
    const offset = (values[i] - point) / bandwidth;
    const kernel = (counts[i] - Number(i === omitted)) * normalDensity(offset);
    height += kernel;
    moment += kernel * offset;
  }
  const count = n - Number(omitted >= 0);
  return height > 0
    ? (height / count / bandwidth) * MODELS[model](point / bandwidth, moment / height)
    : 0;
}

/**
 * The integrated squared error, but for a constant. The integral is a midpoint sum over the
 * stretches that have data.
 */
function crossValidation(values: Float64Array, model: Model, bandwidth: number): number {
  const step = Math.min(bandwidth, silverman(values)) / 8;
  const sample = merged(values, values.length > MOST_UNMERGED ? bandwidth / 32 : 0);
  let [score, cell] = [0, 0];
  sample.values.forEach((value, i) => {
    cell = Math.max(cell, Math.floor((value - GAUSSIAN_REACH * bandwidth) / step));
    const cells = Math.ceil((value + GAUSSIAN_REACH * bandwidth) / step) - cell;
    for (let k = 0; k < cells; k++, cell++)
      score += step * square(densityAt(sample, model, bandwidth, (cell + 0.5) * step));
    score -= (2 * sample.counts[i] * densityAt(sample, model, bandwidth, value, i)) / values.length;
  });
  return score;
}

function silverman(values: Float64Array): number {
  const moments = noMoments();
  for (const value of values) observe(moments, value);
  const quartile = (share: number): number => values[Math.ceil(share * values.length) - 1];
  const spread = Math.min(
    Math.sqrt(sampleVariance(moments)),
    (quartile(0.75) - quartile(0.25)) / 1.34 || Infinity,
  );
  return 0.9 * spread * pow(values.length, -0.2);
}

export const boundaryDensity = defineMethod({
  name: "boundary-density",
  summary:
    "The density of uncensored values, without the kernel estimate's bias at their lower bound.",
  data: "A plain sample, `x`.",
  citation: "Pantoja Galicia (2007), Interval censoring and longitudinal survey data, section 2.5",
  example: "{ method: boundary-density, columns: { x: wait } }",
  options: z.strictObject({
    at,
    lowerBound: z.number().default(0).describe("The lower bound of the values."),
    model: choiceOf(MODELS)
      .default("local-linear")
      .describe("`uncorrected` is the plain kernel estimate."),
    bandwidth: z
      .union([z.number().positive(), z.enum(["cross-validation", "silverman"])])
      .default("cross-validation")
      .describe(
        "The kernel's standard deviation, or a rule. Least-squares cross-validation tries from a quarter to 16 times Silverman's.",
      ),
  }),

  read(input, { lowerBound, bandwidth, at: given }) {
    const raw = input.numbers(X);
    input.require(
      X,
      (i) => raw[i] > lowerBound,
      (cell) => `${cell} is not above the lower bound, ${formatValue(lowerBound)}.`,
      "Correct the cell, or lower `lowerBound`.",
    );
    raw.sort();
    if (raw[0] === raw.at(-1))
      input.fail("All the values are the same.", "A density needs some spread.");
    if (bandwidth === "cross-validation" && new Set(raw).size < 0.9 * raw.length)
      input.warn("Many values are tied, which leads cross-validation to too small a bandwidth.");
    const points = given
      ? pointsIn(given, [lowerBound, Infinity])
      : [lowerBound, ...grid(lowerBound, raw.at(-1)!, 100)];
    return { values: raw.map((value) => value - lowerBound), points };
  },

  *analyse({ values, points }, { lowerBound, model, bandwidth: rule }) {
    const reference = silverman(values);
    const candidate = (k: number): number => (reference / 4) * pow(2, k / 2);
    let bandwidth = typeof rule === "number" ? rule : reference;
    if (rule === "cross-validation") {
      bandwidth = yield* replicates(
        CANDIDATES,
        (_, k) => crossValidation(values, model, candidate(k)),
        collect((scores: number[]) =>
          candidate(
            scores.reduce((best, score, k) => (score < scores[best] ? k : best), CANDIDATES - 1),
          ),
        ),
        { blockSize: 1 },
      );
    }
    const curve = yield* once(() => {
      const sample = merged(values, 0);
      return points.map((point) => densityAt(sample, model, bandwidth, point - lowerBound));
    });
    return {
      estimates: [
        { term: "bandwidth", estimate: bandwidth },
        ...points.map((point, k) => ({ term: "density", at: point, estimate: curve[k] })),
      ],
      n: values.length,
    };
  },

  present: (fits) => ({
    headline: perGroup(fits, (fit) => {
      const [[first], [bandwidth]] = [rowsOf(fit, "density"), rowsOf(fit, "bandwidth")];
      return `The density at ${formatValue(first.at)} is an estimated ${formatNumber(first.estimate)}, with a bandwidth of ${formatNumber(bandwidth.estimate)}.`;
    }),
    figures: [
      {
        ...curveFigure("density", curveLayers(fits, "density"), "The estimated density."),
        x: { label: "Value" },
      },
    ],
  }),
});
