import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { zeroCrossing } from "../../../../core/methods/regression/linear/score.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";

const MODELS = ["simple-score", "efficient-score", "rank-correlation"];
const slopeOf = (rows, options) =>
  rowsOf(fit("linear", rows, { covariates: "x", interval: "none", ...options }), "x")[0];

/** Equation 4.16, with the isotonic fit from its max-min formula; `bandwidth` gives the efficient score. */
function textbookScore(rows, slope, bandwidth) {
  const sorted = rows
    .map((row) => ({ ...row, u: row.time - slope * row.x }))
    .sort((a, b) => a.u - b.u);
  const before = sorted.reduce((sums, row) => [...sums, sums.at(-1) + row.status], [0]);
  const indices = [...sorted.keys()];
  const least = (i, j) =>
    Math.min(...indices.slice(i).map((k) => (before[k + 1] - before[j]) / (k + 1 - j)));
  const F = indices.map((i) => Math.max(...indices.slice(0, i + 1).map((j) => least(i, j))));
  const K = (u) => Math.max(0, 1 - u * u) ** 3;
  const f = (u) =>
    sorted.reduce(
      (total, row, i) => total + (F[i] - (F[i - 1] ?? 0)) * K((u - row.u) / bandwidth),
      0,
    );
  const mean = rows.reduce((total, row) => total + row.x, 0) / rows.length;
  return sorted.reduce((total, { x, status, u }, i) => {
    if (F[i] === 0 || F[i] === 1) return total;
    return total + (x - mean) * (status - F[i]) * (bandwidth ? f(u) / (F[i] * (1 - F[i])) : 1);
  }, 0);
}

test.each([1, 2, 3, 4])("each score crosses zero at its estimate (seed %i)", (seed) => {
  const rows = generated("linear-status", { n: 60 }, seed);
  for (const bandwidth of [undefined, 4]) {
    const { estimate } = slopeOf(rows, {
      model: bandwidth ? "efficient-score" : "simple-score",
      bandwidth,
    });
    expect(textbookScore(rows, estimate - 1e-6, bandwidth)).toBeLessThan(0);
    expect(textbookScore(rows, estimate + 1e-6, bandwidth)).toBeGreaterThan(0);
  }
});

test.each([1, 2, 3, 4, 5, 6])(
  "rank correlation finds the first best stretch, also with ties (seed %i)",
  (seed) => {
    const round = (value) => (seed % 2 ? value : Math.round(3 * value));
    const rows = generated("linear-status", { n: 40 }, seed).map((row) => ({
      ...row,
      time: round(row.time),
      x: round(row.x),
    }));
    const pairs = rows.flatMap((a) =>
      rows.filter((b) => a.status > b.status).map((b) => [a.time - b.time, a.x - b.x]),
    );
    const breaks = [...new Set(pairs.map(([time, x]) => time / x).filter(Number.isFinite))].sort(
      (a, b) => a - b,
    );
    const middles = breaks.slice(1).map((end, i) => (breaks[i] + end) / 2);
    const counts = middles.map((slope) => pairs.filter(([time, x]) => time > slope * x).length);
    expectClose(
      slopeOf(rows, { model: "rank-correlation" }).estimate,
      middles[counts.indexOf(Math.max(...counts))],
      1e-9,
    );
  },
);

test("a stretch of zeros gives its middle, and an endless one no answer", () => {
  expectClose(
    zeroCrossing((x) => (x < 5 ? -1 : x > 9 ? 1 : 0), 1, 1e-9),
    7,
    1e-8,
  );
  expect(zeroCrossing((x) => (x < 5 ? -1 : 0), 1, 1e-9)).toBe(Infinity);
});

