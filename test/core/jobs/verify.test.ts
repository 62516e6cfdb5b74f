import { expect, test } from "vitest";
import { fit } from "../../../core/library.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
import { clinic, rowOf } from "../../support/models.ts";
import { expectSameWhenSharded } from "../../support/pipeline.ts";

const random = Random.fromSeed(4);
const verified = (result, measure, series, at = null) =>
  rowOf(result, `verified_${measure}`, { series, at }).estimate;
const status = (n, visit, event) =>
  Array.from({ length: n }, () => {
    const time = visit();
    return { time, positive: Number(event() < time) };
  });

test("it catches a bandwidth that follows the range of ages, and not the curve", () => {
  const survey = status(
    400,
    () => 1 + random.integer(70),
    () => (5 * random.exponential()) / Math.LN2,
  );
  const result = fit("smle", survey, { at: [5], bandwidth: 15.5, replicates: 100, verify: 40 });
  expect(verified(result, "coverage", "cdf", 5)).toBeLessThan(0.5);
  expect(verified(result, "bias", "cdf", 5)).toBeLessThan(-0.05);
  expect(result.warnings.join()).toMatch(/cover too seldom for cdf at 5/);
});

test("it tells the delta method's limits of a piecewise median from the inverted ones", () => {
  const data = status(
    200,
    () => 20 * random.uniform(),
    () => 10 * random.exponential() ** (2 / 3),
  );
  const coverage = (quantileInterval) =>
    verified(
      fit("piecewise-exponential", data, { quantileInterval, at: [8], verify: 150 }),
      "coverage",
      "quantile",
      0.5,
    );
  expect(coverage("delta")).toBeLessThan(0.85);
  expect(coverage("inverted") - coverage("delta")).toBeGreaterThan(0.08);
});

test("a sound regression and a sound test pass, on modelled visits", () => {
  const data = clinic(200);
  const cox = fit("cox", data, { covariates: ["x", "site"], verify: 100 });
  expect(verified(cox, "coverage", "x")).toBeGreaterThan(0.88);
  expect(verified(cox, "coverage", "hazard_ratio, x")).toBe(verified(cox, "coverage", "x"));
  expect(cox.warnings).toEqual([]);
  // The arms do differ in the data, but not in the truth of a test's level.
  const { estimate, se } = rowOf(
    fit("logrank", data, { columns: { group: "arm" }, verify: 200 }),
    "verified_level",
  );
  expect(Math.abs(estimate - 0.05)).toBeLessThan(3 * se);
});

test("it fans out by group, and the report says what it found", async () => {
  const report = await expectSameWhenSharded("parametric", clinic(120), {
    by: "site",
    at: [3],
    verify: 30,
  });
  expect(report).toMatch(/On data like yours, these 95% limits covered \d+%/);
});

test("it keeps a log's own visits, and refuses what it cannot draw", () => {
  const log = clinic(80).flatMap(({ left, right }, id) =>
    [1, 3, 6]
      .filter((time, k, all) => k === 0 || all[k - 1] < (left + right) / 2)
      .map((time) => ({ id, time, status: Number(time >= (left + right) / 2) })),
  );
  expect(
    verified(fit("npmle", log, { at: [3], verify: 60 }), "coverage", "cdf", 3),
  ).toBeGreaterThan(0.85);
  expect(() => fit("parametric", log, { sensitivity: 0.9, verify: 10 })).toThrow(
    /cannot draw data with `sensitivity`/,
  );
  expect(() => fit("grenander", { x: [1, 2, 4] }, { verify: 10 })).toThrow(/one event/);
});
