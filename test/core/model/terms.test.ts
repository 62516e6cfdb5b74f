import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fit } from "../../../core/library.ts";
import { toCsv } from "../../../core/report/summary.ts";
import { score, targetFinder } from "../../../core/simulation/measures/scoring.ts";
import { METHOD_CASES, cohort } from "../../support/method-cases.ts";
import { clinic, rowOf } from "../../support/models.ts";
import { betwixt, expectSameWhenSharded, scratch } from "../../support/pipeline.ts";
import { columnOf, expectClose } from "../../support/results.ts";

const data = clinic(150);
const run = (covariates, options = {}, rows = data) =>
  fit("parametric", rows, { covariates, ...options });
const loglik = (result) => result.diagnostics[0].loglik;
const terms = ({ estimates }) =>
  estimates.filter(({ term }) => term === "time_ratio").map(({ series }) => series);

test.each([
  [["x*site"], ["x", "site=y", "x:site=y"]],
  [
    ["x", "site:x", "x*site"],
    ["x", "site=y:x", "site=y"],
  ],
  [
    ["site", "x:site"],
    ["site=y", "x:site=x", "x:site=y"],
  ],
  [
    ["x", "x:site"],
    ["x", "x:site=y"],
  ],
  [["site:cut(x, 0)"], ["site=x:cut(x, 0)=>=0", "site=y:cut(x, 0)=<0", "site=y:cut(x, 0)=>=0"]],
  [["x*dose*site"], ["x", "dose", "site=y", "x:dose", "x:site=y", "dose:site=y", "x:dose:site=y"]],
  [
    ["dose*2", "x^2", "x*dose/2", "dose > 5"],
    ["dose*2", "x^2", "x*dose/2", "dose > 5"],
  ],
  [["log(dose)*site"], ["log(dose)", "site=y", "log(dose):site=y"]],
])("%j has the terms of R's formula", (covariates, expected) =>
  expect(terms(run(covariates))).toEqual(expected),
);

test("a product without its main effect gives a slope for each level", () => {
  const [nested, crossed] = [run(["site", "x:site"]), run(["site*x"])];
  expectClose(loglik(nested), loglik(crossed), 1e-9);
  expectClose(rowOf(nested, "x:site=x").estimate, rowOf(crossed, "x").estimate, 1e-8);
});

test("a covariate that is a column's name is that column, and an expression finds no look-alike", () => {
  const odd = data.map((row) => ({ ...row, "x*y": row.dose, x2: row.dose, "Dose (mg)": row.dose }));
  for (const name of ["x*y", "dose (mg)"])
    expectClose(loglik(run([name], {}, odd)), loglik(run(["dose"])), 1e-9);
  expectClose(loglik(run(["x^2"], {}, odd)), loglik(run(["x:x"])), 1e-9);
});

test("a profile is encoded with the fit's own knots and levels", () => {
  // R's ns(dose, 3) has these knots, and spans these columns.
  const sorted = data.map(({ dose }) => dose).sort((a, b) => a - b);
  const knots = [0, 1, 2, 3].map((third) => {
    const place = (149 * third) / 3;
    return (
      sorted[Math.floor(place)] +
      (place % 1) * (sorted[Math.ceil(place)] - sorted[Math.floor(place)])
    );
  });
  const cubic = (x, k) =>
    (Math.max(x - knots[k], 0) ** 3 - Math.max(x - knots[3], 0) ** 3) / (knots[3] - knots[k]);
  const written = ({ dose, x }) => ({
    dose,
    a: cubic(dose, 0) - cubic(dose, 2),
    b: cubic(dose, 1) - cubic(dose, 2),
    high: Number(x > 0),
  });
  const profiles = [
    { dose: 2, x: 1 },
    { dose: 12, x: -1 },
  ];
  const ours = run(["spline(dose, 3)", "if(x > 0, 'up', 'down')"], { profiles, at: [2] });
  const byHand = run(
    ["dose", "a", "b", "high"],
    { profiles: profiles.map(written), at: [2] },
    data.map((row) => ({ ...row, ...written(row) })),
  );
  expectClose(loglik(ours), loglik(byHand), 1e-8);
  for (const column of ["estimate", "se"])
    expectClose(columnOf(ours, "cdf", column), columnOf(byHand, "cdf", column), 1e-7);
  expect(rowOf(ours, "joint", { series: "spline(dose, 3)" }).df).toBe(3);
});

