import { describe, expect, test } from "vitest";
import { fit, simulate } from "../../../../core/library.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { expectAnswer, referenceModels, rowOf } from "../../../support/models.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { describeShared } from "../../../support/shared.ts";

const ASSAY = { sensitivity: 0.9, specificity: 0.95 };
const run = (rows, options = {}) => fit("catalytic", rows, options);

describeShared("catalytic against direct maximisation, glm and msm", () => {
  test.each([
    ["constant", ASSAY],
    ["reversible", { ...ASSAY, seroreversion: true }],
    ["reversiblePerfectTest", { seroreversion: true }],
  ])("%s", (name, options) => {
    const { data, fits } = referenceModels("imperfect-test");
    const { loglik, coefficients, parameters, predictions } = fits[name];
    const result = run(data, { ...options, covariates: ["x"], at: [2, 5, 10, 20] });
    expectClose(result.diagnostics[0].loglik, loglik, 1e-5);
    expectAnswer(rowOf(result, "x"), coefficients.x);
    expectAnswer(rowOf(result, "force_of_infection"), parameters.rate);
    if (options.seroreversion)
      expectAnswer(rowOf(result, "seroreversion"), parameters.reversionRate);
    for (const { at, prevalence, survival } of predictions)
      for (const { time, estimate, se } of prevalence ?? survival)
        expectAnswer(rowOf(result, "prevalence", { series: `x=${at.x}`, at: time }), {
          estimate: prevalence ? estimate : 1 - estimate,
          se,
        });
  });
});

const survey = ((random) =>
  Array.from({ length: 400 }, (_, i) => {
    const [time, x] = [random.uniform(1, 30), i % 2];
    const infected = random.exponential() / (0.04 + 0.03 * x) < time;
    const positive = Number(random.bernoulli(infected ? 0.9 : 0.05));
    return { time, positive, x, w: 1 + (i % 3), region: i % 4, village: i % 40 };
  }))(Random.fromSeed(2));
const DESIGN = {
  weights: "sampling",
  columns: { weight: "w", surveyStratum: "region", psu: "village" },
};

