import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { normalCdf } from "../../../../core/numeric/probability/distributions.ts";
import { normalMaximumTail } from "../../../../core/numeric/probability/normal-maximum.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";
import { csv, describeShared, sharedPath } from "../../../support/shared.ts";

const trial = generated("cohort", { n: 300, ratio: 0.8, visits: { every: 2, jitter: 0.5 } });
const testRow = (data, options) => fit("logrank", data, options).estimates[0];

describeShared("weighted logrank statistics on exact times", () => {
  test.each(["logrank", "fh10", "fh01", "fh11"])("%s is R's", (name) => {
    const read = (file) => readFileSync(sharedPath(`reference/models/trial/${file}`), "utf8");
    const { rho, gamma, U, variance } = JSON.parse(read("expected.json")).fits[name];
    const data = csv(read("input.csv"));
    const options = { rho, gamma, censoring: "right" };
    expectClose(testRow(data, options).estimate, U, 1e-6);
    const { estimate, se } = testRow(data, { ...options, inference: "right-end" });
    expectClose([estimate, se ** 2], [U, variance], 1e-6);
  });
});

test.each(["normal", "wsr-normal", "midpoint"])("%s: rho 1 gives Wilcoxon's test", (inference) => {
  const [weighted, named] = [{ rho: 1 }, { scores: "wilcoxon" }].map(
    (options) => testRow(trial, { ...options, inference }).statistic,
  );
  expectClose(weighted, named, 1e-9);
});

test("the observed information of a late weight is near its permutation variance", () => {
  const data = generated("cohort", { n: 3000 });
  const [score, normal] = ["score", "normal"].map(
    (inference) => testRow(data, { gamma: 1, inference }).se,
  );
  expectClose(score / normal, 1, 0.02);
});

test.each([-1, 0, 0.5, 2, 4])("the largest of independent normals exceeds %s", (z) => {
  const axes = [0, 1, 2].map((k) => [0, 1, 2].map((j) => Number(j === k)));
  expectClose(normalMaximumTail(axes, z) / (1 - normalCdf(z) ** 3), 1, 2e-3);
});

test("max-combo's p-value is that of shuffling the groups", () => {
  const data = generated("cohort", { n: 120, ratio: 0.8 });
  const options = { scores: "max-combo", alternative: "less" };
  const result = fit("logrank", data, options);
  const [{ statistic, p }] = result.estimates;
  expect(statistic).toBe(Math.min(...rowsOf(result, "component").map((row) => row.statistic)));

  // Scores from the grouped life table: w at the event, less the running sum of w h.
  const times = [3, 6, 9, 12, 15, 18, 21, 24];
  const standardised = ["00", "10", "01", "11"].map(([rho, gamma]) => {
    const scores = data.map(() => 0);
    for (const time of times) {
      const atRisk = data.filter(({ right }) => (right ?? Infinity) >= time).length;
      const hazard = data.filter(({ right }) => right === time).length / atRisk;
      const weight = (atRisk / 120) ** rho * (1 - atRisk / 120) ** gamma;
      data.forEach(({ right }, i) => {
        if ((right ?? Infinity) >= time) scores[i] += weight * ((right === time) - hazard);
      });
    }
    const se = Math.sqrt((30 * scores.reduce((total, score) => total + score ** 2, 0)) / 119);
    return scores.map((score) => score / se);
  });
  const random = Random.fromSeed(1);
  const order = [...data.keys()];
  let extreme = 0;
  for (let draw = 0; draw < 10_000; draw++) {
    for (let i = 0; i < 60; i++) {
      const j = i + random.integer(120 - i);
      [order[i], order[j]] = [order[j], order[i]];
    }
    const half = order.slice(0, 60);
    const sums = standardised.map((scores) => half.reduce((total, i) => total + scores[i], 0));
    extreme += Math.min(...sums) <= statistic;
  }
  expectClose(p, extreme / 10_000, 4 * Math.sqrt((p * (1 - p)) / 10_000));
});

test("a margin gives the score test of a Cox model with that offset", () => {
  const row = testRow(trial, { margin: 1.3 });
  const data = trial.map((each) => ({
    ...each,
    shift: (each.group === "treated") * Math.log(1.3),
  }));
  const cox = fit("cox", data, { covariates: ["group", "offset(shift)"], inference: "score" });
  expect(row.statistic).toBeLessThan(0);
  expectClose(2 * row.p, cox.estimates[0].p, 1e-6);
  expectClose(
    testRow(trial, { margin: 1 }).statistic,
    testRow(trial, { scores: "finkelstein", inference: "score" }).statistic,
    1e-5,
  );
});

test.each([
  [{ gamma: 1, scores: "wilcoxon" }, "weigh Sun's scores"],
  [{ scores: "max-combo", inference: "exact" }, "joint normal law"],
  [{ margin: 1.3, gamma: 1 }, "has no effect with `margin`"],
  [{ margin: 1.3, inference: "permutation" }, "cannot be permuted"],
])("%j is refused", (options, message) => {
  expect(() => fit("logrank", trial, options)).toThrow(message);
});
