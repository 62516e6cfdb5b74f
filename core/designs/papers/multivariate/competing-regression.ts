import * as z from "zod";
import { exp, expm1, log1p } from "../../../numeric/math.ts";
import { dot } from "../../../numeric/vectors.ts";
import { defineDesign } from "../../design.ts";
import { blankColumns, bracket, sampleSize } from "../../parts.ts";

const COVARIATES = ["z1", "z2", "z3"];
const VISITS = [1, 2, 3, 4, 5];
/** The baseline cumulative hazard is ceiling (1 - exp(-rate t)), so many subjects never have an event. */
const CAUSES = [
  { coefficients: [0.15, -0.1, -0.2], ceiling: 0.6, rate: 0.25 },
  { coefficients: [0.39, -0.08, -0.13], ceiling: 0.35, rate: 0.5 },
];

export const competingRegression = defineDesign({
  name: "competing-regression",
  summary:
    "Two causes that follow the Fine-Gray model, seen at five visits near 1 to 5. Columns: left, right, cause, lastVisit, z1, z2, z3.",
  citation: "Li (2016)",
  parameters: z.strictObject({ n: sampleSize(450) }),

  generate({ n }, random) {
    const [left, right, cause, lastVisit, z1, z2, z3] = blankColumns(n);
    for (let i = 0; i < n; i++) {
      z1[i] = Number(random.bernoulli(0.5));
      z2[i] = random.uniform(0, 5);
      z3[i] = Math.min(random.gamma(3), 5);
      let [share, time] = [random.uniform(), Infinity];
      const code = CAUSES.findIndex(({ coefficients, ceiling, rate }) => {
        const most = ceiling * exp(dot(coefficients, [z1[i], z2[i], z3[i]]));
        if (share < -expm1(-most)) time = -log1p(log1p(-share) / most) / rate;
        share += expm1(-most);
        return time < Infinity;
      });
      const visits = VISITS.map((visit) => random.uniform(visit - 0.2, visit + 0.2));
      [left[i], right[i]] = bracket(time, visits);
      cause[i] = right[i] < Infinity ? code + 1 : 0;
      lastVisit[i] = visits.at(-1)!;
    }
    return { left, right, cause, lastVisit, z1, z2, z3 };
  },

  truth(_, { term, series, at }) {
    const own = CAUSES.find((_, code) => series === String(code + 1));
    if (own && term === "baseline_cumulative_hazard" && at !== null)
      return -own.ceiling * expm1(-own.rate * at);
    return own?.coefficients[COVARIATES.indexOf(term)];
  },
  options: () => ({ covariates: COVARIATES, support: [0.8, 5.2], at: VISITS }),
});
