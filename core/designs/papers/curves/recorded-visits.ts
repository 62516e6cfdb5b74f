import * as z from "zod";
import { type Law, logNormalLaw, weibullLaw } from "../../../laws/distributions.ts";
import { clamp, pow, square } from "../../../numeric/math.ts";
import { findRoot } from "../../../numeric/optimise/roots.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { finiteRange, grid, sum } from "../../../numeric/vectors.ts";
import { choiceOf } from "../../../options/schema.ts";
import { defineDesign } from "../../design.ts";
import { truthOf } from "../../estimands.ts";
import { blankColumns, bracket, sampleSize } from "../../parts.ts";

const END = 4;

/** The law of `time(B)` for B of law Beta(2, 5); `share` is the inverse of the rising function `time`. */
function ofBeta(
  time: (share: number) => number,
  share: (time: number) => number,
  slope: (time: number) => number,
): Law {
  const cdf = (u: number): number => 1 - pow(1 - u, 5) * (1 + 5 * u);
  const inside = (at: number): number => clamp(share(at), 0, 1);
  return {
    cdf: (at) => cdf(inside(at)),
    density: (at) => 30 * inside(at) * pow(1 - inside(at), 4) * slope(at),
    quantile: (probability) => time(findRoot((u) => cdf(u) - probability, 0, 1)!),
  };
}

/** The law of the reciprocal of a positive time. */
function reciprocal(law: Law): Law {
  return {
    cdf: (time) => (time > 0 ? 1 - law.cdf(1 / time) : 0),
    density: (time) => (time > 0 ? law.density(1 / time) / square(time) : 0),
    quantile: (probability) => 1 / law.quantile(1 - probability),
  };
}

const EVENTS = {
  lognormal: logNormalLaw(0, 1),
  weibull: weibullLaw(0.5, 2),
  betaprime: reciprocal(
    ofBeta(
      (u) => u / (1 - u),
      (time) => time / (1 + time),
      (time) => 1 / square(1 + time),
    ),
  ),
  beta: ofBeta(
    (u) => 6 * u,
    (time) => time / 6,
    () => 1 / 6,
  ),
};

const SCHEDULES = {
  late: (random) => [random.uniform(0, 2.5), random.uniform(3, END)],
  following(random) {
    const first = random.uniform(0, 1);
    return [first, first + random.uniform(0, 3)];
  },
  close(random) {
    for (;;) {
      const first = random.uniform(0, END);
      const second = first + random.uniform(0, 0.1);
      if (second <= END) return [first, second];
    }
  },
  apart: (random) => [random.uniform(0, 1), random.uniform(2, END)],
} satisfies Record<string, (random: Random) => [number, number]>;

export const recordedVisits = defineDesign({
  name: "recorded-visits",
  summary:
    "Two recorded visits on (0, 4). Columns: visit1, visit2, left, right, and the uncensored time in latent. The measure grid_mse is a curve's mean squared error from the first visit to the last at which someone was event-free.",
  citation: "Bouaziz, Brunel and Comte (2019)",
  parameters: z.strictObject({
    n: sampleSize(300),
    event: choiceOf(EVENTS)
      .default("lognormal")
      .describe(
        "Standard lognormal; Weibull with shape 0.5 and scale 2; beta prime (5, 2); or 6 times Beta(2, 5).",
      ),
    schedule: choiceOf(SCHEDULES)
      .default("following")
      .describe(
        "Uniform visits. `late`: (0, 2.5) and (3, 4). `following`: (0, 1), and up to 3 later. `close`: at most 0.1 apart. `apart`: (0, 1) and (2, 4).",
      ),
  }),

  generate({ n, event, schedule }, random) {
    const [visit1, visit2, left, right, latent] = blankColumns(n);
    for (let i = 0; i < n; i++) {
      latent[i] = EVENTS[event].quantile(random.uniform());
      [visit1[i], visit2[i]] = SCHEDULES[schedule](random);
      [left[i], right[i]] = bracket(latent[i], [visit1[i], visit2[i]]);
    }
    return { visit1, visit2, left, right, latent };
  },

  truth: ({ event }, ...row) => truthOf(EVENTS[event], ...row),
  options: () => ({ at: grid(0, END, 100) }),

  measures({ event }, estimates, _, data) {
    const [first, second, right] = ["visit1", "visit2", "right"].map(
      (name) => data.column(name) as Float64Array,
    );
    const [from, to] = [
      finiteRange(first)[0],
      finiteRange(second.filter((__, i) => right[i] === Infinity))[1],
    ];
    const errors = estimates
      .filter(({ term, at }) => (term === "cdf" || term === "survival") && at! >= from && at! <= to)
      .map((row) => square((row.estimate ?? NaN) - truthOf(EVENTS[event], row)!));
    return { grid_mse: sum(errors) / errors.length };
  },
});
