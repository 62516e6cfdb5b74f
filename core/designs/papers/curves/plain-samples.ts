// Exactly observed samples, for the shape-constrained methods.
import * as z from "zod";
import { type Law, exponentialLaw, truncatedLaw, uniformLaw } from "../../../laws/distributions.ts";
import { exp, expm1, square } from "../../../numeric/math.ts";
import { findRoot } from "../../../numeric/optimise/roots.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { grid, tabulate } from "../../../numeric/vectors.ts";
import { choiceOf } from "../../../options/schema.ts";
import { defineDesign } from "../../design.ts";
import { truthOf } from "../../estimands.ts";
import { sampleSize } from "../../parts.ts";

const CITATION = "Groeneboom and Jongbloed (2014)";

function cubicLaw(curvature: number): Law {
  const hazard = (t: number): number =>
    0.5 + 2.5 * t * (t * t - 2.25 * t + 1.6875) + curvature * t * t;
  const cumulative = (t: number): number =>
    t * (0.5 + t * (2.109375 + t * (curvature / 3 - 1.875 + 0.625 * t)));
  const cdf = (t: number): number => -expm1(-cumulative(Math.max(0, t)));
  return {
    cdf,
    density: (t) => (t < 0 ? 0 : hazard(t) * exp(-cumulative(t))),
    quantile: (probability) => findRoot((t) => cdf(t) - probability, 0, 6)!,
  };
}

export const cubicHazard = defineDesign({
  name: "cubic-hazard",
  summary:
    "Exact times with hazard 1/2 + (5/2)((x - 3/4)^3 + (3/4)^3) + curvature x^2. Columns: x.",
  citation: CITATION,
  parameters: z.strictObject({
    n: sampleSize(50),
    curvature: z
      .number()
      .min(-1.14)
      .max(100)
      .default(0)
      .describe("The hazard increases if this is 0 or more."),
    supportQuantile: z
      .number()
      .gt(0)
      .lt(1)
      .default(0.95)
      .describe("The true quantile at which the methods' `support` ends."),
  }),

  generate({ n, curvature }, random) {
    const law = cubicLaw(curvature);
    return { x: tabulate(n, () => law.quantile(random.uniform())) };
  },

  truth: ({ curvature }, ...row) => truthOf(cubicLaw(curvature), ...row),
  isNull: ({ curvature }, { series }) => curvature >= 0 && series !== "proschan-pyke",
  options({ curvature, supportQuantile }) {
    const end = cubicLaw(curvature).quantile(supportQuantile);
    return { support: [0, end], at: grid(0, end, 20) };
  },
});

const END = 3;
const decayLaw = (rate: number): Law =>
  rate === 0 ? uniformLaw(0, END) : truncatedLaw(exponentialLaw(rate), END);

export const decreasingDensities = defineDesign({
  name: "decreasing-densities",
  summary: "Groups of exact values, each exponential and truncated to (0, 3). Columns: x, group.",
  citation: CITATION,
  parameters: z.strictObject({
    n: sampleSize(100, "Subjects in each group."),
    groups: z.int().min(1).max(100).default(3).describe("How many groups."),
    rate: z.number().min(0).default(1).describe("Of the exponential; 0 gives the uniform."),
    lastRate: z.number().min(0).optional().describe("The rate in the last group, if not `rate`."),
  }),

  generate({ n, groups, rate, lastRate = rate }, random) {
    const [usual, last] = [decayLaw(rate), decayLaw(lastRate)];
    const group = tabulate(n * groups, (i) => 1 + Math.floor(i / n));
    return {
      x: group.map((own) => (own === groups ? last : usual).quantile(random.uniform())),
      group,
    };
  },

  truth({ groups, rate, lastRate = rate }, quantity, { model, given }) {
    if (quantity.group === null && lastRate !== rate && groups > 1) return undefined;
    const law = decayLaw(Number(quantity.group ?? groups) === groups ? lastRate : rate);
    if (model !== "current-durations" || quantity.at === null)
      return truthOf(law, quantity, { given });
    return law.density(quantity.at) / law.density(0);
  },
  isNull: ({ rate, lastRate = rate }) => rate === lastRate,
  options: () => ({ support: [0, END], at: grid(0, END, 30) }),
});

export const noisyParabola = defineDesign({
  name: "noisy-parabola",
  summary: "A response with mean x^2 and normal errors, at x uniform on (0, 1). Columns: x, y.",
  parameters: z.strictObject({
    n: sampleSize(100),
    sd: z.number().min(0).default(0.1).describe("Of the errors."),
  }),

  generate({ n, sd }, random) {
    const x = tabulate(n, () => random.uniform());
    return { x, y: x.map((value) => random.normal(square(value), sd)) };
  },

  truth: (_, { term, at }) => (term === "mean" && at !== null ? square(at) : undefined),
  options: () => ({ at: grid(0, 0.9, 9) }),
});

const VIEWS = {
  "exponential-noise": (random) => random.uniform() + random.exponential(),
  "normal-noise": (random) => random.uniform() + random.normal(),
  // A plane hits a sphere with a chance in proportion to its radius, at a uniform height.
  section: (random) => random.beta(1.5, 1) * (1 - square(random.uniform())),
  maximum: (random) => Math.max(random.uniform(), random.uniform()),
} satisfies Record<string, (random: Random) => number>;

export const indirectSample = defineDesign({
  name: "indirect-sample",
  summary: "Values uniform on (0, 1) that are seen only indirectly. Columns: x.",
  citation: CITATION,
  parameters: z.strictObject({
    n: sampleSize(500),
    view: choiceOf(VIEWS)
      .default("exponential-noise")
      .describe(
        "With noise of scale 1 added, as the squared radius of a sphere's `section`, or as the `maximum` with another uniform.",
      ),
  }),

  generate: ({ n, view }, random) => ({ x: tabulate(n, () => VIEWS[view](random)) }),
  truth: (_, ...row) => truthOf(uniformLaw(0, 1), ...row),
  options: () => ({ at: grid(0, 0.9, 9) }),
});
