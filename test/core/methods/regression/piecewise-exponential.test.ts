import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { denmark } from "../../../support/hiv.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";
import { describeShared, sharedData } from "../../../support/shared.ts";

const MODELS = ["full", "approximate", "midpoint", "right-end"];
const piecewise = (data, options = {}) => fit("piecewise-exponential", data, options);
const effect = ({ estimates: [{ estimate, se }] }) => [estimate, se];
const trial = generated("two-arm-visits", { n: 60, hazardRatio: 2, schedule: "continuous" }).map(
  (row, i) => ({
    left: i % 7 === 0 && row.right < Infinity ? row.right : row.left,
    right: row.right,
    arm: row.group,
    age: 40 + ((i * 37) % 23),
  }),
);

test("one piece is the exponential model, with its limits for curves and quantiles", () => {
  const shared = { covariates: ["arm", "age"], at: [1, 4], quantiles: [0.5] };
  const ours = piecewise(trial, { ...shared, pieces: 1 });
  const theirs = fit("parametric", trial, { ...shared, family: "exponential", model: "ph" });
  for (const term of ["arm=treated", "age", "rate", "cdf", "quantile"]) {
    for (const column of ["estimate", "se", "lower", "upper"])
      expectClose(columnOf(ours, term, column), columnOf(theirs, term, column), 1e-6);
  }
  expectClose(ours.diagnostics[0].loglik, theirs.diagnostics[0].loglik, 1e-8);
});

test("on right-censored times each rate is events over exposure", () => {
  const result = piecewise(
    { time: [1, 2, 3, 5, 6], status: [1, 1, 0, 1, 0] },
    { censoring: "right", pieces: [2, 4, 9] },
  );
  expectClose(columnOf(result, "rate"), [2 / 9, 0, 1 / 3], 1e-9);
  expect(rowsOf(result, "rate")[1]).toMatchObject({ from: 2, to: 4, lower: null });
  expect(result.warnings.join()).toMatch(/leaves out: 9/);
});

test("exact ties are the sum over every order of the tied events", () => {
  const data = {
    time: [1, 1, 1, 2, 2, 2, 3, 4],
    status: [1, 1, 1, 1, 1, 0, 1, 0],
    x: [2, 1, 1, 0, 3, 1, 0, 1],
  };
  const orders = (tied, rest) =>
    tied.length === 0
      ? 1
      : tied.reduce(
          (total, own, i) =>
            total + (own / tied.reduce((a, b) => a + b, rest)) * orders(tied.toSpliced(i, 1), rest),
          0,
        );
  const loglik = (beta) => {
    const ratios = data.x.map((x) => Math.exp(beta * x));
    const term = (first, end) =>
      Math.log(
        orders(
          ratios.slice(first, end),
          ratios.slice(end).reduce((a, b) => a + b),
        ),
      );
    return term(0, 3) + term(3, 5) + term(6, 7);
  };
  const result = piecewise(data, { censoring: "right", covariates: ["x"], model: "midpoint" });
  const [beta, se] = effect(result);
  const [below, here, above] = [-1e-3, 0, 1e-3].map((shift) => loglik(beta + shift));
  expectClose(result.diagnostics[0].loglik, here, 1e-10);
  expectClose([(above - below) / 2e-3, 1e-3 / Math.sqrt(2 * here - above - below)], [0, se], 1e-5);
});

test.each(MODELS)(
  "%s: weights are repeated rows, and the unit of time does not matter",
  (model) => {
    const options = { covariates: ["arm", "age"], model };
    const weighted = trial.map((row, i) => ({ ...row, w: 1 + (i % 3) }));
    const repeated = effect(
      piecewise(
        weighted.flatMap((row) => Array(row.w).fill(row)),
        options,
      ),
    );
    for (const unit of [1e-12, 1e9]) {
      const scaled = weighted.map((row) => ({
        ...row,
        left: row.left * unit,
        right: row.right * unit,
      }));
      expectClose(
        effect(piecewise(scaled, { ...options, columns: { weight: "w" } })),
        repeated,
        1e-6,
      );
    }
  },
);

