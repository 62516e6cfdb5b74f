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
