import fc from "fast-check";
import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { innermostIntervals } from "../../../../core/npmle/innermost.ts";
import { solveNpmle } from "../../../../core/npmle/solver.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated, intervalRows } from "../../../support/samples.ts";
import { describeShared, peerFits, sharedData, subsetOf } from "../../../support/shared.ts";

const intervals = (...pairs) => pairs.map(([left, right]) => ({ left, right }));
const npmle = (rows, options = {}) => fit("npmle", rows, { interval: "none", ...options });
const support = (result) => rowsOf(result, "mass").map(({ from, to }) => [from, to]);
const loglik = (result) => result.diagnostics[0].loglik;

test("an interval's end that ties with an exact time", () => {
  const rows = intervals([4, 4], [9, 9], [9, 9], [4, 9], [0, 4], [9, Infinity]);
  const result = npmle(rows);
  expect(support(result)).toEqual([
    [4, 4],
    [9, 9],
    [9, Infinity],
  ]);
  expectClose(columnOf(result, "mass"), [1 / 3, 1 / 2, 1 / 6], 1e-9);
  expectClose(loglik(result), -6.068426, 1e-6);
  expectClose(loglik(npmle(rows, { closed: "both" })), -3.365058, 1e-6);
});

test("intervals that all overlap leave the median undetermined", () => {
  const result = npmle(intervals([2, 20], [5, 14], [3, Infinity], [6, Infinity]), {
    at: [6, 10, 14],
  });
  expect(support(result)).toEqual([[6, 14]]);
  expect(loglik(result)).toBe(0);
  expect(columnOf(result, "cdf")).toEqual([0, 0, 1]);
  expect(rowsOf(result, "quantile")[1]).toMatchObject({ at: 0.5, from: 6, to: 14, estimate: null });
  expect(result.warnings).toEqual([expect.stringMatching(/do not determine.*at 10 /)]);
});

test("small steps are not mistaken for convergence", () => {
  const result = npmle(intervals([0, 4], [0, 9], [4, 15], [9, 15]));
  expect(support(result)).toEqual([
    [0, 4],
    [9, 15],
  ]);
  expectClose(loglik(result), 4 * Math.log(0.5), 1e-10);
});

test("a self-consistent start that is not the maximum is left (Huang and Wellner's condition)", () => {
  const cells = innermostIntervals({
    left: Float64Array.of(0, 0, 1, 2),
    right: Float64Array.of(1, 2, 3, 3),
  });
  expectClose(
    solveNpmle(cells, Float64Array.of(1, 2, 2, 1), { start: Float64Array.of(0.5, 0, 0.5) }).mass,
    [1 / 3, 1 / 3, 1 / 3],
    1e-9,
  );
});

test("the iteration limit is reported", () => {
  const result = npmle(generated("two-arm-visits", { schedule: "continuous" }), {
    maxIterations: 1,
  });
  expect(result.diagnostics[0].converged).toBe(false);
  expect(result.warnings.join()).toMatch(/did not converge.*optimality gap/);
});

test("right-censored data give Kaplan-Meier", () => {
  const result = npmle(
    { time: [1, 2, 2, 3, 4], status: [1, 0, 1, 1, 0] },
    { censoring: "right", curve: "survival" },
  );
  expectClose(columnOf(result, "survival"), [4 / 5, 3 / 5, 3 / 10], 1e-9);
});

test("the optimality conditions hold at every time, and weights are repeated rows", () => {
  fc.assert(
    fc.property(intervalRows, (rows) => {
      const result = npmle(rows, { columns: { weight: "w" } });
      const holds = ({ left, right }, time) =>
        left === right ? time === left : left < time && time <= right;
      const chance = (row) =>
        rowsOf(result, "mass").reduce(
          (total, { to, estimate }) => total + (holds(row, to) ? estimate : 0),
          0,
        );
      const n = result.diagnostics[0].n;
      for (let time = 0.5; time < 19; time += 0.5) {
        expect(
          rows.reduce((total, row) => total + (holds(row, time) ? row.w / chance(row) : 0), 0) / n,
        ).toBeLessThan(1 + 1e-9);
      }
      expectClose(
        loglik(result),
        rows.reduce((total, row) => total + row.w * Math.log(chance(row)), 0),
        1e-9,
      );
      expectClose(
        loglik(npmle(rows.flatMap((row) => Array(row.w).fill(row)))),
        loglik(result),
        1e-8,
      );
    }),
    { numRuns: 300 },
  );
});

test.each([0, 0.05, 0.5, 0.95])(
  "converges with a share %d of exact times and uneven or zero weights",
  (exact) => {
    const random = Random.fromSeed(5);
    for (const n of [30, 300, 5000]) {
      for (const spread of [0, 3]) {
        const left = Float64Array.from({ length: n }, () => random.exponential());
        const right = left.map((time) =>
          random.bernoulli(exact)
            ? time
            : random.bernoulli(0.2)
              ? Infinity
              : time + random.exponential(3),
        );
        const weight = left.map(() => random.poisson(1) * Math.exp(spread * random.normal()));
        expect(
          solveNpmle(innermostIntervals({ left, right }), weight).converged,
          `n ${n}, spread ${spread}`,
        ).toBe(true);
      }
    }
  },
);

test("runs sharded, by group", async () => {
  expect(
    await expectSameWhenSharded("npmle", generated("two-arm-visits"), { by: ["group"] }),
  ).toContain("treated");
});

describeShared("against MLEcens, icenReg, interval and curstatCI", () => {
  test.each([
    "bcos",
    "hemophilia_hiv",
    "hepatitis_a",
    "ir_diabetes",
    "mastitis",
    "mice",
    "rat_tumor",
    "rubella",
  ])("%s", (name) => {
    for (const { subset, results } of peerFits(`${name}.npmle`).filter(
      ({ results }) => !results.error,
    )) {
      let total = 0;
      const cdf = results.cdf ?? results.mass.map((mass) => (total += mass));
      const at = (results.time ?? results.right).filter(Number.isFinite);
      const result = npmle(subsetOf(sharedData(name), subset), { at });
      expectClose(columnOf(result, "cdf"), cdf.slice(0, at.length), 1e-6);
      if (results.logLik) expectClose(loglik(result), results.logLik, 1e-6);
    }
  });
});