test.each(MODELS)("%s: an arm without events has no finite maximum", (model) => {
  const data = trial.map((row) =>
    row.arm === "control" ? { ...row, left: 5, right: Infinity } : row,
  );
  const result = piecewise(data, { covariates: ["arm", "age"], model });
  expect(result.diagnostics[0].converged).toBe(false);
  expect(result.warnings.join()).toMatch(/no finite maximum.*"arm=treated" moves/);
});

test("more pieces than visits leave the coefficient as it is, and say so", () => {
  const data = generated("two-arm-visits", { n: 100, hazardRatio: 2 }).map(
    ({ left, right, group }) => ({
      left: left >= 10 ? 10 : left >= 3 ? 3 : 0,
      right: right <= 3 ? 3 : right <= 10 ? 10 : Infinity,
      arm: group,
    }),
  );
  const [many, few] = [5, [3]].map((pieces) => piecewise(data, { covariates: ["arm"], pieces }));
  expectClose(effect(many), effect(few), 1e-6);
  expect(many.warnings.join()).toMatch(/cannot tell all the pieces apart/);
  expect(few.warnings).toEqual([]);
});

test("merging stops at the first cut that matters", () => {
  const time = Array.from({ length: 200 }, (_, i) => -Math.log(1 - (i + 0.5) / 200)).map(
    (hazard) => (hazard < 1 ? hazard : 1 + 5 * (hazard - 1)),
  );
  const result = piecewise({ left: time, right: time }, { pieces: [0.5, 1, 3, 6], merge: true });
  expect(columnOf(result, "rate", "from")).toEqual([0, 0.5, 1]);
});

test("runs sharded, with and without covariates", async () => {
  expect(
    await expectSameWhenSharded("piecewise-exponential", trial, { covariates: ["arm"] }),
  ).toContain("hazard ratio");
  await expectSameWhenSharded("piecewise-exponential", trial);
});

describeShared("on published data, against separate computations", () => {
  const effects = (data, options) =>
    [...MODELS.map((model) => ({ model })), { model: "right-end", ties: "breslow" }].flatMap(
      (variant) => effect(piecewise(data, { ...options, ...variant })),
    );

  test("HIV in Denmark", () => {
    expectClose(
      effects(denmark(), { covariates: ["us"], pieces: [319, 1323] }),
      [
        0.67371, 0.248355, 0.672928, 0.248125, 0.665289, 0.248182, 0.670153, 0.248226, 0.646908,
        0.248207,
      ],
      1e-6,
    );
  });

  test("breast cosmesis, whose last rate is infinite", () => {
    const [data, options] = [sharedData("bcos"), { covariates: ["treatment"] }];
    const result = piecewise(data, options);
    expect(columnOf(result, "rate", "from")).toEqual([0, 14, 22, 37, 48.5]);
    expect(columnOf(result, "rate").at(-1)).toBe(Infinity);
    expectClose(effect(result)[0], 0.894, 1e-3);
    expectClose(
      effects(data, options).slice(2),
      [0.869911, 0.282716, 0.906128, 0.285427, 0.778308, 0.286104, 0.768147, 0.285478],
      1e-6,
    );
  });
});

test("curves warn where the default cuts leave most events to one piece", () => {
  const followedTo = (followUp) =>
    generated("cohort", {
      n: 600,
      event: { law: "weibull", shape: 1.5 },
      visits: { rate: 1 },
      followUp,
    });
  const [short, long] = [followedTo(7), followedTo(30)];
  const [warning] = piecewise(short).warnings;
  expect(warning).toMatch(/of the events fall in the first piece/);
  const pieces = JSON.parse(/pieces: (\[.*\])/.exec(warning)[1]);
  expect(piecewise(short, { pieces }).warnings).toEqual([]);
  expect(piecewise(short, { covariates: ["group"] }).warnings).toEqual([]);
  expect(piecewise(long).warnings).toEqual([]);
});
