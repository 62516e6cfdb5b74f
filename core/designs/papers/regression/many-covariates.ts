// The six scenarios of Cho, Jewell and Kosorok (2022, Table 1), with the conventions of the authors' scripts.
import * as z from "zod";
import { exp, log, sin, square } from "../../../numeric/math.ts";
import { chiSquareUpperTail, normalCdf } from "../../../numeric/probability/distributions.ts";
import { Random } from "../../../numeric/probability/random.ts";
import { grid, sum, tabulate } from "../../../numeric/vectors.ts";
import { choiceOf } from "../../../options/schema.ts";
import { defineDesign } from "../../design.ts";
import { blankColumns, bracket, sampleSize } from "../../parts.ts";

const END = 5;
const TIMES = 50;

interface Setting {
  covariates(random: Random): Float64Array;
  location(x: Float64Array): number;
  event(location: number, random: Random): number;
  survival(location: number, time: number): number;
  visit(random: Random, subject: { location: number; event: number; meanLocation: number }): number;
}

function autoregressive(size: number, correlation: number): Setting["covariates"] {
  return (random) => {
    let value = random.normal();
    return tabulate(
      size,
      () => (value = random.normal(correlation * value, Math.sqrt(1 - square(correlation)))),
    );
  };
}

const lognormal = (mean: number, random: Random): number => mean * exp(random.normal(-0.5));

const exponential: Pick<Setting, "event" | "survival"> = {
  event: (mean, random) => mean * random.exponential(),
  survival: (mean, time) => exp(-time / mean),
};

const linear: Setting = {
  ...exponential,
  covariates: autoregressive(25, 0.9),
  location: (x) => exp(0.1 * sum(x.subarray(10, 20)) - 0.1),
  visit: (random, { meanLocation }) => meanLocation * random.exponential(),
};

const SETTINGS = {
  linear,
  nonlinear: {
    ...exponential,
    covariates: (random) => tabulate(10, () => random.uniform()),
    location: (x) => sin(Math.PI * x[0]) + 2 * Math.abs(x[1] - 0.5) + x[2] * square(x[2]),
    visit: (random) => random.uniform(0, END),
  },
  "non-proportional": {
    covariates: autoregressive(25, 0.75),
    location: (x) => 0.5 + 0.3 * Math.abs(sum(x.subarray(10, 15))),
    event: (shape, random) => random.gamma(shape, 2),
    survival: (shape, time) => chiSquareUpperTail(time, 2 * shape),
    visit: (random) => random.uniform(0, 1.5 * END),
  },
  "dependent-visits": {
    covariates: autoregressive(25, 0.2),
    location: (x) => 0.3 * (Math.abs(sum(x.subarray(0, 5))) + Math.abs(sum(x.subarray(20)))),
    event: lognormal,
    survival: (mean, time) => normalCdf(log(mean / time) - 0.5),
    visit: (random, { location }) => lognormal(0.8 * location, random),
  },
  "informative-visits": {
    ...exponential,
    covariates: autoregressive(10, 0.75),
    location: (x) => 2 / (1 + exp(-sum(x.subarray(0, 3)))),
    visit: (random, { event }) => lognormal(event, random),
  },
  "non-smooth": {
    ...linear,
    event(mean, random) {
      const time = mean * random.exponential();
      return random.bernoulli(0.5) ? Math.ceil(2 * time) / 2 : time;
    },
    survival: (mean, time) => (exp(-time / mean) + exp(-Math.floor(2 * time) / 2 / mean)) / 2,
  },
} satisfies Record<string, Setting>;

const parameters = z.strictObject({
  n: sampleSize(300),
  setting: choiceOf(SETTINGS)
    .default("linear")
    .describe("In the order of the paper's scenarios 1 to 6."),
  visits: z
    .int()
    .min(1)
    .max(100)
    .default(1)
    .describe("Independent visits a subject; those after time 5 are dropped."),
  testRows: z
    .int()
    .min(1)
    .max(100)
    .default(50)
    .describe("Fresh subjects to predict for, the same in every replicate."),
});

function testSet({ setting, testRows }: z.output<typeof parameters>): Float64Array[] {
  const random = Random.fromSeed(1).split("test rows");
  return Array.from({ length: testRows }, () => SETTINGS[setting].covariates(random));
}

const named = <Value>(values: Value[]): Record<string, Value> =>
  Object.fromEntries(values.map((value, j) => [`x${j + 1}`, value]));

function targetsOf(chosen: z.output<typeof parameters>): Record<string, unknown> {
  const profiles = testSet(chosen).map((x) => named([...x]));
  return {
    covariates: Object.keys(profiles[0]),
    profiles,
    support: [0, END],
    at: grid(0, END, TIMES),
  };
}

export const manyCovariates = defineDesign({
  name: "many-covariates",
  summary:
    "Event times that depend on a few of 10 or 25 covariates, for judging predictions. Columns: left, right, x1, x2, …. Measures: the integrated and the largest absolute error of the predicted curves on (0, 5), and the variance of the subjects' mean parameter.",
  citation: "Cho, Jewell and Kosorok (2022), Interval censored recursive forests",
  parameters,

  generate({ n, setting, visits }, random) {
    const law: Setting = SETTINGS[setting];
    const rows = Array.from({ length: n }, () => law.covariates(random));
    const locations = rows.map(law.location);
    const meanLocation = sum(locations) / n;
    const [left, right] = blankColumns(n);
    locations.forEach((location, i) => {
      const event = law.event(location, random);
      const times = tabulate(visits, () => law.visit(random, { location, event, meanLocation }));
      [left[i], right[i]] = bracket(
        event,
        times.filter((time) => time <= END),
      );
    });
    return { left, right, ...named(Array.from(rows[0], (_, j) => tabulate(n, (i) => rows[i][j]))) };
  },

  truth: () => undefined,

  options: targetsOf,

  measures(chosen, estimates, estimator, data): Record<string, number> {
    const law: Setting = SETTINGS[chosen.setting];
    const columns = data.names.slice(2).map((name) => data.column(name));
    const locations = tabulate(data.rowCount, (i) =>
      law.location(tabulate(columns.length, (j) => Number(columns[j][i]))),
    );
    const mean = sum(locations) / locations.length;
    const spread = {
      location_variance: sum(locations.map((each) => square(each - mean))) / (locations.length - 1),
    };

    const subjects = testSet(chosen).map(law.location);
    const rows = estimates.filter(
      ({ term, at2 }) => (term === "survival" || term === "cdf") && at2 === null,
    );
    const { profiles, at: times } = targetsOf(chosen);
    if (
      JSON.stringify([estimator.profiles, estimator.at]) !== JSON.stringify([profiles, times]) ||
      rows.length !== subjects.length * TIMES
    )
      return spread;
    let [integrated, largest] = [0, 0];
    subjects.forEach((location, i) => {
      const errors = rows.slice(i * TIMES, (i + 1) * TIMES).map(({ term, at, estimate }) => {
        const truth = law.survival(location, at!);
        return Math.abs((estimate ?? NaN) - (term === "cdf" ? 1 - truth : truth));
      });
      integrated += (END / TIMES) * (sum(errors) - errors.at(-1)! / 2);
      largest += Math.max(...errors);
    });
    return {
      ...spread,
      integrated_error: integrated / subjects.length,
      largest_error: largest / subjects.length,
    };
  },
});
