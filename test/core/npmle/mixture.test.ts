import { expect, test } from "vitest";
import { solveMixture, storedMixture } from "../../../core/npmle/mixture.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
import { dot, sum, tabulate } from "../../../core/numeric/vectors.ts";
import { expectClose } from "../../support/results.ts";

const combined = (columns, { support, coefficients }) =>
  columns[0].map((_, i) => sum(support.map((j, k) => coefficients[k] * columns[j][i])));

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
      const scores = combined(columns, combination).map(
        (p, i) => weight[i] && weight[i] / p / sum(weight),
      );
      return columns.map((column) => dot(column, scores));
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
