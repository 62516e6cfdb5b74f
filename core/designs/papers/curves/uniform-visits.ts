import * as z from "zod";
import { exponentialLaw, uniformLaw } from "../../../laws/distributions.ts";
import { square } from "../../../numeric/math.ts";
import { grid } from "../../../numeric/vectors.ts";
import { defineDesign } from "../../design.ts";
import { truthOf } from "../../estimands.ts";
import { blankColumns, bracket, sampleSize } from "../../parts.ts";
import { oneStepCdf } from "../regression/one-step.ts";

/** `gaps` holds the range of the wait for each visit; `end` is the last time that a visit can have. */
const SCHEMES = {
  1: { event: exponentialLaw(1), gaps: [[0, 2]], end: 2 },
  2: {
    event: uniformLaw(0, 10),
    gaps: [
      [0, 6],
      [1, 4],
    ],
    end: 10,
  },
};

export const uniformVisits = defineDesign({
  name: "uniform-visits",
  summary:
    "One sample, seen once (case 1) or at two separated visits (case 2), at uniform times. Columns: left, right. Where `npmle` reports its curve at one time, the one-step estimator is computed there too: one step of the iterative convex minorant algorithm from the true law. `one_step_mse` is its mean squared error, and `one_step_distance` its mean squared distance from the NPMLE.",
  citation: "Made for theorems 2.1 and 2.2 of Huang and Wellner (1997)",
  parameters: z.strictObject({
    n: sampleSize(500),
    visits: z
      .literal([1, 2])
      .default(2)
      .describe(
        "1: standard exponential events, and a visit uniform on (0, 2). 2: events uniform on (0, 10), a visit uniform on (0, 6), and another 1 to 4 later.",
      ),
  }),

  generate({ n, visits }, random) {
    const { event, gaps } = SCHEMES[visits];
    const [left, right] = blankColumns(n);
    for (let i = 0; i < n; i++) {
      let time = 0;
      const times = gaps.map(([shortest, longest]) => (time += random.uniform(shortest, longest)));
      [left[i], right[i]] = bracket(event.quantile(random.uniform()), times);
    }
    return { left, right };
  },

  truth: ({ visits }, ...row) => truthOf(SCHEMES[visits].event, ...row),
  options: ({ visits }) => ({
    support: [0, SCHEMES[visits].end],
    at: grid(0, SCHEMES[visits].end, 4).slice(0, -1),
  }),

  measures({ visits }, estimates, { estimands }, data): Record<string, number> {
    const points = estimates.filter(({ term }) => term === "cdf" || term === "survival");
    if (!estimands.npmle || points.length !== 1) return {};
    const [{ term, at, estimate }] = points;
    const [left, right] = ["left", "right"].map((name) => data.column(name) as Float64Array);
    const { cdf } = SCHEMES[visits].event;
    const oneStep = oneStepCdf({ left, right }, cdf)(at!);
    const npmle = term === "cdf" ? estimate! : 1 - estimate!;
    return { one_step_mse: square(oneStep - cdf(at!)), one_step_distance: square(oneStep - npmle) };
  },
});