test.each([
  ["parametric", {}],
  ["parametric", { family: "gamma", model: "po" }],
  ["cox", {}],
  ["proportional-odds", {}],
  ["piecewise-exponential", {}],
])("in %s %j an offset is a coefficient of 1", (method, options) => {
  const shared = { ...options, profiles: [{ x: 1, dose: 3 }], at: [2, 4] };
  const plain = fit(method, data, { ...shared, covariates: ["x", "dose"] });
  const offset = fit(method, data, { ...shared, covariates: ["x", "dose", "offset(x / 4)"] });
  expectClose(rowOf(offset, "x").estimate, rowOf(plain, "x").estimate - 0.25, 1e-6);
  expectClose(columnOf(offset, "cdf"), columnOf(plain, "cdf"), 1e-6);
});

test.each([
  ["log(x)", /row \d+.*log\(x\) has no finite value/],
  ["log(dos)", /dose/],
  ["spline(dose)", /degrees of freedom/],
  ["spline(arm, 2)", /needs numbers/],
  ["spline(x > 0, 4)", /tied/],
  ["offset(x):dose", /part of a product/],
])("%s is refused", (covariate, message) => expect(() => run([covariate])).toThrow(message));

test("a sum warns, and a method without offsets refuses one", () => {
  expect(run(["x + dose"]).warnings.join()).toMatch(/one covariate, a sum/);
  expect(() => fit("aft", data, { covariates: ["x", "offset(dose)"] })).toThrow(/no offset/);
});

test.each(
  METHOD_CASES.filter(
    ({ method, sign, options }) => sign && options?.covariates && method !== "stratum-test",
  ),
)("$method takes expressions and contrasts", ({ method, rows, options, quick }) => {
  const result = fit(method, rows(cohort(120)), {
    ...options,
    ...quick,
    covariates: ["age / 2"],
    contrasts: [{ [method === "multi-state" ? "1>2, age / 2" : "age / 2"]: 3 }],
  });
  const [own, tripled] = [rowOf(result, "age / 2"), rowOf(result, "contrast")];
  expectClose([tripled.estimate, tripled.se ?? 0], [3 * own.estimate, 3 * own.se], 1e-9);
});

test("a covariate may have the name of a row of ours", async () => {
  const rows = data.map(({ left, right, x }) => ({ left, right, rate: x, shape: x, aic: x }));
  for (const [method, name] of [
    ["piecewise-exponential", "rate"],
    ["parametric", "shape"],
    ["parametric", "aic"],
  ]) {
    const report = await expectSameWhenSharded(method, rows, { covariates: [name] });
    expect(report.match(/The (hazard|time) ratio for/g)).toHaveLength(1);
    const { estimates } = fit(method, rows, { covariates: [name] });
    const judge = {
      targetOf: targetFinder(({ term, series }) => (term === name && !series ? 0.5 : undefined)),
      critical: 2,
      alpha: 0.05,
    };
    expect(
      score({ estimates }, judge)
        .filter(({ target }) => target.truth)
        .map(({ row }) => row),
    ).toEqual([estimates[0]]);
    expect(estimates.filter(({ term }) => term === name).length).toBeGreaterThan(1);
  }
});

test("--covariates does not split inside brackets", () => {
  const folder = scratch();
  writeFileSync(join(folder, "data.csv"), toCsv(Object.keys(data[0]), data));
  const { stdout } = betwixt(
    folder,
    "fit",
    "parametric",
    "data.csv",
    "--covariates",
    "spline(dose, 2),arm in ['a','b']",
    "--json",
  );
  expect(terms(JSON.parse(stdout))).toEqual([
    "spline(dose, 2)[1]",
    "spline(dose, 2)[2]",
    "arm in ['a','b']",
  ]);
});
