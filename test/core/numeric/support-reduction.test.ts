import { expect, test } from "vitest";
import { Pava } from "../../../core/numeric/isotonic/pava.ts";
import { reduceSupport } from "../../../core/numeric/optimise/support-reduction.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
import { dot, sum, tabulate } from "../../../core/numeric/vectors.ts";
import { expectClose } from "../../support/results.ts";

const combined = (columns, { support, coefficients }) =>
  columns[0].map((_, i) => sum(support.map((j, k) => coefficients[k] * columns[j][i])));

const leastSquares = (columns, y, free) => ({
  free,
  entries: (j, others) => others.map((k) => dot(columns[j], columns[k])),
  derivatives(combination) {
    const residuals = combined(columns, combination).map((value, i) => value - y[i]);
    return columns.map((column) => dot(column, residuals));
  },
});

test("a free constant and rising steps give the isotonic regression", () => {
  const random = Random.fromSeed(1);
  const y = tabulate(60, (i) => i / 20 - 5 + random.normal());
  const steps = Array.from(y, (_, j) => y.map((_, i) => Number(i >= j)));
  const fit = reduceSupport(leastSquares(steps, y, 1));
  expect(fit.converged).toBe(true);
  expect(fit.coefficients[0]).toBeLessThan(0);
  expectClose(
    combined(steps, fit),
    new Pava(60).fit(y, new Float64Array(60).fill(1)).fitted(),
    1e-10,
  );
});

test("hinges recover a convex curve exactly, from any start", () => {
  const x = tabulate(200, (i) => i / 200);
  const columns = [
    x.map(() => 1),
    ...Array.from(x, (knot) => x.map((value) => Math.max(0, value - knot))),
  ];
  const y = x.map(
    (value) => 1 - 2 * value + 3 * Math.max(0, value - 0.3) + Math.max(0, value - 0.305),
  );
  for (const start of [undefined, { support: [150, 1, 20], coefficients: [4, -1, 2] }])
    expectClose(combined(columns, reduceSupport(leastSquares(columns, y, 2), { start })), y, 1e-7);
});
