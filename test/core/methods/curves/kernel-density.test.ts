import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { normalCdf, normalDensity } from "../../../../core/numeric/probability/distributions.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";
import { describeShared, sharedData } from "../../../support/shared.ts";

const tiny = { left: [0, 1, 2], right: [2, 3, 5] };
const at = [1, 2, 4];
const run = (rows, options) => fit("kernel-density", rows, { bandwidth: 1, at, ...options });
const density = (rows, options) => columnOf(run(rows, options), "density");
const mean = (values) => values.reduce((a, b) => a + b) / values.length;

// Expected values are from a separate program with a midpoint rule between the end points.
test("gives a small example's iterates, smoother and score", () => {
  expectClose(density(tiny, { iterations: 1 }), [0.210948, 0.248729, 0.120959], 1e-4);
  expectClose(density(tiny), [0.221964, 0.283267, 0.10665], 1e-4);
  expectClose(density(tiny, { iterations: "converge" }), [0.22204, 0.283764, 0.106464], 1e-4);
  expectClose(density(tiny, { model: "npmle-centre" }), [0.240791, 0.352065, 0.073523], 1e-6);
  expectClose(density(tiny, { integration: "sampling", draws: 5000 }), density(tiny), 0.005);
  for (const smootherBandwidth of [undefined, 1.000001]) {
    const result = run({ ...tiny, y: [1, 2, 4] }, { smootherBandwidth });
    expectClose(columnOf(result, "regression"), [1.732906, 2.236126, 3.385087], 1e-3);
  }
  const searched = run(tiny, { bandwidth: "cross-validation", search: { candidates: [1] } });
  expectClose(columnOf(searched, "cross_validation"), [-1.493795], 1e-3);
});

test("agrees with the paper's exact sampler, with open and exact rows", () => {
  const rows = [
    [0, 2],
    [1, 3],
    [1.5, 1.5],
    [2, Infinity],
    [-Infinity, 1],
  ];
  const random = Random.fromSeed(1);
  const within = (step, [left, right]) => {
    if (step === 1 || left === right) return left + (right - left) * random.uniform();
    for (;;) {
      const x = within(step - 1, rows[random.integer(step === 2 ? 3 : 5)]) + random.normal();
      if (x > left && x <= right) return x;
    }
  };
  const draws = Array.from({ length: 20_000 }, (_, i) => within(3, rows[i % 5]));
  const columns = { left: rows.map(([left]) => left), right: rows.map(([, right]) => right) };
  expectClose(
    density(columns, { iterations: 3 }),
    at.map((x) => mean(draws.map((draw) => normalDensity(x - draw)))),
    0.002,
  );
});

test("on exact times it is the ordinary kernel estimate, smoother and leave-one-out score", () => {
  const [x, y] = [
    [-0.3, 0.77, 1.31, 2.9],
    [5, -1, 2, 0],
  ];
  const rows = { left: x, right: x, y };
  const kernels = (point, centres = x) => centres.map((centre) => normalDensity(point - centre));
  expectClose(
    density(rows),
    at.map((point) => mean(kernels(point))),
    1e-14,
  );
  expectClose(
    columnOf(run(rows, { curve: "cdf" }), "cdf"),
    at.map((point) => mean(x.map((centre) => normalCdf(point - centre)))),
    1e-14,
  );
  expectClose(
    columnOf(run(rows), "regression"),
    at.map((point) => mean(kernels(point).map((k, i) => k * y[i])) / mean(kernels(point))),
    1e-12,
  );
  const searched = run(rows, { bandwidth: "cross-validation", search: { candidates: [1] } });
  expectClose(
    columnOf(searched, "cross_validation"),
    [mean(x.map((point, i) => Math.log(mean(kernels(point, x.toSpliced(i, 1))))))],
    2e-3,
  );
});

test("keeps the mass of rows far out in the tail", () => {
  const result = run(
    { left: [0, 0, 8, 60], right: [1, 2, Infinity, Infinity] },
    { curve: "cdf", at: [30, 100], iterations: 2 },
  );
  expectClose(columnOf(result, "cdf"), [0.75, 1], 1e-9);
  expect(result.warnings.join()).toMatch(/beyond 60/);
});

test("chooses the same bandwidth in any unit, and weights are repeats", () => {
  const rows = generated("bracketing-visits");
  const cdf = (data, options) =>
    columnOf(fit("kernel-density", data, { curve: "cdf", ...options }), "cdf");
  for (const unit of [1e-12, 1e9])
    expectClose(
      cdf(rows.map(({ left, right }) => ({ left: left * unit, right: right * unit }))),
      cdf(rows),
      1e-9,
    );
  const weighted = rows.map((row, i) => ({ ...row, w: i < 5 ? 2 : 1 }));
  expectClose(
    cdf(weighted, { columns: { weight: "w" } }),
    cdf([...rows, ...rows.slice(0, 5)]),
    1e-9,
  );
});

test("warns when four iterations are too few, and refuses what has no answer", () => {
  const rows = generated("current-status", { n: 200, event: "exponential" });
  expect(
    run(rows, { censoring: "current-status", bandwidth: 0.1, iterations: 1 }).warnings.join(),
  ).toMatch(/depends on its start/);
  expect(() => fit("kernel-density", { left: [0, 1], right: [2, 4] })).toThrow(/overlap too much/);
  expect(() => run(tiny, { bandwidth: 1e-6 })).toThrow(/too small/);
});

describeShared("the haemophiliacs", () => {
  test("give a separate program's values", () => {
    const rows = sharedData("ren-hiv-haemophilia");
    const options = {
      at: [6, 10, 12, 14, 16],
      bandwidth: "cross-validation",
      search: { candidates: [1] },
    };
    expectClose(density(rows, options), [0.0305, 0.109, 0.123, 0.1061, 0.0532], 1e-3);
    expectClose(columnOf(run(rows, options), "cross_validation"), [-2.956], 1e-3);
    expectClose(
      density(rows, { ...options, model: "npmle-centre" }),
      [0.0413, 0.1223, 0.1133, 0.1055, 0.0446],
      1e-3,
    );
  });
});

test("gives the same when sharded", () => {
  const rows = generated("bracketing-visits", { n: 40 }).map((row) => ({ ...row, y: row.latent }));
  return expectSameWhenSharded("kernel-density", rows, { integration: "sampling" });
});
