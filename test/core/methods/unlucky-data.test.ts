// Data that are valid but say little must give a warning or a refusal, never a number that looks like any other.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fit } from "../../../core/library.ts";
import { METHOD_CASES, cohort, nameOf } from "../../support/method-cases.ts";
import { columnOf, expectClose } from "../../support/results.ts";
import { csv } from "../../support/shared.ts";

function run(name, change = () => ({}), options = {}, n = 40) {
  const example = METHOD_CASES.find((each) => nameOf(each) === name);
  const rows = example.rows(cohort(n).map((subject) => ({ ...subject, ...change(subject) })));
  return fit(example.method, rows, {
    ...example.options,
    ...example.timed,
    ...example.quick,
    ...options,
  });
}

const warningsOf = (...args) => run(...args).warnings.join(" ");
const alike = () => ({ event: 5, visit1: 3, visit2: 8 });

test.each(METHOD_CASES.map(nameOf))(
  "%s gives a result or a remedy when nobody has the event",
  (name) => {
    try {
      expect(run(name, () => ({ event: 1000 }), {}, 12).diagnostics).toHaveLength(1);
    } catch (error) {
      expect(error.name, error.stack).toBe("InputError");
      expect(error.problem.remedy, error.message).toBeTruthy();
    }
  },
);

test("the standard errors of doubly-censored do not depend on how its maximum was reached", () => {
  const [direct, iterated] = [{}, { start: "decreasing" }].map((options) =>
    columnOf(run("doubly-censored", undefined, options, 70), "cdf", "se"),
  );
  expectClose(iterated, direct, 1e-6);
});

test("bootstrap limits without width are called too narrow", () => {
  expect(warningsOf("smoothed-em", alike)).toMatch(/resamples all agree/);
  expect(warningsOf("smoothed-em", () => ({ event: 1000 }))).toMatch(/resamples all agree/);
  expect(warningsOf("smle (intervals)", () => ({ event: 7 }), { interval: "bootstrap" })).toMatch(
    /resamples all agree/,
  );
  expect(warningsOf("smoothed-em")).not.toMatch(/resamples all agree/);
});

test("a handful of subjects gets a warning", () => {
  expect(warningsOf("npmle", undefined, {}, 2)).toMatch(/under 5 subjects/);
  expect(warningsOf("triggering", undefined, {}, 2)).toMatch(/under 20 respondents/);
  expect(warningsOf("decreasing-density-test", undefined, {}, 5)).toMatch(/fewer than 10 subjects/);
  expect(warningsOf("two-sample-lr", undefined, {}, 5)).toMatch(/fewer than 10 subjects/);
  expect(warningsOf("additive-hazards", ({ id }) => ({ arm: id === 5 ? "b" : "a" }))).toMatch(
    /"arm=b", so its robust/,
  );
});

test("so does a standard error from a handful of resamples", () => {
  expect(warningsOf("copula")).toMatch(/4 resamples are too few/);
});

test("identical subjects give no p-value made of rounding error", () => {
  expect(() => run("additive-hazards", alike)).toThrow(/same visits and outcome/);
});

test("a missing value is explained", () => {
  expect(warningsOf("additive-hazards", undefined, { at: [1000] })).toMatch(
    /no curve is predicted/,
  );
  expect(warningsOf("weighted-visits", undefined, { at: [1000] })).toMatch(/no curve is predicted/);
  expect(warningsOf("weighted-visits", undefined, { weighting: "stabilized" }, 70)).toMatch(
    /fragile/,
  );
  expect(warningsOf("forest", alike)).toMatch(/no importance/);
  expect(warningsOf("stratum-test", () => ({ visit1: 3, visit2: 8 }))).toMatch(/nothing to test/);
});

test("fine-gray does not call a flat likelihood converged", () => {
  expect(run("fine-gray", () => ({ event: 0.01, luck: 0.9 })).diagnostics[0].converged).toBe(false);
});

test("goodness-of-fit says when it lacks the power to reject a law that is plainly off", () => {
  const rows = csv(
    readFileSync(new URL("../../../examples/data/hiv-haemophilia.csv", import.meta.url), "utf8"),
  );
  const warnings = (family) =>
    fit("goodness-of-fit", rows, { family, inference: "leveraged" }).warnings.join(" ");
  expect(warnings("exponential")).toMatch(/typically lies 24% from/);
  expect(warnings("normal")).not.toMatch(/typically lies/);
});

test("a size that would take hours is refused at once", () => {
  const pairs = cohort(5002).map(({ id, event }) => ({
    left1: event,
    right1: id ? event : Infinity,
    left2: 1,
    right2: 2,
  }));
  expect(() => fit("bivariate-npmle", pairs)).toThrow(/5001 distinct rows/);
});

test("data at one point are reported at that point", () => {
  expect(columnOf(fit("isotonic", { x: [1 / 3], y: [2] }), "mean")).toEqual([2]);
});

test("options that do not go together are refused in words", () => {
  expect(() => run("grenander", undefined, { bandwidth: 1 })).toThrow(/no effect/);
  expect(() => run("triggering", undefined, { selection: "none" })).toThrow(
    /^There is a conflict in the options of triggering/,
  );
});
