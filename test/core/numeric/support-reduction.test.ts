import { expect, test } from "vitest";
import { solveMixture, storedMixture } from "../../../core/npmle/mixture.ts";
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

test("mixtures with more candidates than rows reach at least EM's likelihood, with a true certificate", () => {
  const random = Random.fromSeed(2);
  for (let trial = 0; trial < 200; trial++) {
    const n = 1 + random.integer(12);
    const value = () => (random.bernoulli(0.4) ? (trial % 2 ? 1 : random.uniform()) : 0);
    const columns = [
      tabulate(n, () => 0.01),
      ...Array.from({ length: 25 }, () => tabulate(n, value)),
    ];
    const weight = tabulate(n, (i) => (i === 0 ? 1 : random.integer(4)));
    const fit = solveMixture(storedMixture(columns), weight);
    const gradient = (combination) => {
      const residuals = combined(columns, combination).map(
        (p, i) => weight[i] && weight[i] / p / sum(weight),
      );
      return columns.map((column) => dot(column, residuals));
    };
    expect(fit.converged).toBe(true);
    expect(Math.max(...gradient(fit))).toBeLessThan(1 + 1e-9);
    expectClose(sum(fit.coefficients), 1, 1e-12);
    if (trial >= 10) continue;
    const em = { support: [...columns.keys()], coefficients: columns.map(() => 1 / 26) };
    for (let step = 0; step < 300; step++)
      em.coefficients = gradient(em).map((d, j) => d * em.coefficients[j]);
    const logs = combined(columns, em).map((p, i) => weight[i] && Math.log(p));
    expect(fit.loglik).toBeGreaterThan(dot(weight, logs) - 1e-8);
  }
});

test("a row that no candidate explains is not passed off as a fit", () => {
  expect(
    solveMixture(storedMixture([Float64Array.of(1, 0)]), Float64Array.of(1, 1)).converged,
  ).toBe(false);
});
