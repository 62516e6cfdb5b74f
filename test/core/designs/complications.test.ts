// The generator against the design's own truths, which come from integrals and not from draws.
import { expect, test } from "vitest";
import { cohort } from "../../../core/designs/cohort/index.ts";
import { fit, simulate } from "../../../core/library.ts";
import { expectClose } from "../../support/results.ts";
import { estimatorOf, generated } from "../../support/samples.ts";

const mean = (rows, value, weight = () => 1) =>
  rows.reduce((total, row) => total + weight(row) * value(row), 0) /
  rows.reduce((total, row) => total + weight(row), 0);
const truth = (parameters, quantity, entry = {}) =>
  cohort.truth(
    cohort.parameters.parse(parameters),
    { group: null, series: null, at: null, ...quantity },
    estimatorOf({ method: "npmle", ...entry }),
  );
const cdf = (parameters, at, entry) => truth(parameters, { term: "cdf", at }, entry);

const age = { law: "normal", mean: 60, sd: 10, effect: 0.05 };
const plain = { n: 10_000, event: { law: "weibull", shape: 1.5 }, ratio: 0.5, covariates: { age } };
const once = { ...plain, visits: { times: [12] } };
const isFound = (row) => row.right < Infinity;

test.each([
  { cured: 0.4, covariates: { age: { ...age, incidence: 0.1 } } },
  { clusters: { size: 2, variance: 2 } },
  { clusters: { size: 2, frailty: "lognormal", variance: 2 }, cured: 0.2 },
  { ratio: { pieces: [3, 8], ratios: [3, 1, 0.2] } },
])("%j: the share of events is the true one, and not the plain cohort's", (more) => {
  const expected = cdf({ ...once, ...more }, 12);
  expectClose(mean(generated("cohort", { ...once, ...more }), isFound), expected, 0.015);
  expect(Math.abs(expected - cdf(once, 12))).toBeGreaterThan(0.03);
});

test("closed forms: a gamma frailty, a delayed effect, a cured share, and a condition", () => {
  const event = { median: Math.LN2 };
  expectClose(cdf({ event, clusters: { variance: 1 } }, 3), 0.75, 1e-12);
  const delayed = { event, ratio: { pieces: [1], ratios: [1, 0.5] } };
  const row = { group: "treated", term: "survival", at: 3 };
  expectClose(truth(delayed, row), Math.exp(-2), 1e-12);
  expectClose(truth(delayed, row, { given: 2 }), Math.exp(-0.5), 1e-12);
  expectClose(truth({ event }, { term: "rmst", at: 2 }), 1 - Math.exp(-2), 1e-10);
  const quantile = (at) => truth({ event, cured: 0.5 }, { term: "quantile", at });
  expectClose(quantile(0.25), Math.LN2, 1e-9);
  expect(quantile(0.75)).toBeUndefined();
});

test.each([{ survey: { size: 2, correlation: 0.6 } }, { survey: {}, clusters: { size: 2 } }])(
  "%j: only the weighted sample is like the population",
  (more) => {
    const rows = generated("cohort", { ...once, ...more });
    const expected = cdf({ ...once, ...more }, 12);
    expectClose(
      mean(rows, isFound, (row) => row.weight),
      expected,
      0.02,
    );
    expect(mean(rows, isFound)).toBeGreaterThan(expected + 0.05);
  },
);

test("late entrants follow the law given no event before, and truncated ones that given an event", () => {
  const late = generated("cohort", { ...once, entry: { between: [10, 10] } });
  expect(late).toHaveLength(10_000);
  expectClose(mean(late, isFound), cdf(once, 22, { given: 10 }), 0.015);
  const early = generated("cohort", { ...once, truncation: { between: [20, 20] } });
  expect(early.every(isFound)).toBe(true);
  expectClose(
    mean(early, (row) => row.right === 12),
    cdf(once, 12) / cdf(once, 20),
    0.015,
  );
});

test("an imperfect test is positive as often as its accuracy says, also after a positive", () => {
  const errors = { sensitivity: 0.8, specificity: 0.9 };
  const positive = (at) => 0.8 * cdf(plain, at) + 0.1 * (1 - cdf(plain, at));
  const single = generated("cohort", { ...plain, ...errors, visits: { once: [12, 12] } });
  expectClose(
    mean(single, (row) => row.status),
    positive(12),
    0.015,
  );
  const log = generated("cohort", { ...plain, ...errors, visits: { times: [12, 30] } });
  const last = log.filter((row) => row.time === 30);
  expect(last).toHaveLength(10_000);
  expectClose(
    mean(last, (row) => row.status),
    positive(30),
    0.015,
  );
});

test("a changing covariate acts from its row to the next", () => {
  const covariates = { x: { law: "binary", ratio: 3, changes: 0.5 } };
  const log = generated("cohort", { n: 5000, covariates, visits: { every: 6 } });
  const steps = log.slice(1).flatMap((row, i) => (row.id === log[i].id ? [[log[i], row]] : []));
  for (const x of [0, 1]) {
    const own = steps.filter(([before]) => before.x === x);
    const row = { term: "cdf", at: 6, series: `x=${x}` };
    const expected = truth({ covariates }, row, { method: "cox", covariates: ["x"] });
    expectClose(expected, 1 - 0.5 ** (0.5 * 3 ** (x - 0.5)), 1e-12);
    expectClose(
      mean(own, ([, after]) => after.status),
      expected,
      0.02,
    );
  }
  expectClose(
    mean(steps, ([before, after]) => before.x !== after.x),
    0.25,
    0.02,
  );
  expect(cdf({ covariates }, 6)).toBeUndefined();
});

