import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fit, simulate } from "../../../../core/library.ts";
import {
  Misfit,
  repeatedTest,
  safeSize,
} from "../../../../core/methods/comparisons/goodness-of-fit/leveraged-bootstrap.ts";
import { NULL_FAMILIES } from "../../../../core/methods/comparisons/goodness-of-fit/null-laws.ts";
import { redrawer } from "../../../../core/methods/comparisons/goodness-of-fit/redraw.ts";
import {
  cramerVonMisesCritical,
  cramerVonMisesUpperTail,
} from "../../../../core/numeric/probability/cramer-von-mises.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { ROOT, expectSameWhenSharded } from "../../../support/pipeline.ts";
import { expectClose } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";
import { csv } from "../../../support/shared.ts";

const hiv = csv(readFileSync(`${ROOT}examples/data/hiv-haemophilia.csv`, "utf8"));
const valuesOf = (rows, options) =>
  Object.fromEntries(
    fit("goodness-of-fit", rows, { inference: "leveraged", ...options }).estimates.map((row) => [
      row.term,
      row.estimate,
    ]),
  );

test("the limit law has Ren's percentiles, and its far tail", () => {
  expectClose(
    [0.9, 0.5, 0.1, 0.05, 0.01].map(cramerVonMisesCritical),
    [0.04601, 0.11888, 0.3473, 0.46136, 0.74346],
    1e-5,
  );
  const leading = (2 * Math.exp((-100 * Math.PI ** 2) / 2)) / (Math.PI ** 1.5 * 10);
  expectClose(cramerVonMisesUpperTail(100) / leading, 1, 2e-3);
});

test("two atoms, worked by hand", () => {
  const misfit = new Misfit(Float64Array.of(0.25, 0.75), Float64Array.of(0.5, 0.5));
  expectClose(
    [misfit.distance, ...misfit.influence, misfit.spread],
    [1 / 48, 1 / 32, 1 / 32, 0],
    1e-15,
  );
  expectClose(safeSize(1 / 48, 0, 0.05), 2.69568, 1e-3);
});

test("drawn samples agree with the exact rejection chance", () => {
  const misfit = new Misfit(
    Float64Array.of(0.1, 0.3, 0.35, 0.8),
    Float64Array.of(0.3, 0.2, 0.4, 0.1),
  );
  const random = Random.fromSeed(1);
  const drawn = Array.from({ length: 20_000 }, () => misfit.statistic(6, random)).filter(
    (t) => t >= 0.46,
  );
  expectClose(drawn.length / 20_000, misfit.exactChance(6, 0.46), 0.012);
});

test("Ren's haemophiliacs", () => {
  const normal = valuesOf(hiv, { family: "normal" });
  expectClose(
    [normal.mean, normal.sd ** 2, normal.distance, normal.resample_size, normal.rejection_chance],
    [12.333189, 7.854088, 0.00256131, 8, 0.064925],
    2e-6,
  );
  const chances = [undefined, 5, 6, 7].map(
    (resampleSize) => valuesOf(hiv, { resampleSize }).rejection_chance,
  );
  expectClose(chances, [0.011666, 0.064889, 0.267578, 0.44768], 2e-6);
  // Table 4's two thresholds.
  const [clear, close] = [repeatedTest(0.3, 0.05), repeatedTest(0.0613, 0.05)];
  expectClose([clear.samples, clear.threshold, clear.chance], [1, 0.477172, 0.3], 2e-5);
  expectClose([close.samples, close.threshold], [44, 0.114399], 2e-5);
});

test("decision_chance is how often seeds reject", () => {
  const runs = Array.from({ length: 300 }, (_, seed) => valuesOf(hiv, { resampleSize: 5, seed }));
  const chance = runs[0].decision_chance;
  expectClose(
    runs.filter((run) => run.decision).length / 300,
    chance,
    3 * Math.sqrt((chance * (1 - chance)) / 300),
  );
});

test("with exact times the statistic is the classical one", () => {
  const times = [0.05, 0.2, 0.3, 0.75, 0.9];
  const { estimates } = fit(
    "goodness-of-fit",
    { left: times, right: times },
    { family: "uniform", parameters: { start: 0, end: 1 }, replicates: 9 },
  );
  const classical = times.reduce((total, u, i) => total + (u - (2 * i + 1) / 10) ** 2, 1 / 60);
  expectClose(estimates.find(({ term }) => term === "distance").statistic, classical, 1e-9);
});

test.each(["exponential", "normal", "weibull", "lognormal", "loglogistic", "gompertz"])(
  "%s: the reported parameters maximise the likelihood, in any unit",
  (family) => {
    const rows = generated("two-arm-visits", { schedule: "continuous" });
    const options = { family, estimator: "likelihood", resampleSize: 3 };
    const found = valuesOf(rows, options);
    const best = NULL_FAMILIES[family].parameters.map((name) => found[name]);
    const loglik = (parameters) => {
      const cdf = NULL_FAMILIES[family].cdf(parameters);
      const chance = ({ left, right }) =>
        (right < Infinity ? cdf(right) : 1) - (left > 0 ? cdf(left) : 0);
      return rows.reduce((total, row) => total + Math.log(chance(row)), 0);
    };
    best.forEach((value, i) => {
      for (const factor of [0.999, 1.001])
        expect(loglik(best.with(i, value * factor))).toBeLessThan(loglik(best));
    });
    const scaled = rows.map(({ left, right }) => ({ left: left * 1e9, right: right * 1e9 }));
    expectClose(valuesOf(scaled, options).distance, found.distance, 1e-7);
  },
);

