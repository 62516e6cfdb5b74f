// Ordinary awkward data: one far time, a calendar year, another coding, times with decimals.
import { describe, expect, test } from "vitest";
import { fit } from "../../../core/library.ts";
import { METHOD_CASES, cohort } from "../../support/method-cases.ts";
import { columnOf, expectClose } from "../../support/results.ts";
import { generated } from "../../support/samples.ts";

const subjects = cohort(200);
const rowsFor = (name, given = subjects) =>
  METHOD_CASES.find(({ method }) => method === name).rows(given);

describe("one far time", () => {
  const late = subjects.findIndex(({ event, visit1, visit2 }) => event > visit1 && event < visit2);
  const slipped = subjects.with(late, { ...subjects[late], visit2: 2140 });
  const smoothed = { at: [8], interval: "none" };

  test.each([
    ["projection", smoothed, "cdf", 0.02],
    ["projection", { ...smoothed, basis: "legendre" }, "cdf", 0.02],
    ["bivariate-npmle", { model: "smle", at: [8] }, "cdf", 0.02],
    ["fine-gray", { covariates: ["age"] }, "age", 0.03],
  ])("%s %j hardly moves, and names it", (method, options, term, tolerance) => {
    const [plain, far] = [subjects, slipped].map((given) =>
      fit(method, rowsFor(method, given), options),
    );
    expectClose(columnOf(far, term), columnOf(plain, term), tolerance);
    expect(far.warnings.join()).toMatch(/jump to 2140/);
    expect(plain.warnings.join()).not.toMatch(/jump/);
  });

  test.each([
    { model: "smle" },
    { model: "msle" },
    { model: "smle", bandwidth: "cross-validation" },
  ])("grenander %j hardly moves", (options) => {
    const rows = rowsFor("grenander");
    const [plain, far] = [rows, [...rows, { x: 1e5 }]].map((data) =>
      columnOf(fit("grenander", data, { ...options, at: [2, 8] }), "density"),
    );
    expectClose(far, plain, 0.002);
  });

  test("monotone-hazard says that it flattened the estimate", () => {
    const rows = rowsFor("monotone-hazard");
    expect(fit("monotone-hazard", rows).warnings).toEqual([]);
    expect(fit("monotone-hazard", [...rows, { x: 900 }]).warnings.join()).toMatch(
      /do not look as if.*jump to 900/,
    );
  });
});

test.each(["visits", "likelihood"])(
  "additive-hazards by %s takes a product with a calendar year",
  (model) => {
    const [since, calendar] = [0, 2016].map((origin) => {
      const rows = rowsFor("additive-hazards").map((row) => ({
        ...row,
        year: origin + Math.round(2 * row.age),
      }));
      const result = fit("additive-hazards", rows, {
        model,
        covariates: ["arm", "year", "arm:year"],
      });
      return ["estimate", "se"].flatMap((column) => columnOf(result, "arm=b:year", column));
    });
    expect(since[1]).toBeGreaterThan(0);
    expectClose(calendar, since, 1e-5);
  },
);

test("weighted-visits warns where the other reference level changes the verdict", () => {
  const run = (more) =>
    fit("weighted-visits", rowsFor("weighted-visits"), { covariates: ["arm"], ...more });
  const [first, second] = [
    columnOf(run({}), "arm=b", "p")[0],
    columnOf(run({ reference: { arm: "b" } }), "arm=a", "p")[0],
  ];
  expect(run({ level: 1 - (first + second) / 2 }).warnings.join()).toMatch(/from its other end/);
  expect(run({ level: 0.5 }).warnings.join()).not.toMatch(/from its other end/);
});

test("midpoints tie in tenths as they do in whole numbers", () => {
  const [whole, tenths] = [1, 10].map((unit) => {
    const rows = rowsFor("weighted-visits").map((row) => ({
      ...row,
      time: Math.ceil(row.time) / unit,
      end: 30 / unit,
    }));
    return columnOf(
      fit("weighted-visits", rows, { model: "midpoint", covariates: ["arm"] }),
      "arm=b",
      "statistic",
    );
  });
  expectClose(tenths, whole, 1e-9);
});

test("monotone-hazard-test warns of little power before a steep rise, and only there", () => {
  const warnings = (rows) => fit("monotone-hazard-test", rows, { replicates: 99 }).warnings.join();
  expect(warnings(generated("cubic-hazard", { n: 50, curvature: -1 }))).toMatch(/little power/);
  expect(warnings(subjects.map(({ luck }) => ({ x: -Math.log(luck) })))).toBe("");
});