test("both logs of illness and death have the true transition probabilities", () => {
  const death = { rate: 0.02, afterEvent: 0.1 };
  const parameters = { ...once, death, covariates: { age: { ...age, mortality: 0.04 } } };
  const expected = ["1>1", "1>2", "1>3"].map((series) =>
    truth(parameters, { term: "probability", series, at: 12 }),
  );
  const states = generated("cohort", { ...parameters, death: { ...death, states: true } });
  const shares = [1, 2, 3].map(
    (state) => states.filter((row) => row.time > 0 && row.state === state).length / 10_000,
  );
  expectClose(shares, expected, 0.015);
  const starts = generated("cohort", parameters).filter((row) => row.time === 0);
  expectClose(
    mean(starts, (row) => row.death <= 12),
    expected[2],
    0.015,
  );
  expectClose(
    mean(starts, (row) => row.alive === 12),
    1 - expected[2],
    0.015,
  );
  expectClose(cdf(parameters, 12, { reading: { deaths: "event" } }), 1 - expected[0], 1e-12);
});

test("a coefficient has a truth only in a model that has the complication", () => {
  const covariates = { age: { ...age, incidence: 0.1, mortality: 0.02 } };
  const all = { covariates, cured: 0.2, clusters: {}, death: { rate: 0.01 } };
  const whole = {
    method: "parametric",
    model: "ph",
    covariates: ["age"],
    cure: ["age"],
    frailty: "gamma",
  };
  const rows = [
    { term: "age" },
    { term: "frailty_variance" },
    { term: "age", series: "incidence" },
    { term: "intercept", series: "incidence" },
    { term: "hazard_ratio", series: "2>3, age" },
  ];
  expectClose(
    rows.map((row) => truth(all, row, whole)),
    [0.05, 0.5, 0.1, Math.log(4) - 6, Math.exp(0.02)],
    1e-12,
  );
  for (const without of [{ cure: undefined }, { frailty: undefined }])
    expect(truth(all, rows[0], { ...whole, ...without })).toBeUndefined();
});

test("standardised curves, subgroups and cure fractions have the truths of their plain twins", () => {
  const parameters = { ...plain, covariates: { age, male: { law: "binary", effect: 1 } } };
  const cox = { method: "cox", covariates: ["group", "age"] };
  const survival = (group) => truth(parameters, { term: "survival", group, at: 9 });
  const standardised = [
    { term: "survival", series: "group=treated", at: 9 },
    { term: "survival_difference", series: "treated vs control", at: 9 },
  ].map((row) => truth(parameters, row, { ...cox, standardise: "group" }));
  expectClose(
    standardised,
    [survival("treated"), survival("treated") - survival("control")],
    1e-12,
  );
  const within = { term: "group=treated", series: "male=1" };
  expectClose(truth(parameters, within, { ...cox, subgroups: ["male"] }), Math.log(0.5), 1e-12);
  expectClose(truth({ ...plain, cured: 0.3 }, { term: "cure_fraction" }), 0.3, 1e-12);
});

test("under the null hypothesis of a margin, a difference is that margin", () => {
  const row = { group: null, term: "survival_difference", series: "treated vs control", at: 12 };
  const estimator = { ...estimatorOf({ method: "npmle" }), margin: -0.1 };
  const given = cohort.parameters.parse({});
  const changed = cohort.underNull(given, row, estimator);
  expectClose(changed.arms[1].effect, Math.log(Math.log(0.4) / Math.log(0.5)), 1e-9);
  expect([given, changed].map((each) => cohort.isNull(each, row, estimator))).toEqual([
    false,
    true,
  ]);
});

test("a method that passes over the truncation says so", () => {
  const parameters = { truncation: { between: [10, 40] } };
  const { warnings } = simulate({ design: "cohort", parameters, replicates: 1, methods: ["aft"] });
  expect(warnings.join()).toContain('takes no account of the column "truncation"');
});

test("a regression with delayed entry finds the truth of its coefficients and profiles", () => {
  const parameters = { ...plain, n: 3000, entry: { between: [0, 10] } };
  const profiles = [{ group: "treated", age: 70 }];
  const options = { model: "ph", covariates: ["group", "age"], profiles, at: 12 };
  const data = generated("cohort", parameters);
  const { estimates } = fit("parametric", data, { ...options, columns: { entry: "entry" } });
  const known = estimates
    .map((row) => ({ ...row, truth: truth(parameters, row, { method: "parametric", ...options }) }))
    .filter((row) => row.truth !== undefined && row.se !== null);
  expect(known.map(({ term }) => term)).toEqual(expect.arrayContaining(["age", "cdf", "quantile"]));
  for (const row of known) expectClose(row.estimate, row.truth, 3.5 * row.se);
});

test.each([
  { death: { rate: 0.01 } },
  { entry: { between: [0, 5] }, clusters: {} },
  { cured: 0.3, accrual: 6, analysis: { time: 20 } },
])("cox runs on %j with no further word", (parameters) => {
  const { performance } = simulate({
    design: "cohort",
    parameters,
    replicates: 2,
    methods: ["cox"],
  });
  expect(performance.find(({ measure }) => measure === "coverage").failed).toBe(0);
});

test.each([
  [{ model: "aft", clusters: {} }, "use model: ph"],
  [{ truncation: { between: [5, 9] }, cured: 0.2 }, "Under `truncation`"],
  [{ accrual: 12 }, "give `analysis`"],
  [{ n: 50, survey: {} }, "needs three units"],
  [{ control: "placebo" }, "names no arm"],
  [{ entry: { between: [900, 999] } }, "Fewer than 1 in 1000"],
])("%j is refused", (parameters, message) => {
  expect(() => generated("cohort", parameters)).toThrow(message);
});
