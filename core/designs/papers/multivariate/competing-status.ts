import * as z from "zod";
import { type Law, exponentialLaw, weibullLaw } from "../../../laws/distributions.ts";
import { grid } from "../../../numeric/vectors.ts";
import { choiceOf } from "../../../options/schema.ts";
import { type Quantity, defineDesign } from "../../design.ts";
import { blankColumns, bracket, sampleSize } from "../../parts.ts";

/** A cause's share of all events, and the law of its times. */
type Cause = [share: number, law: Law];

function sharing(law: Law, shares: number[]): Cause[] {
  return shares.map((share) => [share, law]);
}

/** Draws the status at a visit: 0 for no event yet, else the cause, counted from 1. */
function statusAt(causes: Cause[], time: number, uniform: number): number {
  let failed = 0;
  return causes.findIndex(([share, law]) => uniform < (failed += share * law.cdf(time))) + 1;
}

function incidenceTruth(causes: Cause[], { term, series, at }: Quantity): number | undefined {
  if (at === null) return undefined;
  if (term === "survival")
    return causes.reduce((rest, [share, law]) => rest - share * law.cdf(at), 1);
  const own = causes.at(Number(series) - 1);
  if (series === null || !own) return undefined;
  const [cdf, density] = [own[0] * own[1].cdf(at), own[0] * own[1].density(at)];
  return { cdf, density, hazard: density / (1 - cdf) }[term];
}

const SETTINGS = {
  exponential: {
    causes: sharing(exponentialLaw(0.5), [0.6, 0.4]),
    times: [0.1, 1.57, 3.04, 4.51, 5.98],
  },
  "falling-hazard": {
    causes: sharing(weibullLaw(0.8, 2.38), [0.6, 0.4]),
    times: [0.06, 2.39, 4.72, 7.05, 9.38],
  },
  "rising-hazard": {
    causes: sharing(weibullLaw(1.2, 1.78), [0.6, 0.4]),
    times: [0.15, 1.22, 2.29, 3.36, 4.43],
  },
  "three-causes": {
    causes: sharing(exponentialLaw(1.2), [1 / 2, 1 / 3, 1 / 6]),
    times: [0.04, 0.65, 1.26, 1.87, 2.48],
  },
};
/** Each of ten equally likely draws names one of the five times. */
const RANDOM_VISITS = [0, 1, 1, 2, 3, 3, 3, 4, 4, 4];

export const groupedCauses = defineDesign({
  name: "grouped-causes",
  summary:
    "Competing risks seen once, at one of five times. Columns: time, cause, count. `mean_se_<cause>_<time>` is the mean standard error.",
  citation: "Koley and Dewanji (2016)",
  parameters: z.strictObject({
    n: sampleSize(1500),
    event: choiceOf(SETTINGS)
      .default("exponential")
      .describe(
        "Two causes as 3 : 2 with an exponential or Weibull (shape 0.8 or 1.2) time, or three as 3 : 2 : 1.",
      ),
    schedule: z
      .enum(["fixed", "random"])
      .default("fixed")
      .describe(
        "Equally many subjects at each time, or times drawn with chances 0.1, 0.2, 0.1, 0.3, 0.3.",
      ),
  }),

  generate({ n, event, schedule }, random) {
    const { causes, times } = SETTINGS[event];
    const seen = times.map(() => 0);
    for (let i = 0; i < n; i++)
      seen[schedule === "fixed" ? i % times.length : RANDOM_VISITS[random.integer(10)]]++;
    const columns = { time: [] as number[], cause: [] as number[], count: [] as number[] };
    times.forEach((time, i) => {
      let [subjects, chance] = [seen[i], 1];
      const counts = causes.map(([share, law]) => {
        const count = random.binomial(subjects, (share * law.cdf(time)) / chance);
        subjects -= count;
        chance -= share * law.cdf(time);
        return count;
      });
      [subjects, ...counts].forEach((count, cause) => {
        columns.time.push(time);
        columns.cause.push(cause);
        columns.count.push(count);
      });
    });
    return columns;
  },

  truth: ({ event }, quantity) => incidenceTruth(SETTINGS[event].causes, quantity),
  measures: (_, estimates) =>
    Object.fromEntries(
      estimates.flatMap(({ series, at, se }) =>
        se === null ? [] : [[`mean_se_${series}_${at}`, se]],
      ),
    ),
  reading: () => ({ censoring: "current-status", columns: { weight: "count" } }),
  options: ({ event }) => ({ at: SETTINGS[event].times }),
});

const END = 3;
const CAUSES: Cause[] = [
  [1 / 3, exponentialLaw(1)],
  [2 / 3, exponentialLaw(2)],
];

export const competingStatus = defineDesign({
  name: "competing-status",
  summary:
    "Cause k = 1, 2 has the chance k / 3 and an exponential time of rate k; one visit, uniform on (0, 3). Columns: time, cause.",
  citation: "Groeneboom and Jongbloed (2014)",
  parameters: z.strictObject({ n: sampleSize(1000) }),

  generate({ n }, random) {
    const time = new Float64Array(n).map(() => random.uniform(0, END));
    return { time, cause: time.map((visit) => statusAt(CAUSES, visit, random.uniform())) };
  },

  truth: (_, quantity) => incidenceTruth(CAUSES, quantity),
  reading: () => ({ censoring: "current-status" }),
  options: () => ({ at: grid(0, 2.75, 11) }),
});

export const competingVisits = defineDesign({
  name: "competing-visits",
  summary:
    "The causes of `competing-status`, seen at regular visits up to time 3. Columns: left, right, cause.",
  parameters: z.strictObject({
    n: sampleSize(200),
    visits: z.int().min(1).max(1000).default(6).describe("How many visits each subject has."),
    jitter: z
      .number()
      .min(0)
      .max(0.5)
      .default(0)
      .describe("The share of a gap by which a visit may move."),
  }),

  generate({ n, visits, jitter }, random) {
    const [left, right, cause] = blankColumns(n);
    for (let i = 0; i < n; i++) {
      const own = statusAt(CAUSES, Infinity, random.uniform());
      const times = Array.from(
        { length: visits },
        (_, k) => (END * (k + 1 + jitter * random.uniform(-1, 1))) / visits,
      );
      [left[i], right[i]] = bracket(CAUSES[own - 1][1].quantile(random.uniform()), times);
      cause[i] = right[i] < Infinity ? own : 0;
    }
    return { left, right, cause };
  },

  truth: (_, quantity) => incidenceTruth(CAUSES, quantity),
  options: () => ({ at: [0.5, 1, 2] }),
});
