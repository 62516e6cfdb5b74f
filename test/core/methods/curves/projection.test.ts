import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { BASES } from "../../../../core/methods/curves/projection/bases.ts";
import { Projector } from "../../../../core/methods/curves/projection/curve.ts";
import { integrate } from "../../../../core/numeric/quadrature.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";

const tiny = {
  L: [0.2, 0.5, 0.8, 1, 0.4, 1.5],
  U: [1, 2, 1.6, 3, 2.5, 3.5],
  delta: [1, 0, 1, -1, 0, 0],
};
const run = (rows, options) =>
  fit("projection", rows, { curve: "survival", interval: "none", ...options });
const sample = generated("recorded-visits", { n: 300 });
const visits = sample.flatMap(({ visit1, visit2, latent }) =>
  [visit1, visit2].map((time) => ({ time, free: Number(latent > time) })),
);

// Expected values are from a separate program that solves the normal equations.
test("gives a small example's contrasts, coefficients and curve", () => {
  const result = run(tiny, { scale: 1 });
  expectClose(columnOf(result, "criterion").slice(0, 3), [-0.893101, -0.9375, -0.950275], 1e-6);
  expectClose(columnOf(result, "coefficient"), [1.135205, 0.707107], 1e-6);
  const at = columnOf(result, "survival", "at");
  expectClose([at.length, at[0], at[99]], [100, 0.2, 1.6], 1e-12);
  expectClose(
    columnOf(result, "survival"),
    at.map((time) => Math.exp(-time)),
    1e-12,
  );
  expectClose(
    columnOf(run(tiny, { scale: 1, dimension: 2 }), "coefficient"),
    [1.10668, -0.314182, 1.071942, -0.364835],
    1e-6,
  );
});

test.each(Object.keys(BASES))("the %s basis is orthonormal, and its fit has no unit", (basis) => {
  const { compact, values } = BASES[basis];
  const size = basis === "trigonometric" ? 5 : 6;
  for (let i = 0; i < size; i++)
    for (let j = 0; j <= i; j++) {
      const product = (x) => values(x, size, 2)[i] * values(x, size, 2)[j];
      expectClose(integrate(product, 0, compact ? 1 : 40, 12), Number(i === j), 1e-9);
    }
  const expected = columnOf(run(sample, { basis }), "survival");
  for (const unit of [1e-12, 1e9]) {
    const rows = sample.map((row) =>
      Object.fromEntries(Object.entries(row).map(([key, value]) => [key, value * unit])),
    );
    expectClose(columnOf(run(rows, { basis }), "survival"), expected, 1e-9);
  }
});

test("residuals are orthogonal to ten nearly dependent functions", () => {
  const result = run(sample, { scale: 1, dimension: 10, correction: "none" });
  const coefficients = columnOf(result, "coefficient");
  const products = Array(10).fill(0);
  for (const { time, free } of visits) {
    const values = BASES.laguerre.values(time, 10);
    const residual = free - values.reduce((total, value, j) => total + value * coefficients[j], 0);
    values.forEach((value, j) => (products[j] += value * residual));
  }
  expectClose(products, Array(10).fill(0), 1e-6);
});

test("a histogram gives each bin's share, and nothing for an empty bin", () => {
  const result = run(sample, { basis: "histogram", support: [0, 6], dimension: 3, at: [1, 3, 5] });
  const share = (from) => {
    const own = visits.filter(({ time }) => time >= from && time < from + 2);
    return own.filter(({ free }) => free).length / own.length;
  };
  expectClose(columnOf(result, "survival").slice(0, 2), [share(0), share(2)], 1e-12);
  expect(columnOf(result, "survival")[2]).toBeNull();
});

