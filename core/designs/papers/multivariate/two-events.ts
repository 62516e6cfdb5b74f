import * as z from "zod";
import { clamp, exp, expm1, log1p, pow, square } from "../../../numeric/math.ts";
import { grid, sum } from "../../../numeric/vectors.ts";
import { defineDesign } from "../../design.ts";
import { blankColumns, bracket, sampleSize } from "../../parts.ts";

const RATE = 0.5;

function jointSurvival(association: number, first: number, second: number): number {
  if (association === 0) return exp(-RATE * (first + second));
  return pow(
    exp(association * RATE * first) + expm1(association * RATE * second),
    -1 / association,
  );
}

export const claytonPairs = defineDesign({
  name: "clayton-pairs",
  summary:
    "Two exponential times of rate 0.5, their survival functions joined by Clayton's copula; two visits for each. Columns: left1, right1, left2, right2. `surface_bias` and `surface_mse` are means over the reported points of the joint survival function; `mean_se_association` and `mean_se_tau` are mean standard errors.",
  citation: "Wu and Gao (2011)",
  parameters: z.strictObject({
    n: sampleSize(200),
    association: z
      .number()
      .min(0)
      .max(50)
      .default(1)
      .describe("The copula's parameter; 0 is independence."),
  }),

  generate({ n, association }, random) {
    const [left1, right1, left2, right2] = blankColumns(n);
    const seen = (hazard: number): [number, number] => {
      const visit = random.uniform(0.0201, 3);
      return bracket(hazard / RATE, [visit, visit + random.uniform(0.05, 1.7698)]);
    };
    for (let i = 0; i < n; i++) {
      // Cumulative hazards at the events; the second inverts its law given the first.
      const [first, other] = [random.exponential(), random.exponential()];
      const second =
        association === 0
          ? other
          : log1p(exp(association * first) * expm1((other * association) / (1 + association))) /
            association;
      [left1[i], right1[i]] = seen(first);
      [left2[i], right2[i]] = seen(second);
    }
    return { left1, right1, left2, right2 };
  },

  isNull: ({ association }, { term }) => (term === "independence" ? association === 0 : undefined),

  truth({ association }, { term, at, at2 }) {
    if (at === null) return { association, tau: association / (association + 2) }[term];
    const [first, second] = [at, at2 ?? 0].map((time) => exp(-RATE * time));
    const survival = jointSurvival(association, at, at2 ?? 0);
    return {
      survival,
      cdf: 1 - first - second + survival,
      marginal_survival: first,
      marginal_cdf: 1 - first,
    }[term];
  },

  measures({ association }, estimates): Record<string, number> {
    const errors = estimates
      .filter(({ term, at2 }) => term === "survival" && at2 !== null)
      .map(({ estimate, at, at2 }) => estimate! - jointSurvival(association, at!, at2!));
    const ses = estimates.flatMap(({ term, se }) =>
      se === null ? [] : [[`mean_se_${term}`, se] as const],
    );
    return {
      ...Object.fromEntries(ses),
      surface_bias: sum(errors) / errors.length,
      surface_mse: sum(errors.map(square)) / errors.length,
    };
  },
  options: () => ({ support: [0, 5], at: [1, 2, 3] }),
});

export const bivariateStatus = defineDesign({
  name: "bivariate-status",
  summary:
    "Two times with the density x + y on the unit square, each seen once at a uniform time. Columns: left1, right1, left2, right2.",
  citation: "Groeneboom and Jongbloed (2014)",
  parameters: z.strictObject({ n: sampleSize(1000) }),

  generate({ n }, random) {
    const [left1, right1, left2, right2] = blankColumns(n);
    for (let i = 0; i < n; i++) {
      // An even mixture of the densities 2x and 2y.
      const times = [Math.sqrt(random.uniform()), random.uniform()];
      if (random.bernoulli(0.5)) times.reverse();
      [left1[i], right1[i]] = bracket(times[0], [random.uniform()]);
      [left2[i], right2[i]] = bracket(times[1], [random.uniform()]);
    }
    return { left1, right1, left2, right2 };
  },

  truth(_, { term, at, at2 }) {
    if (at === null) return undefined;
    const [x, y] = [at, at2 ?? 1].map((time) => clamp(time, 0, 1));
    const cdf = (s: number, t: number): number => (s * t * (s + t)) / 2;
    return {
      cdf: cdf(x, y),
      survival: 1 - cdf(x, 1) - cdf(1, y) + cdf(x, y),
      density: x + y,
      marginal_cdf: cdf(x, 1),
      marginal_survival: 1 - cdf(x, 1),
      marginal_density: x + 0.5,
    }[term];
  },
  options: () => ({ support: [0, 1], at: grid(0, 0.75, 3) }),
});
