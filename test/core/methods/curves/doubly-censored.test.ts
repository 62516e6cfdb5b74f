import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";

const counts = (exact, rightCensored, leftCensored) =>
  exact.map((_, i) => ({
    time: i + 1,
    exact: exact[i],
    rightCensored: rightCensored[i],
    leftCensored: leftCensored[i],
  }));
/** Turnbull (1972), Table III. */
const table3 = counts([12, 6, 2, 3], [3, 2, 0, 3], [2, 4, 2, 5]);
const run = (rows, options) => fit("doubly-censored", rows, { curve: "survival", ...options });
const survival = (rows, options) => columnOf(run(rows, options), "survival");

test("gives the paper's estimates and covariance matrix", () => {
  const result = run(table3);
  expectClose(columnOf(result, "survival"), [0.537568, 0.294594, 0.20976, 0.094846], 1e-6);
  expectClose(columnOf(result, "survival", "se"), [0.087145, 0.077309, 0.071052, 0.050749], 1e-6);
  expectClose(columnOf(result, "adjusted_events"), [20.347, 9.3349, 2.6833, 3.6348], 1e-4);
  expectClose(result.diagnostics[0].loglik, -44.449149, 1e-6);
  const upper = rowsOf(result, "covariance").filter(({ at, at2 }) => at <= at2);
  expectClose(
    upper.map((row) => 1000 * row.estimate),
    [7.59, 3.42, 2.28, 0.91, 5.98, 3.98, 1.6, 5.05, 2.02, 2.58],
    0.005,
  );
  const [cdf, first] = [fit("doubly-censored", table3).estimates[0], result.estimates[0]];
  expectClose(
    [cdf.estimate, cdf.lower, cdf.upper],
    [1 - first.estimate, 1 - first.upper, 1 - first.lower],
    1e-15,
  );
});

// Expected values are from a separate program that iterates the formulas of section 7.
test.each([
  ["end", [0.529384, 0.327691, 0.252341, 0.111444]],
  ["joint-risk", [0.534087, 0.308959, 0.228707, 0.102347]],
  ["half", [0.533271, 0.312546, 0.232555, 0.103848]],
])("losses: %s", (losses, expected) => {
  const result = run(table3, { losses, replicates: 200 });
  expectClose(columnOf(result, "survival"), expected, 1e-6);
  expectClose(columnOf(result, "survival", "se"), [0.087, 0.077, 0.071, 0.051], 0.02);
  expect(() => run(table3, { losses, interval: "wald" })).toThrow(/no information matrix/);
});

test("meets the closed forms of section 3, and Greenwood's formula", () => {
  expectClose(survival(counts([2, 3, 1], [0, 0, 4], [1, 2, 3])), [2 / 3, 1 / 3, 1 / 4], 1e-9);
  expectClose(
    survival(counts([2, 3, 4, 1], [0, 0, 2, 3], [1, 2, 0, 0])),
    [7 / 9, 5 / 9, 1 / 3, 1 / 4],
    1e-9,
  );
  const result = run(counts([2, 0, 3, 1], [1, 3, 0, 0], [0, 0, 0, 0]));
  expectClose(columnOf(result, "survival"), [0.8, 0.8, 0.2, 0], 1e-9);
  const first = 0.8 * Math.sqrt(2 / 80);
  expectClose(
    columnOf(result, "survival", "se"),
    [first, first, 0.2 * Math.sqrt(2 / 80 + 3 / 4), 0],
    1e-8,
  );
  expect(columnOf(result, "survival", "lower")[3]).toBeNull();
});

test("takes the paper's steps from the paper's start", () => {
  const traced = survival(table3, { start: "product-limit", tolerance: 0.001, trace: true });
  expectClose(traced.slice(4, 12), [0.613, 0.383, 0.287, 0.144, 0.549, 0.303, 0.214, 0.094], 5e-4);
});

test("says so when the paper's start misses the maximum", () => {
  const rows = counts([1, 0], [4, 1], [0, 4]);
  expectClose(survival(rows), [0.8, 0.2], 1e-9);
  expectClose(survival(rows, { start: "decreasing" }), [0.8, 0.2], 1e-8);
  const stuck = run(rows, { start: "product-limit" });
  expectClose(columnOf(stuck, "survival"), [0.5, 0.5], 1e-8);
  expect(stuck.diagnostics[0].converged).toBe(false);
});

test("reads subjects and intervals alike, in any unit", () => {
  const kinds = { exact: "exact", left: "leftCensored", right: "rightCensored" };
  const subjects = table3.flatMap((row) =>
    Object.entries(kinds).flatMap(([status, key]) =>
      Array(row[key]).fill({ time: row.time, status }),
    ),
  );
  for (const unit of [1e-12, 1e9]) {
    const intervals = subjects.map(({ time, status }) => ({
      left: unit * { exact: time - 1, left: 0, right: time }[status],
      right: status === "right" ? Infinity : unit * time,
    }));
    for (const rows of [intervals, subjects.map((row) => ({ ...row, time: row.time * unit }))])
      for (const column of ["estimate", "se"])
        expectClose(
          columnOf(run(rows), "survival", column),
          columnOf(run(table3), "survival", column),
          1e-9,
        );
  }
  expect(() => run([0, 1, 2].map((status) => ({ time: 1, status })))).toThrow(/role `code`/);
  expect(() => run(counts([1], [-1], [0]))).toThrow(/row 1.*negative/);
});

test("with overlapping intervals, the information's errors are the bootstrap's", () => {
  const rows = [
    [0, 1],
    [1, 2],
    [2, 3],
    [3, 4],
    [1, 3],
    [2, 4],
    [0, 2],
    [2, Infinity],
    [4, Infinity],
  ].map(([left, right], i) => ({ left, right, w: 300 + 40 * i }));
  const errors = (options) =>
    columnOf(run(rows, { columns: { weight: "w" }, ...options }), "survival", "se");
  const resampled = errors({ interval: "bootstrap", replicates: 800 });
  expectClose(
    errors().map((se, i) => se / resampled[i]),
    [1, 1, 1, 1],
    0.1,
  );
  const options = { columns: { weight: "w" } };
  expectClose(survival(rows, { ...options, start: "decreasing" }), survival(rows, options), 1e-8);
});

test("tests and contrasts follow the covariance", () => {
  const result = run(table3, {
    at: [1, 2],
    hypothesis: [0.5, 0.4],
    contrasts: [[1, -1]],
    interval: "log-log",
  });
  const [a, b, , c] = columnOf(result, "covariance");
  const [first, second] = rowsOf(result, "survival");
  const [x, y] = [first.estimate - 0.5, second.estimate - 0.4];
  const statistic = (c * x * x - 2 * b * x * y + a * y * y) / (a * c - b * b);
  const [wald] = rowsOf(result, "wald_test");
  expectClose([wald.statistic, wald.p], [statistic, Math.exp(-statistic / 2)], 1e-9);
  expectClose(columnOf(result, "contrast", "se"), [Math.sqrt(a + c - 2 * b)], 1e-12);
  const logLog = (value) => Math.log(-Math.log(value));
  const margin = (1.959964 * first.se) / (first.estimate * -Math.log(first.estimate));
  expectClose(logLog(first.lower), logLog(first.estimate) + margin, 1e-6);
});

test("gives the same when sharded", () =>
  expectSameWhenSharded("doubly-censored", generated("watch-windows"), {
    losses: "half",
    replicates: 120,
  }));
