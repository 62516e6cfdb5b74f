// Defaults that once raised false alarms, or missed their level.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fit } from "../../../core/library.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
import { clinic, rowOf } from "../../support/models.ts";
import { columnOf, expectClose } from "../../support/results.ts";
import { csv, describeShared, sharedPath } from "../../support/shared.ts";

const random = Random.fromSeed(2);
const share = (count, holds) => Array.from({ length: count }, holds).filter(Boolean).length / count;

test("with exact times, proportionality is seldom rejected where it holds, and mostly where not", () => {
  const rejects = (shapeOfSecond, check) => () => {
    const rows = Array.from({ length: 100 }, (_, i) => {
      const time = random.exponential() ** (i % 2 ? 1 / shapeOfSecond : 1);
      return { left: Math.min(time, 1.5), right: time < 1.5 ? time : Infinity, arm: i % 2 };
    });
    return rowOf(fit("cox", rows, { covariates: ["arm"], check }), "proportionality").p < 0.05;
  };
  expect(share(60, rejects(1))).toBeLessThan(0.12);
  expect(share(60, rejects(1, "score"))).toBeGreaterThan(0.2);
  expect(share(20, rejects(3))).toBeGreaterThan(0.7);
});

test("a piecewise quantile's limits are where the curve's limits reach its share", () => {
  const data = clinic(150);
  const { lower, upper, se } = rowOf(fit("piecewise-exponential", data), "quantile");
  const curve = fit("piecewise-exponential", data, { at: [lower, upper] });
  expectClose(
    [columnOf(curve, "cdf", "upper")[0], columnOf(curve, "cdf", "lower")[1]],
    [0.5, 0.5],
    1e-9,
  );
  const former = rowOf(
    fit("piecewise-exponential", data, { quantileInterval: "delta" }),
    "quantile",
  );
  expectClose(Math.log(former.upper / former.estimate), (1.959964 * se) / former.estimate, 1e-6);
});

test("cox warns of its bias on a small current status sample, and not on a large one", () => {
  const warnings = (n) => {
    const rows = Array.from({ length: n }, () => {
      const [x, time] = [random.normal(), 2 * random.uniform()];
      return { x, time, positive: Number(random.exponential() / Math.exp(x / 2) < time) };
    });
    return fit("cox", rows, { covariates: ["x"] }).warnings.join();
  };
  expect(warnings(100)).toMatch(/too far from 0/);
  expect(warnings(3000)).toBe("");
});

test.each(["parametric", "cox", "piecewise-exponential"])(
  "%s warns of a level in few clusters",
  (method) => {
    const warnings = (rare) => {
      const rows = clinic(150).map((row, i) => ({ ...row, ward: i < rare ? "a" : "bc"[i % 2] }));
      return fit(method, rows, {
        covariates: ["ward"],
        columns: { cluster: "pair" },
      }).warnings.join();
    };
    expect(warnings(6)).toMatch(/Under 5 clusters.*"ward=a"/);
    expect(warnings(30)).not.toMatch(/Under 5/);
  },
);

test("an arm whose durations may all be 0 has no finite time ratio", () => {
  const rows = clinic(60).map(({ left, right }, i) => ({
    arm: i % 2,
    left1: 0,
    right1: 1,
    left2: i % 2 ? 0 : 1 + left,
    right2: i % 2 ? 1 : 1 + right,
  }));
  expect(fit("doubly-interval", rows, { covariates: ["arm"] }).warnings.join()).toMatch(
    /no finite maximum/,
  );
});

describeShared("the reported cases", () => {
  const rows = (file) => csv(readFileSync(sharedPath(`cases/${file}.csv`), "utf8"));
  test("raise no false alarm", () => {
    expect(fit("parametric", rows("family-check-false-alarm/input")).warnings).toEqual([]);
    for (const file of ["exact-times", "few-events"])
      expect(
        rowOf(fit("cox", rows(`invariance/${file}`), { covariates: ["arm"] }), "proportionality").p,
      ).toBeGreaterThan(0.05);
  });

  test("a product without its main effect has R's slopes", () => {
    const result = fit("parametric", rows("interaction-without-main/input"), {
      covariates: ["g", "x:g"],
    });
    expectClose(
      ["A", "B"].map((level) => rowOf(result, `x:g=${level}`).estimate),
      [-0.39772698, -0.23008823],
      1e-6,
    );
  });
});
