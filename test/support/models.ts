// The reference answers for the model layer, which lie beside the checkout, and a small cohort.
import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { Random } from "../../core/numeric/probability/random.ts";
import { expectClose } from "./results.ts";
import { csv, sharedData, sharedPath } from "./shared.ts";

export function referenceModels(kind) {
  const read = (file) => readFileSync(sharedPath(`reference/models/${kind}/${file}`), "utf8");
  return {
    data: kind.endsWith("cav") ? sharedData("cav") : csv(read("input.csv")),
    ...JSON.parse(read("expected.json")),
  };
}

export const rowOf = ({ estimates }, term, where = {}) =>
  estimates.find(
    (row) => row.term === term && Object.entries(where).every(([key, value]) => row[key] === value),
  );

/** A row against a reference's `{ estimate, se }`. */
export function expectAnswer(row, { estimate, se }, tolerance = 1e-4, relative = 2e-3) {
  expectClose(row.estimate, estimate, tolerance * Math.max(1, Math.abs(estimate)));
  if (se !== undefined) expectClose(row.se / se, 1, relative);
}

/** The options that ask for a reference fit's predictions. */
export const predicting = ({ predictions }) => ({
  profiles: predictions.map(({ at }) => at ?? {}),
  at: predictions[0].survival.map(({ time }) => time),
  curve: "survival",
});

export function expectReference(
  result,
  { loglik, coefficients = {}, predictions = [] },
  tolerance = 1e-4,
  relative = 2e-3,
) {
  expect(result.diagnostics[0].converged).toBe(true);
  if (loglik !== undefined) expectClose(result.diagnostics[0].loglik, loglik, tolerance / 10);
  for (const [term, answer] of Object.entries(coefficients))
    expectAnswer(rowOf(result, term, { series: null }), answer, tolerance, relative);
  const labels = [
    ...new Set(
      result.estimates.filter(({ term }) => term === "survival").map(({ series }) => series),
    ),
  ];
  predictions.forEach(({ survival, median }, k) => {
    for (const point of survival)
      expectAnswer(
        rowOf(result, "survival", { series: labels[k], at: point.time }),
        point,
        tolerance,
        relative,
      );
    if (median)
      expectAnswer(
        rowOf(result, "quantile", { series: labels[k], at: 0.5 }),
        median,
        tolerance,
        relative,
      );
  });
}

/** Weibull times under proportional hazards, seen at three visits. */
export function clinic(n, seed = 3) {
  const random = Random.fromSeed(seed);
  return Array.from({ length: n }, (_, id) => {
    const [x, dose, arm] = [random.normal(), 1 + 9 * random.uniform(), "abc"[id % 3]];
    const event = 4 * (random.exponential() / Math.exp(0.5 * x + 0.4 * (id % 3))) ** (1 / 1.4);
    const visits = [
      0,
      random.uniform(0.5, 2),
      random.uniform(2, 4),
      random.uniform(4, 7),
      Infinity,
    ];
    const k = visits.findIndex((visit) => visit >= event);
    return {
      left: visits[k - 1],
      right: visits[k],
      x,
      dose,
      arm,
      site: "xy"[(id >> 1) % 2],
      pair: id >> 1,
    };
  });
}
