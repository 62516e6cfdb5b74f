import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import {
  claytonSurvival,
  logRectangle,
} from "../../../../core/methods/multivariate/copula/clayton.ts";
import { sum } from "../../../../core/numeric/vectors.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";
import { describeShared, sharedData } from "../../../support/shared.ts";

const METHOD = "copula";
const NONE = { interval: "none" };
const rows = generated("clayton-pairs", { n: 150, association: 2 });
const span = (high, low) => ({ start: [-Math.log(high)], rise: [Math.log(high / low)] });
const table = (counts) =>
  counts.map((w, k) => ({
    left1: k >> 1,
    right1: k >> 1 ? Infinity : 1,
    left2: k & 1,
    right2: k & 1 ? Infinity : 1,
    w,
  }));

test("a rectangle's probability is the sum over its corners, and survives where that cancels", () => {
  expectClose(Math.exp(logRectangle(2, span(0.8, 0.5), span(0.7, 0.4), 0)), 0.120047, 1e-6);
  const [us, vs] = [
    [1, 0.8, 0.3, 0],
    [1, 0.6, 0.1, 0],
  ];
  for (const alpha of [1e-4, 0.5, 3, 100]) {
    const copula = (i, j) => claytonSurvival(alpha, us[i], vs[j]);
    expectClose(copula(1, 1), (0.8 ** -alpha + 0.6 ** -alpha - 1) ** (-1 / alpha), 1e-10);
    for (const i of [0, 1, 2])
      for (const j of [0, 1, 2]) {
        const corners = copula(i, j) - copula(i + 1, j) - copula(i, j + 1) + copula(i + 1, j + 1);
        expectClose(
          Math.exp(logRectangle(alpha, span(us[i], us[i + 1]), span(vs[j], vs[j + 1]), 0)),
          corners,
          1e-12,
        );
      }
  }
  // To first order it is v^(alpha + 1) (u^-alpha - 1) / alpha.
  expectClose(
    logRectangle(30, span(1, 0.9), span(0.1, 0), 0),
    Math.log((0.1 ** 31 * (0.9 ** -30 - 1)) / 30),
    1e-9,
  );
});

test.each(["spline", "npmle"])("a two-by-two table solves C(1/2, 1/2) = 3/8: %s", (model) => {
  const result = fit(METHOD, table([3, 1, 1, 3]), {
    ...NONE,
    model,
    at: 1,
    columns: { weight: "w" },
  });
  expectClose(columnOf(result, "association"), 1.914984, 2e-6);
  expectClose(columnOf(result, "survival"), 3 / 8, 1e-7);
  expectClose(result.diagnostics[0].loglik, 6 * Math.log(3 / 8) + 2 * Math.log(1 / 8), 1e-8);
});

test("the edges of the range are flagged", () => {
  const options = { ...NONE, columns: { weight: "w" } };
  const negative = fit(METHOD, table([1, 3, 3, 1]), options);
  expect(negative.warnings.join()).toMatch(/lower bound/);
  expectClose(negative.diagnostics[0].loglik, sum(columnOf(negative, "marginal_loglik")), 1e-3);
  expect(fit(METHOD, table([3, 0, 0, 3]), options).diagnostics[0].converged).toBe(false);
  expect(() => fit(METHOD, rows, { model: "npmle", knots: 3 })).toThrow(/`knots` has no effect/);
  expect(() => fit(METHOD, table([0, 0, 3, 3]), options)).toThrow(/nothing of the association/);
  expect(() => fit(METHOD, [...rows, { ...rows[0], left2: 1, right2: 1 }])).toThrow(
    /row 151.*exact/,
  );
});

test("with weights so large that the knots outnumber the rows, the splines converge", () => {
  for (const seed of [1, 2, 3, 4, 5, 6]) {
    const heavy = generated("clayton-pairs", { n: 24 }, seed).map((row) => ({ ...row, w: 1e9 }));
    const [plain, spline, free] = [{ knots: 0 }, {}, { model: "npmle" }].map((options) =>
      fit(METHOD, heavy, { ...NONE, ...options, columns: { weight: "w" } }),
    );
    expect(spline.warnings.join()).not.toMatch(/margin's fit/);
    // A spline fits no better than Turnbull's estimate, and with so many knots better than with none.
    const [least, found, most] = [plain, spline, free].map((result) =>
      sum(columnOf(result, "marginal_loglik")),
    );
    expect(found).toBeGreaterThan(least);
    expect(found).toBeLessThanOrEqual(most * (1 - 1e-9));
  }
});

test("the order of the events, the unit of time and weights for copies change nothing", () => {
  const swapped = rows.map((row) => ({
    left1: row.left2 * 1e9,
    right1: row.right2 * 1e9,
    left2: row.left1 / 7,
    right2: row.right1 / 7,
    w: 2,
  }));
  const [copied, weighted] = [
    fit(METHOD, [...rows, ...rows], NONE),
    fit(METHOD, swapped, { ...NONE, columns: { weight: "w" } }),
  ];
  expectClose(columnOf(weighted, "association"), columnOf(copied, "association"), 1e-5);
  const free = columnOf(fit(METHOD, rows, { ...NONE, model: "npmle" }), "marginal_loglik");
  columnOf(fit(METHOD, rows, NONE), "marginal_loglik").forEach((loglik, axis) =>
    expect(loglik).toBeLessThan(free[axis]),
  );
});

test("groups are fitted alone and compared, the second less the first", () => {
  const weak = generated("clayton-pairs", { n: 150, association: 0.1 });
  const both = [
    ...weak.map((row) => ({ ...row, group: "a" })),
    ...rows.map((row) => ({ ...row, group: "b" })),
  ];
  const result = fit(METHOD, both, { replicates: 30, support: [0, 5] });
  const [, a, b] = rowsOf(result, "association");
  expectClose(
    b.estimate,
    columnOf(fit(METHOD, rows, { ...NONE, support: [0, 5] }), "association"),
    1e-6,
  );
  const [equality] = rowsOf(result, "equal_association");
  expectClose(equality.statistic, (b.estimate - a.estimate) / Math.hypot(a.se, b.se), 1e-12);
  expect(equality.p).toBeLessThan(0.05);
});

test("is the same when sharded", async () => {
  await expectSameWhenSharded(METHOD, rows.slice(0, 60), { replicates: 30, interval: "bootstrap" });
});

describeShared("CMV shedding, against a separate implementation", () => {
  const columns = {
    left1: "blood_left",
    right1: "blood_right",
    left2: "urine_left",
    right2: "urine_right",
    group: "cd4",
  };
  const analyse = (options) =>
    fit(METHOD, sharedData("wu-gao-cmv-blood-urine"), { ...NONE, columns, ...options });

  test("spline margins", () => {
    const result = analyse({ support: [0, 21], at: [3, 18] });
    expectClose(columnOf(result, "association"), [2.001866, 1.592802, 1.693844], 1e-5);
    expectClose(columnOf(result, "knot"), [8 / 3, 8, 11, 13, 15, 1, 2, 5, 9, 13], 1e-9);
    expectClose(columnOf(result, "marginal_loglik"), [-122.096749, -314.385223], 1e-6);
    expectClose(columnOf(result, "survival"), [0.589188, 0.357365, 0.550353, 0.348139], 2e-6);
  });

  test("Turnbull's margins", () => {
    expectClose(
      columnOf(analyse({ model: "npmle" }), "association"),
      [1.803999, 1.445829, 1.674217],
      1e-5,
    );
  });
});
