// The defaults on data like a real survey or clinic. Their levels are measured in calibration/.
import { expect, test } from "vitest";
import { fit, simulate } from "../../../core/library.ts";
import { columnOf, expectClose, rowsOf } from "../../support/results.ts";
import { generated } from "../../support/samples.ts";
import { describeShared, sharedData } from "../../support/shared.ts";

const steep = { event: { law: "exponential", median: 5 }, visits: { once: [1, 70] } };
const coverageOf = (study) =>
  simulate({ design: "cohort", ...study })
    .performance.filter(({ measure }) => measure === "coverage")
    .map(({ value }) => value);

test("smle covers a steep curve, where the bandwidth of the whole range does not", () => {
  const options = { method: "smle", at: 5, replicates: 40 };
  const [adaptive, former] = coverageOf({
    parameters: { ...steep, n: 400 },
    replicates: 60,
    methods: [options, { ...options, label: "former", bandwidth: "undersmoothed" }],
  });
  expect(adaptive).toBeGreaterThan(0.88);
  expect(former).toBeLessThan(0.5);
});

test("smle warns of these data only, and its curve never falls", () => {
  const data = generated("cohort", { ...steep, n: 400 });
  const result = fit("smle", data, { replicates: 200 });
  const curve = columnOf(result, "cdf");
  expect(result.warnings).toEqual([]);
  expect(curve.every((value, i) => i === 0 || value >= curve[i - 1] - 1e-12)).toBe(true);
  const former = fit("smle", data, { bandwidth: "rule-of-thumb", interval: "none" });
  expect(former.warnings.join()).toMatch(/flattened/);
});

test("smle does not lag on a grid: uniform times give a straight line", () => {
  const left = Array.from({ length: 12 }, (_, i) => 3 * i);
  const data = { left, right: left.map((time) => time + 3), weight: left.map(() => 30) };
  const options = { at: [4.5, 9, 20], interval: "none", columns: { weight: "weight" } };
  expectClose(columnOf(fit("smle", data, options), "cdf"), [4.5 / 36, 9 / 36, 20 / 36], 1e-3);
});

test("npmle covers at the edges of a round of visits, where the thesis's limits do not", () => {
  const options = { method: "npmle", at: 25, quantiles: [] };
  const event = { law: "weibull", median: 42, shape: 1.5 };
  const [mended, former] = coverageOf({
    parameters: { n: 200, event, visits: { every: 12, jitter: 1 }, followUp: 48 },
    replicates: 80,
    methods: [options, { ...options, label: "former", interval: "profile" }],
  });
  expect(mended).toBeGreaterThan(0.88);
  expect(former).toBeLessThan(0.85);
});

test.each([
  ["normal", { every: 3 }],
  ["wsr-normal", { once: [0, 24] }],
])("logrank takes the route %s from the visits", (inference, visits) => {
  const arms = [
    { name: "a", visits: { every: 3 } },
    { name: "b", visits, share: 4 },
  ];
  const data = generated("cohort", { n: 200, followUp: 24, arms });
  expect(fit("logrank", data).estimates).toEqual(fit("logrank", data, { inference }).estimates);
});

test("competing risks on a full grid have the binomial limits of Agresti and Coull", () => {
  const data = generated("competing-visits", { n: 200, visits: 3 });
  const rows = rowsOf(fit("competing-risks", data, { at: [1, 2] }), "cdf");
  expect(rows).toHaveLength(4);
  const z = 1.959964;
  for (const { estimate, lower, upper } of rows) {
    const centre = (200 * estimate + z ** 2 / 2) / (200 + z ** 2);
    const margin = z * Math.sqrt((centre * (1 - centre)) / (200 + z ** 2));
    expectClose([lower, upper], [centre - margin, centre + margin], 1e-4);
  }
});

describeShared("one far time", () => {
  test.each([
    ["smle", {}],
    ["smle", { bandwidth: "undersmoothed" }],
    ["msle", {}],
    ["competing-risks", { model: "smle" }],
  ])("barely moves %s %o, which says so", (method, options) => {
    const [clean, slipped] = ["no", "one"].map((name) =>
      fit(method, sharedData(`../cases/invariance/${name}-late-visit`), {
        ...options,
        at: 24,
        interval: "none",
      }),
    );
    expectClose(columnOf(slipped, "cdf"), columnOf(clean, "cdf"), 0.02);
    expect(slipped.warnings.join()).toMatch(/jump to 2140/);
  });
});

const weibull = { arms: [{ name: "all" }], event: { law: "weibull", median: 12, shape: 1.5 } };