test.each(MODELS)(
  "%s follows the units, a shift of x, a tilt of the times and weights",
  (model) => {
    const rows = generated("linear-status", { n: 120 });
    const summary = (change, options = {}) => {
      const { estimate, lower, upper } = slopeOf(
        rows.map((row) => ({ ...row, ...change(row) })),
        {
          model,
          interval: "bootstrap",
          replicates: 40,
          ...options,
        },
      );
      return [estimate, lower, upper];
    };
    const plain = summary(() => ({}));
    for (const unit of [1e-12, 1e9]) {
      const scaled = summary(({ time, x }) => ({ time: time * unit, x: 1000 * x + 5 }));
      expectClose(
        scaled.map((value) => (1000 * value) / unit),
        plain,
        1e-6,
      );
    }
    expectClose(
      summary(({ time, x }) => ({ time: time + 2 * x })),
      plain.map((value) => value + 2),
      1e-6,
    );
    const weighted = slopeOf(
      rows.map((row) => ({ ...row, w: 2 })),
      { model, columns: { weight: "w" } },
    );
    expectClose(weighted.estimate, slopeOf([...rows, ...rows], { model }).estimate, 1e-6);
  },
);

test("the plug-in variances approach the limits of Groeneboom and Hendrickx (2017), section 4.2", () => {
  const n = 6000;
  const rows = generated("linear-status", { n });
  const ratios = [5.046413, 4.994988, 5.35448].map(
    (limit, i) => slopeOf(rows, { model: MODELS[i], interval: "wald" }).se / Math.sqrt(limit / n),
  );
  expectClose(ratios, [1, 1, 1], 0.1);
});

test("several covariates, with a factor: coefficients, limits and predicted medians", () => {
  const random = Random.fromSeed(3);
  const rows = Array.from({ length: 1500 }, () => {
    const [age, arm] = [random.normal(50, 10), random.bernoulli(0.5) ? "B" : "A"];
    const dose = age / 10 + random.normal();
    const time = random.uniform(-5, 20);
    const event = 0.2 * age - dose + (arm === "B" ? 3 : 0) + random.normal(0, 2);
    return { age, dose, arm, time, status: event <= time };
  });
  const options = {
    covariates: ["age", "dose", "arm"],
    profiles: [{ age: 50, dose: 5, arm: "B" }],
    at: [10],
  };
  const [wald, resampled] = [{ interval: "wald" }, { replicates: 60 }].map((own) =>
    fit("linear", rows, { ...options, ...own }),
  );
  Object.entries({ age: 0.2, dose: -1, "arm=B": 3 }).forEach(([term, truth]) => {
    const [row] = rowsOf(wald, term);
    expectClose(row.estimate, truth, 3 * row.se);
    expectClose(rowsOf(resampled, term)[0].se / row.se, 1, 0.35);
  });
  expectClose(columnOf(wald, "quantile"), [8], 0.7);
  expectClose(columnOf(wald, "cdf"), [0.841], 0.1);
});

test("the basic interval mirrors the percentile one", () => {
  const rows = generated("linear-status", { n: 80 });
  const [percentile, basic] = ["bootstrap", "basic-bootstrap"].map((interval) =>
    slopeOf(rows, { interval, replicates: 400 }),
  );
  const mirrored = [percentile.upper, percentile.lower].map(
    (limit) => 2 * percentile.estimate - limit,
  );
  expectClose([basic.lower, basic.upper], mirrored, 0.25 * percentile.se);
});

test.each(MODELS)("%s: a group without events has no estimate", (model) => {
  const rows = generated("linear-status", { n: 80, effect: 0 }).map((row) => ({
    ...row,
    x: Number(row.x > 0),
    status: row.x > 0 ? 0 : row.status,
  }));
  const result = fit("linear", rows, { covariates: "x", model });
  expect(result.diagnostics[0].converged).toBe(false);
  expect(columnOf(result, "x")).toEqual([null]);
});

test("refuses or warns where time says little", () => {
  const rows = generated("linear-status", { n: 80 });
  const withTime = (time) =>
    fit(
      "linear",
      rows.map((row) => ({ ...row, time: time(row) })),
      { covariates: "x", interval: "none" },
    );
  expect(() => withTime(() => 3)).toThrow(/time of the visit is constant/);
  expect(() => withTime(({ x }) => 2 * x)).toThrow(/follows from the covariates/);
  expect(withTime(({ time }) => -time).warnings.join()).toMatch(/barely rises/);
  expect(withTime(({ time }) => Math.round(time)).warnings.join()).toMatch(/distinct times/);
});

test("runs sharded", async () => {
  const report = await expectSameWhenSharded("linear", generated("linear-status", { n: 80 }), {
    covariates: ["x"],
    replicates: 90,
  });
  expect(report).toContain("shift in time");
});