test("the parametric bootstrap keeps its level and finds a wrong law", () => {
  const test = {
    method: "goodness-of-fit",
    family: "uniform",
    parameters: { start: 0, end: 2 },
    inference: "bootstrap",
    replicates: 19,
  };
  const { performance } = simulate({
    design: "current-status",
    parameters: { n: 80 },
    vary: { event: ["uniform", "exponential"] },
    replicates: 200,
    methods: [test],
  });
  const [level, power] = performance
    .filter(({ measure }) => measure === "rejection")
    .map(({ value }) => value);
  expectClose(level, 0.05, 0.045);
  expect(power).toBeGreaterThan(0.5);
});

test("with two visits for all, the smooth statistic is Neyman's chi-square", () => {
  const [ends, counts] = [
    [0, 0.5, 2, Infinity],
    [30, 40, 30],
  ];
  const rows = counts.map((w, k) => ({ left: ends[k], right: ends[k + 1], w }));
  const { estimates } = fit("goodness-of-fit", rows, {
    parameters: { rate: 1 },
    columns: { weight: "w" },
    replicates: 999,
  });
  const expected = counts.map((_, k) => 100 * (Math.exp(-ends[k]) - Math.exp(-ends[k + 1])));
  const neyman = counts.reduce((total, count, k) => total + (count - expected[k]) ** 2 / count, 0);
  const decision = estimates.find(({ term }) => term === "decision");
  // Scores that are not centred at their mean give X / (1 + X / n).
  expectClose(decision.statistic, neyman / (1 + neyman / 100), 1e-8);
  expect(decision.p).toBeLessThan(0.02);
});

test("the smooth test keeps a true law with 60% censored, and finds a wrong one", () => {
  const rows = generated("cohort", {
    n: 400,
    event: { law: "weibull", median: 20, shape: 2 },
    visits: { every: 3 },
    followUp: 18,
  });
  const p = (family) =>
    fit("goodness-of-fit", rows, { family, replicates: 39 }).estimates.find(
      ({ term }) => term === "decision",
    ).p;
  expect(p("weibull")).toBeGreaterThan(0.05);
  expect(p("exponential")).toBe(1 / 40);
  const once = { time: [3, 3, 3, 3], status: [1, 0, 1, 0] };
  expect(
    fit("goodness-of-fit", once, { censoring: "current-status", replicates: 9 }).warnings.join(),
  ).toMatch(/cannot be rejected/);
});

test("redrawn subjects keep to a common grid, or to their own single visit", () => {
  const cdf = (time) => 1 - Math.exp(-time / 8);
  const redrawn = (left, right, seed = 1) => {
    const [from, to] = [left, right].map((ends) => Float64Array.from(ends));
    const sample = { left: from, right: to, weight: from.map(() => 500), origin: 0, closed: false };
    return redrawer(sample, cdf)(Random.fromSeed(seed));
  };
  const grids = [1, 2, 3, 4].flatMap((seed) => [
    ...redrawn([-Infinity, 3, 6, 9], [3, 6, 9, Infinity], seed).right,
  ]);
  const shares = [3, 6, 9].map((end) => grids.filter((time) => time === end).length / grids.length);
  expectClose(shares, [cdf(3), cdf(6) - cdf(3), cdf(9) - cdf(6)], 0.03);
  const once = redrawn([-Infinity, 7], [2, Infinity]);
  const visits = once.right.map((time, i) => (time < Infinity ? time : once.left[i]));
  expect([...visits]).toEqual([...Array(400).fill(2), ...Array(400).fill(7)]);
});

test("says what is wrong", () => {
  const stopped = { time: [0.1, 0.2, 0.3, 0.4, 0.4, 0.4], status: [1, 1, 1, 0, 0, 0] };
  expect(
    fit("goodness-of-fit", stopped, { censoring: "right", inference: "leveraged" }).warnings.join(),
  ).toMatch(/random.*end too early/);
  expect(() => valuesOf({ left: [1, 1], right: [2, 2] }, { family: "normal" })).toThrow(
    "do not determine",
  );
  expect(() => valuesOf(hiv, { parameters: { mean: 2 } })).toThrow("takes `rate`");
  expect(() => valuesOf(hiv, { inference: "bootstrap" })).toThrow("current status");
});

test("runs sharded", async () => {
  const options = { family: "weibull", resampleSize: 30, replicates: 3000 };
  expect(await expectSameWhenSharded("goodness-of-fit", hiv, options)).toContain("randomised");
  await expectSameWhenSharded("goodness-of-fit", hiv, { replicates: 60 });
  const status = generated("current-status", { n: 60 });
  await expectSameWhenSharded(
    "goodness-of-fit",
    status,
    { inference: "bootstrap", replicates: 99 },
    { censoring: "current-status" },
  );
});