describe("catalytic", () => {
  test("without seroreversion it is the piecewise exponential model, in a survey too", () => {
    const options = {
      ...DESIGN,
      covariates: ["x"],
      pieces: [10],
      at: [5, 20],
      sensitivity: { correct: 90, of: 100 },
      specificity: 0.95,
    };
    const [ours, theirs] = [run(survey, options), fit("piecewise-exponential", survey, options)];
    for (const [term, same] of [
      ["x", "x"],
      ["force_of_infection", "rate"],
      ["prevalence", "cdf"],
    ])
      for (const column of ["estimate", "se"])
        expectClose(columnOf(ours, term, column), columnOf(theirs, same, column), 1e-6);
  });

  test("with seroreversion it is a process of two states", () => {
    const log = survey.flatMap(({ time, positive }, id) => ({ id, time, status: positive }));
    const ours = run(survey, { at: [20], seroreversion: true });
    const theirs = fit("multi-state", log, {
      at: [20],
      transitions: ["1>2", "2>1"],
      entry: "origin",
    });
    expectAnswer(
      rowOf(ours, "seroreversion"),
      rowOf(theirs, "rate", { series: "2>1" }),
      1e-7,
      1e-4,
    );
    expectAnswer(
      rowOf(ours, "prevalence"),
      rowOf(theirs, "probability", { series: "1>2" }),
      1e-7,
      1e-4,
    );
  });

  test("the expected counts of banded ages give back the rates behind them", () => {
    const [forces, back, step] = [[0.1, 0.03], 0.02, 1e-3];
    const rows = [];
    let share = 0;
    for (const [time, end] of [
      [0, 2],
      [2, 5],
      [5, 15],
      [15, 30],
      [30, 60],
    ]) {
      let mean = 0;
      for (let k = time / step; k < end / step; k++) {
        const force = forces[Number(k * step >= 10)];
        const slope = (at) => force * (1 - at) - back * at;
        const middle = share + (step / 2) * slope(share);
        mean += (middle * step) / (end - time);
        share += step * slope(middle);
      }
      rows.push({ time, end, total: 1e9, positive: Math.round(1e9 * (0.05 + 0.85 * mean)) });
    }
    const options = { ...ASSAY, pieces: [10], seroreversion: true, columns: { end: "end" } };
    const result = run(rows, { ...options, bands: [15] });
    expectClose(
      [...columnOf(result, "force_of_infection"), ...columnOf(result, "seroreversion")],
      [...forces, back],
      1e-6,
    );
    expect(() => run(rows, options)).toThrow(/both sides of the cut at 10/);
  });

  test("the sample's prevalence is Rogan and Gladen's, with Wilson's limits", () => {
    // Newcombe (1998), table II: 81 of 263 has the limits 0.2553 and 0.3662.
    const rows = [
      { time: 5, positive: 81, total: 263 },
      { time: 10, positive: 15, total: 148 },
    ];
    const [all, young, old] = rowsOf(run(rows, { ...ASSAY, bands: [10] }), "sample_prevalence");
    const corrected = (shares) => shares.map((share) => (share - 0.05) / 0.85);
    expectClose([all.estimate, old.estimate], corrected([96 / 411, 15 / 148]), 1e-12);
    expectClose([young.lower, young.upper], corrected([0.2553, 0.3662]), 1e-4);
    expect([all.from, young.from, young.to, old.to]).toEqual([null, 0, 10, Infinity]);
  });

  test("its design-based error is that of a ratio of totals", () => {
    const young = survey.filter(({ time }) => time < 10);
    const total = (rows, value) => rows.reduce((sum, row) => sum + row.w * value(row), 0);
    const size = total(young, () => 1);
    const share = total(young, (row) => row.positive) / size;
    let variance = 0;
    for (let region = 0; region < 4; region++) {
      const units = Array.from({ length: 10 }, (_, k) =>
        total(
          young.filter(({ village }) => village === region + 4 * k),
          (row) => (row.positive - share) / size,
        ),
      );
      const mean = units.reduce((a, b) => a + b) / 10;
      for (const unit of units) variance += (10 / 9) * (unit - mean) ** 2;
    }
    const row = rowOf(run(survey, { ...DESIGN, bands: [10] }), "sample_prevalence", { from: 0 });
    expectAnswer(row, { estimate: share, se: Math.sqrt(variance) }, 1e-12, 1e-10);
  });

  test("validation counts widen the limits, and very many do not", () => {
    const limits = (of) => {
      const result = run(survey, {
        sensitivity: of ? { correct: 0.9 * of, of } : 0.9,
        specificity: of ? { correct: 0.95 * of, of } : 0.95,
      });
      return ["sample_prevalence", "force_of_infection"]
        .map((term) => rowOf(result, term))
        .map(({ lower, upper }) => upper - lower);
    };
    expectClose(limits(1e9), limits(), 1e-6);
    limits(40).forEach((width, k) => expect(width).toBeGreaterThan(1.2 * limits()[k]));
  });

  test("a study knows the truth of its rows", () => {
    const { performance } = simulate({
      design: "cohort",
      parameters: {
        n: 4000,
        ratio: 2,
        event: { law: "exponential", median: 15 },
        visits: { once: [1, 40] },
        ...ASSAY,
      },
      methods: [{ method: "catalytic", covariates: ["group"], level: 0.9999 }],
      replicates: 2,
    });
    const covered = performance.filter(({ measure }) => measure === "coverage");
    expect(covered.filter(({ value }) => value < 1)).toEqual([]);
    expect(covered.map(({ term }) => term)).toEqual(
      expect.arrayContaining(["force_of_infection", "prevalence", "sample_prevalence"]),
    );
  });

  const counts = (...shares) =>
    shares.map((share, k) => ({ time: 10 * (k + 1), positive: share, total: 100 }));

  test("a rate of 0 is said to be one", () => {
    const result = run(counts(40, 30), { pieces: [10] });
    expectClose(columnOf(result, "force_of_infection"), [-Math.log(0.65) / 10, 0], 1e-8);
    expect(result.warnings.join()).toMatch(/from age 10 at 0/);
    const none = run(counts(2, 3), ASSAY);
    expect(rowOf(none, "sample_prevalence")).toMatchObject({ estimate: 0, lower: 0 });
    expect(none.warnings.join()).toMatch(/allows at no prevalence/);
  });

  test.each([
    [counts(40, 100), { pieces: [10] }],
    [counts(40, 95), { ...ASSAY, pieces: [10] }],
    [counts(40), { seroreversion: true }],
    [counts(40, 40, 40), { seroreversion: true }],
    [counts(30, 50), { pieces: [2, 5] }],
  ])(
    "a fit that is not identified says so, and keeps the sample's prevalence: %#",
    (rows, options) => {
      const result = run(rows, options);
      expect(result.diagnostics[0].converged).toBe(false);
      expect(result.warnings.join()).toMatch(/not identified/);
      expect(rowOf(result, "force_of_infection").estimate).toBeNull();
      expect(rowOf(result, "sample_prevalence").estimate).toBeGreaterThan(0);
    },
  );

  test("a positive at age 0 needs a test that can err", () => {
    const rows = [{ time: 0, positive: 1, total: 10 }, ...counts(40)];
    expect(() => run(rows)).toThrow(/positive at age 0/);
    expect(run(rows, ASSAY).diagnostics[0].converged).toBe(true);
  });

  test("its bootstrap is the same when sharded", () =>
    expectSameWhenSharded("catalytic", survey, {
      ...DESIGN,
      variance: "bootstrap",
      replicates: 30,
    }));
});