test.each([
  ["smoothed-em", { ...weibull, visits: { every: 6 } }, 3],
  ["msle", steep, 20],
])(
  "%s covers where its bootstrap, which `replicates` keeps, does not",
  (method, parameters, at) => {
    const [mended, former] = coverageOf({
      parameters: { ...parameters, n: 400 },
      estimands: ["cdf"],
      replicates: 40,
      methods: [
        { method, at },
        { method, at, label: "former", replicates: 40 },
      ],
    });
    expect(mended).toBeGreaterThan(0.88);
    expect(former).toBeLessThan(0.75);
  },
);

test.each(["smoothed-em", "msle", "projection"])(
  "%s has the limits of npmle, widened to its estimate",
  (method) => {
    const data = generated("current-status", { n: 300 });
    const options = { at: [0.4, 1, 1.6], curve: "survival", censoring: "current-status" };
    const plain = rowsOf(fit("npmle", data, options), "survival");
    const rows = rowsOf(fit(method, data, options), "survival");
    expectClose(
      rows.flatMap(({ lower, upper }) => [lower, upper]),
      rows.flatMap(({ estimate }, i) => [
        Math.min(plain[i].lower, estimate),
        Math.max(plain[i].upper, estimate),
      ]),
      1e-9,
    );
  },
);

test.each([
  ["msle", "current-status", { curve: "density" }, "density"],
  ["smle", "cohort", { curve: "hazard" }, "hazard"],
  [
    "competing-risks",
    "competing-status",
    { model: "smle", curve: "density", censoring: "current-status" },
    "density",
  ],
  ["grenander", "decreasing-densities", { model: "current-durations" }, "survival"],
])("%s gives no limits that would not hold, and says what to use", (method, design, own, term) => {
  const [data, options] = [generated(design, { n: 100 }), { ...own, at: 1 }];
  const result = fit(method, data, options);
  expect(rowsOf(result, term)[0]).toMatchObject({ lower: null, upper: null });
  expect(result.warnings.join()).toMatch(/no default limits.*interval: bootstrap/);
  const [rough] = rowsOf(
    fit(method, data, { ...options, interval: "bootstrap", replicates: 20 }),
    term,
  );
  expect(rough.upper).toBeGreaterThan(rough.lower);
});

test("a rising hazard's limits lie where a slow constrained fit loses the cut-off", () => {
  const x = [0.3, 0.5, 0.9, 1, 1.4, 1.5, 1.7, 1.8, 1.9, 2];
  const exposure = x.map((time, i) => (x.length - i) * (time - (x[i - 1] ?? 0)));
  const total = (values, from, to) => values.slice(from, to + 1).reduce((a, b) => a + b, 0);
  const isotonic = (events, first, last) =>
    Array.from({ length: last - first + 1 }, (_, k) => {
      const span = (from, to) => Array.from({ length: to - from + 1 }, (_, j) => from + j);
      const least = (from) =>
        Math.min(
          ...span(first + k, last).map((to) => total(events, from, to) / total(exposure, from, to)),
        );
      return Math.max(...span(first, first + k).map(least));
    });
  const deviance = (events, value) => {
    const loglik = (rates) =>
      rates.reduce((sum, rate, i) => sum + (events[i] && Math.log(rate)) - rate * exposure[i], 0);
    const held = [
      ...isotonic(events, 0, 3).map((rate) => Math.min(rate, value)),
      ...isotonic(events, 4, 9).map((rate) => Math.max(rate, value)),
    ];
    return 2 * (loglik(isotonic(events, 0, 9)) - loglik(held));
  };
  const [{ lower, upper }] = rowsOf(
    fit("monotone-hazard", { x }, { at: 1.2, interval: "likelihood-ratio" }),
    "hazard",
  );
  const [atStarts, atEnds] = [x.map((_, i) => Number(i > 0)), x.map(() => 1)];
  expectClose([deviance(atStarts, lower), deviance(atEnds, upper)], [3.841459, 3.841459], 1e-5);
});

test("piecewise-exponential covers between coarse visits, where a rate is often 0", () => {
  const options = {
    method: "piecewise-exponential",
    covariates: ["group"],
    at: 9,
    profiles: [{ group: "treated" }],
  };
  const [mended, former] = coverageOf({
    parameters: { n: 100, visits: { every: 6 }, followUp: 30, ratio: 1.6 },
    estimands: ["cdf"],
    replicates: 150,
    methods: [options, { ...options, label: "former", quantileInterval: "delta" }],
  });
  expect(mended).toBeGreaterThan(0.92);
  expect(former).toBeLessThan(mended - 0.05);
});

test("difference holds its level with 50 a group who are seen once", () => {
  const coverage = coverageOf({
    parameters: { event: weibull.event, n: 100, visits: { once: [0, 30] } },
    estimands: ["survival_difference", "rmst_difference", "survival"],
    replicates: 600,
    methods: [{ method: "difference", at: 12, rmst: 24 }],
  });
  expect(Math.min(...coverage)).toBeGreaterThan(0.92);
});
