import fc from "fast-check";
import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { TINY, denmark } from "../../../support/hiv.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated, intervalRows } from "../../../support/samples.ts";
import { describeShared, sharedData } from "../../../support/shared.ts";

const smoothed = (data, options = {}) => fit("smoothed-em", data, { interval: "none", ...options });
const survivals = (data, at) =>
  ["innermost", "all-intervals", "midpoint", "right-end"].flatMap((model) =>
    columnOf(smoothed(data, { model, at, curve: "survival" }), "survival"),
  );

test("the four curves on a small example, computed separately, in any unit of time", () => {
  for (const unit of [1, 1e-12, 1e9]) {
    const data = {
      left: TINY.left.map((time) => time * unit),
      right: TINY.right.map((time) => time * unit),
    };
    expectClose(survivals(data, 4.000000001 * unit), [0.510127, 0.511237, 0.46875, 0.6], 1e-6);
  }
});

test("the masses are a fixed point of the two steps, written out", () => {
  fc.assert(
    fc.property(
      intervalRows.filter((rows) => rows.some(({ right }) => right < Infinity)),
      (rows) => {
        const result = smoothed(rows, { columns: { weight: "w" } });
        expect(result.diagnostics[0].converged).toBe(true);
        const cells = rowsOf(result, "mass");
        const holds = ({ left, right }, { from, to }) =>
          left === right ? from === left && to === left : left <= from && left < to && to <= right;
        const chances = rows.map((row) =>
          cells.reduce((total, cell) => total + holds(row, cell) * cell.estimate, 0),
        );
        const expected = cells.map((cell) =>
          rows.reduce(
            (total, row, i) =>
              total +
              (row.w * holds(row, cell) * cell.estimate) / chances[i] / result.diagnostics[0].n,
            0,
          ),
        );
        const finite = cells.filter(({ to }) => to < Infinity).length;
        const next = expected.map((own, j) =>
          j < finite
            ? (expected[Math.max(j - 1, 0)] + 2 * own + expected[Math.min(j + 1, finite - 1)]) / 4
            : own,
        );
        expectClose(columnOf(result, "mass"), next, 1e-10);
        expectClose(
          result.diagnostics[0].loglik,
          rows.reduce((total, { w }, i) => total + w * Math.log(chances[i]), 0),
          1e-8,
        );
      },
    ),
    { numRuns: 200 },
  );
});

test("a quantile is where the curve reaches its probability, and is empty if it never does", () => {
  const [median, late] = columnOf(smoothed(TINY, { quantiles: [0.5, 0.99] }), "quantile");
  expectClose(columnOf(smoothed(TINY, { at: median }), "cdf"), [0.5], 1e-12);
  expect(late).toBeNull();
});

test("without censoring, the bootstrap limits of Kaplan-Meier are binomial percentiles", () => {
  const times = Array.from({ length: 100 }, (_, i) => i + 1);
  const result = fit(
    "smoothed-em",
    { left: times, right: times },
    { model: "midpoint", at: 50, level: 0.9 },
  );
  const [{ lower, upper }] = rowsOf(result, "cdf");
  expectClose([lower, upper], [0.42, 0.58], 0.0101);
  expect(result.warnings).toEqual([]);
});

test("negative times, closed intervals and an event at time 0", () => {
  const negative = { left: [-Infinity, -2, 0], right: [-1, 1, Infinity] };
  expect(rowsOf(smoothed(negative), "mass").map(({ to }) => to)).toEqual([-2, -1, 0, 1, Infinity]);
  expect(() => smoothed(negative, { model: "midpoint" })).toThrow(/no midpoint/);
  const closed = smoothed({ left: [1, 2], right: [2, 3] }, { closed: "both" });
  expect(rowsOf(closed, "mass").map(({ from }) => from)).toEqual([0, 1, 1, 2, 2]);
  expect(columnOf(smoothed({ left: [0, 1], right: [0, 2] }, { at: 0 }), "cdf")[0]).toBeGreaterThan(
    0.3,
  );
});

test("the iteration limit is reported", () => {
  expect(fit("smoothed-em", TINY, { maxIterations: 2 }).warnings.join()).toMatch(
    /did not converge.*Raise maxIterations/,
  );
});

test("runs sharded, by group", async () => {
  await expectSameWhenSharded("smoothed-em", generated("two-arm-visits"), {
    by: ["group"],
    replicates: 200,
  });
});

describeShared("on published data, against separate computations", () => {
  test("the four curves", () => {
    expectClose(survivals(denmark(), 1323), [0.778289, 0.778289, 0.792364, 0.806724], 1e-6);
    expectClose(survivals(sharedData("bcos"), 25), [0.542183, 0.542077, 0.570352, 0.609003], 1e-6);
  });
});