test("a bin that many resamples leave empty has no limits, and the others keep theirs", () => {
  const lone = { visit1: 4.5, visit2: 5, left: 5, right: Infinity };
  const rows = sample.map(({ visit1, visit2, left, right }) => ({ visit1, visit2, left, right }));
  const bins = { basis: "histogram", support: [0, 6], dimension: 3, at: [1, 5] };
  const resampled = (count) =>
    run(
      [
        ...rows,
        ...Array(count)
          .fill([lone, { ...lone, left: 0, right: 4.5 }])
          .flat(),
      ],
      {
        ...bins,
        interval: "bootstrap",
        replicates: 400,
      },
    );
  // A bin of k subjects is empty with a chance of about exp(-k): 14% for two, 2% for four.
  const [two, four] = [resampled(1), resampled(2)];
  expect(columnOf(two, "survival", "lower")).toEqual([expect.any(Number), null]);
  expect(two.warnings.join()).toMatch(/of 400 resamples gave no estimate at some times, which/);
  expect(columnOf(four, "survival", "lower")).toEqual([expect.any(Number), expect.any(Number)]);
  expect(four.warnings.join()).toMatch(/no estimate at some times\. .* leave them out/);
});

test("reweighting is refitting", () => {
  const columns = (counts) => ({
    visit1: Float64Array.from(sample, (row) => row.visit1),
    visit2: Float64Array.from(sample, (row) => row.visit2),
    outcome: Float64Array.from(
      sample,
      (row) => (row.latent > row.visit1) + (row.latent > row.visit2),
    ),
    weight: counts,
  });
  const settings = {
    basis: "laguerre",
    visitsUsed: "both",
    degree: 1,
    penalty: 0.5,
    lowerBound: 0,
    scale: 1,
  };
  const counts = Float64Array.from(sample, (_, i) => i % 3);
  const [reweighted, refitted] = [counts.map(() => 1), counts].map((weight) => {
    const projector = new Projector(columns(weight), settings);
    return projector.survival(projector.fit(counts).best, [0.5, 1, 2]);
  });
  expectClose(reweighted, refitted, 1e-9);
});

test("the curve and its limits fall, and lie near the truth", () => {
  const result = run(sample, { interval: "bootstrap", replicates: 200 });
  for (const column of ["estimate", "lower", "upper"]) {
    const values = columnOf(result, "survival", column).filter((value) => value !== null);
    expect(values.length).toBeGreaterThan(90);
    expect(values.every((value, i) => value >= 0 && value <= (values[i - 1] ?? 1) + 1e-12)).toBe(
      true,
    );
  }
  expectClose(
    columnOf(result, "dimension_share").reduce((a, b) => a + b),
    1,
    1e-12,
  );
  expectClose(
    columnOf(run(generated("recorded-visits", { n: 4000 }), { at: [1] }), "survival"),
    [0.5],
    0.03,
  );
});

test("on current status data, one visit gives what both do", () => {
  const rows = generated("current-status", { n: 100 });
  const options = { censoring: "current-status", dimension: 3, correction: "none" };
  expectClose(
    columnOf(run(rows, { ...options, visitsUsed: "first" }), "coefficient"),
    columnOf(run(rows, options), "coefficient"),
    1e-9,
  );
});

test("warns or refuses where its assumptions fail", () => {
  expect(run(sample.map(({ left, right }) => ({ left, right }))).warnings.join()).toMatch(/biased/);
  expect(run(tiny, { scale: 1 }).warnings.join()).toMatch(/whatever the data say/);
  expect(run(sample, { scale: 0.1 }).warnings.join()).toMatch(/died out/);
  expect(run(sample, { at: [1, 9] }).warnings.join()).toMatch(/no estimate at 9/);
  expect(() => run(sample, { densityBound: 2, scale: 1, dimension: 5 })).toThrow(/stable fit/);
  expect(
    columnOf(
      run(generated("recorded-visits", { n: 4000 }), { densityBound: 1.34, scale: 1 }),
      "criterion",
      "at",
    )[0],
  ).toBe(1);
  expect(() => run({ ...tiny, U: tiny.L.map((time) => time / 2) })).toThrow(
    /row 1.*before the previous one/,
  );
  expect(() => run({ left: [1, 2], right: [1, 3] })).toThrow(/row 1.*exact/);
});

test("gives the same when sharded", () =>
  expectSameWhenSharded("projection", sample.slice(0, 80), { replicates: 120 }));
