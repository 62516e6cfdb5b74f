// Expected values are worked examples from a separate implementation, identities, or slow versions
// of the definitions.
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { fit, simulate } from "../../../../core/library.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { ROOT, expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { csv } from "../../../support/shared.ts";

/** The ten-point sample of Groeneboom and Jongbloed (2014), section 4.3. */
const TEN = { x: [0.0357, 0.0434, 0.0906, 0.0989, 0.2049, 0.4583, 0.6035, 1.2783, 2.0637, 2.3275] };
const at = [0.1, 0.5, 1, 2];

const total = (values) => values.reduce((a, b) => a + b, 0);
const mean = (values) => total(values) / values.length;
const range = (count, value) => Array.from({ length: count }, (_, i) => value(i));
const draw = (n, seed, value) => {
  const random = Random.fromSeed(seed);
  return range(n, () => value(random));
};
const curve = (method, data, options) =>
  fit(method, data, options).estimates.flatMap((row) => (row.at === null ? [] : row.estimate));

/** Positive samples: tiny, tied, heavy-tailed, and of the wrong shape. */
const LAWS = [
  (random) => random.exponential(),
  (random) => Math.ceil(4 * random.exponential()),
  (random) => Math.exp(random.normal(0, 3)),
  (random) => random.uniform(5, 6),
];
const SAMPLES = [3, 12, 150].flatMap((n) => LAWS.map((law, k) => [1.5, ...draw(n, n + k, law)]));

describe("regression", () => {
  it("fits the Lake Mendota series", () => {
    const rows = csv(readFileSync(`${ROOT}examples/data/lake-mendota.csv`, "utf8"));
    const options = { columns: { x: "year", y: "days_frozen" }, direction: "decreasing" };
    expect(rowsOf(fit("isotonic", rows, options), "block")).toHaveLength(12);
    const result = fit("isotonic", rows, { ...options, at: [1855, 1950, 2011] });
    expectClose(columnOf(result, "mean"), [134.5, 102.959459, 57], 1e-6);
    expectClose(columnOf(result, "rss"), [39284.646], 1e-3);
    expect(result.warnings).toEqual([]);
  });

  it.each(SAMPLES.map((x, seed) => [seed, x]))(
    "meets the optimality conditions, sample %i",
    (seed, x) => {
      const random = Random.fromSeed(seed);
      const y = x.map((value) => Math.log(value) ** 2 + random.normal());
      const w = x.map(() => random.uniform(0.1, 3));
      const points = [...new Set(x)].sort((a, b) => a - b);
      const generators = {
        isotonic: (knot, value) => Number(value >= knot),
        "convex-regression": (knot, value) => Math.max(0, 1 - value / knot),
      };
      for (const [method, generator] of Object.entries(generators)) {
        const result = fit(method, { x, y, w }, { at: points, columns: { weight: "w" } });
        const values = columnOf(result, "mean");
        const fitted = x.map((value) => values[points.indexOf(value)]);
        const against = (f) => total(x.map((value, i) => w[i] * (y[i] - fitted[i]) * f(value, i)));
        expect(result.diagnostics[0].converged).toBe(true);
        expectClose([against(() => 1), against((_, i) => fitted[i])], [0, 0], 1e-6);
        expectClose(columnOf(result, "rss"), [against((_, i) => y[i] - fitted[i])], 1e-6);
        for (const knot of points)
          expect(against((value) => generator(knot, value))).toBeLessThan(1e-6);
        const slopes = values
          .slice(1)
          .map((value, i) => (value - values[i]) / (points[i + 1] - points[i]));
        slopes.forEach((slope, i) =>
          expect(slope).toBeGreaterThan(
            (method === "isotonic" ? 0 : (slopes[i - 1] ?? -Infinity)) - 1e-6,
          ),
        );
      }
    },
  );

  it("returns concave data as they are, and runs straight on beyond them", () => {
    const data = { x: [0, 1, 2, 3], y: [0, 3, 4, 3] };
    expectClose(
      curve("convex-regression", data, { shape: "concave", at: [-1, 1.5, 4] }),
      [-3, 3.5, 2],
      1e-10,
    );
  });
});

describe("grenander", () => {
  it("gives the worked example and its likelihood ratio limits", () => {
    const rows = rowsOf(fit("grenander", TEN, { at }), "density");
    expectClose(
      rows.map((row) => row.estimate),
      [0.943396, 0.501756, 0.174014, 0.174014],
      1e-6,
    );
    expectClose([rows[1].lower, rows[1].upper], [0.126139, 1.062707], 1e-5);
  });

  it("has limits around the estimate before, at and after the data", () => {
    for (const x of [[2], ...SAMPLES]) {
      const points = [Math.min(...x) / 2, ...new Set(x.slice(0, 5)), 2 * Math.max(...x)];
      for (const { at, lower, estimate, upper } of rowsOf(
        fit("grenander", { x }, { at: points }),
        "density",
      ))
        expect(lower >= 0 && lower <= estimate && estimate <= upper && upper <= 1 / at + 1e-9).toBe(
          true,
        );
    }
  });

  it("smooths a straight density without bias, at the ends too", () => {
    const x = range(4000, (i) => 2 - Math.sqrt(4 - (3 * (i + 0.5)) / 4000));
    const options = { at: [0, 0.1, 0.5, 1], support: [0, 1], bandwidth: 0.3 };
    for (const model of ["smle", "msle"])
      expectClose(
        curve("grenander", { x }, { ...options, model }),
        options.at.map((t) => (2 - t) / 1.5),
        4e-3,
      );
    const durations = { ...options, model: "current-durations", interval: "none" };
    expectClose(curve("grenander", { x }, durations), [1, 0.95, 0.75, 0.5], 4e-3);
    const [row] = fit("grenander", { x }, { ...options, at: 0.5, interval: "chernoff" }).estimates;
    expectClose(row.upper - row.estimate, 0.99818 * Math.cbrt(4 / 1.5 / 4000), 1e-4);
  });
});

describe("convex-density", () => {
  it("gives the worked example", () => {
    expectClose(curve("convex-density", TEN, { at }), [2.2162, 0.3619, 0.1888, 0.1242], 1e-4);
  });

  it.each(SAMPLES.map((x, i) => [i, x]))("meets the optimality conditions, sample %i", (_, x) => {
    const probes = x.flatMap((value) => [1.01, 1.2, 1.7, 2, 3, 10].map((factor) => factor * value));
    for (const model of ["least-squares", "npmle"]) {
      const result = fit("convex-density", { x }, { model });
      expect(result.diagnostics[0].converged).toBe(true);
      const [knots, values] = [columnOf(result, "knot", "at"), columnOf(result, "knot")];
      const slope = (k) =>
        k + 1 < knots.length ? (values[k + 1] - values[k]) / (knots[k + 1] - knots[k]) : 0;
      const hinges = knots.slice(1).map((knot, k) => [knot, slope(k + 1) - slope(k)]);
      expectClose(
        total(hinges.map(([knot, coefficient]) => (coefficient * knot ** 2) / 2)),
        1,
        1e-6,
      );
      const density = x.map((value) =>
        total(hinges.map(([knot, coefficient]) => coefficient * Math.max(0, knot - value))),
      );
      const inner = (a, b) => (Math.min(a, b) ** 2 * Math.max(a, b)) / 2 - Math.min(a, b) ** 3 / 6;
      const gain = (end) =>
        model === "npmle"
          ? mean(x.map((value, i) => (2 * Math.max(0, end - value)) / end ** 2 / density[i])) - 1
          : (mean(x.map((value) => Math.max(0, end - value))) -
              total(hinges.map(([knot, coefficient]) => coefficient * inner(knot, end)))) /
            end;
      expect(Math.max(...probes.map(gain))).toBeLessThan(1e-6);
      for (const [knot] of hinges) expectClose(gain(knot), 0, 1e-6);
    }
  });
});

describe("log-concave", () => {
  it("gives the worked example", () => {
    expectClose(curve("log-concave", TEN, { at }), [1.168359, 0.730322, 0.405917, 0.125396], 1e-6);
  });

  const samples = [...SAMPLES, [1, 2], draw(400, 1, (random) => random.normal())];
  it.each(samples.map((x, i) => [i, x]))("meets the optimality conditions, sample %i", (_, x) => {
    const result = fit("log-concave", { x });
    expect(result.diagnostics[0].converged).toBe(true);
    const [knots, density] = [columnOf(result, "knot", "at"), columnOf(result, "knot")];
    const slopes = knots
      .slice(1)
      .map((knot, k) => Math.log(density[k + 1] / density[k]) / (knot - knots[k]));
    slopes.slice(1).forEach((slope, k) => expect(slope).toBeLessThan(slopes[k] + 1e-9));
    // The mean of (end - x)+ under the fit, by Simpson's rule, is at most the sample's, and equal
    // to it at the knots.
    const piece = (k, end) => {
      const step = Math.max(0, Math.min(end, knots[k + 1]) - knots[k]) / 2000;
      const value = (i) =>
        (end - knots[k] - i * step) * density[k] * Math.exp(slopes[k] * i * step);
      return (
        (step / 3) *
        total(range(1000, (i) => value(2 * i) + 4 * value(2 * i + 1) + value(2 * i + 2)))
      );
    };
    const excess = (end) =>
      (total(slopes.map((_, k) => piece(k, end))) -
        mean(x.map((value) => Math.max(0, end - value)))) /
      (knots.at(-1) - knots[0]);
    expect(Math.max(...x.slice(0, 60).map(excess))).toBeLessThan(1e-6);
    expectClose([...knots, 2 * knots.at(-1)].map(excess), [0, ...knots.map(() => 0)], 1e-6);
  });
});

describe("hazards", () => {
  it("divides events by time at risk, pooling where the rate falls", () => {
    // The raw rates on [1, 2), [2, 4), [4, 5) and [5, 6) are 1/4, 0/6, 1/2 and 1/1.
    const data = { time: [1, 2, 4, 5, 6], status: [1, 0, 1, 1, 0] };
    const options = { at: [0.5, 1, 3, 4, 5, 6], censoring: "right" };
    expect(curve("monotone-hazard", data, options)).toEqual([0, 0.1, 0.1, 0.5, 1, null]);
    expect(() => fit("monotone-hazard", data)).toThrow(/censoring: right/);
    expect(() => fit("monotone-hazard", { time: data.time, positive: data.status })).toThrow(
      /"positive"/,
    );
    expect(() => fit("monotone-hazard-test", data, { censoring: "right" })).toThrow(/censored/);
  });

  it.each([
    "npmle",
    "smle",
    "least-squares",
    "penalized",
    "smoothed-penalized",
    "roughness-penalty",
  ])("recovers the hazard 1 + x from censored times: %s", (model) => {
    const pairs = draw(20_000, 1, (random) => [
      Math.sqrt(1 + 2 * random.exponential()) - 1,
      random.uniform(0, 3),
    ]);
    const data = {
      x: pairs.map((pair) => Math.min(...pair)),
      status: pairs.map(([event, loss]) => event < loss),
    };
    expectClose(
      curve("monotone-hazard", data, { model, at: [0.3, 0.6, 0.9] }),
      [1.3, 1.6, 1.9],
      0.12,
    );
  });

  it("keeps the penalized end values under the roughness penalty", () => {
    const options = { support: [0, 1.5], at: [0, 1.5] };
    const ends = curve("monotone-hazard", TEN, { ...options, model: "penalized" });
    expectClose(
      curve("monotone-hazard", TEN, { ...options, model: "roughness-penalty" }),
      ends,
      1e-12,
    );
  });

  it("refuses options that the model would ignore", () => {
    expect(() => fit("monotone-hazard", TEN, { bandwidth: 1 })).toThrow(
      /`bandwidth` has no effect/,
    );
    expect(() => fit("monotone-hazard", TEN, { interval: "wald" })).toThrow(/has no wald limits/);
    expect(() => fit("monotone-hazard-test", TEN, { bandwidth: 1 })).toThrow(
      /`bandwidth` has no effect/,
    );
    const spacings = fit("monotone-hazard-test", TEN, { model: "proschan-pyke", support: [0, 1] });
    expect(spacings.warnings.join()).toMatch(/all the times/);
  });

  it("by default holds its level under a constant hazard, and finds a falling one", () => {
    const rejection = (power, count) =>
      mean(
        range(count, (seed) => {
          const x = draw(30, seed, (random) => random.exponential() ** power);
          const [{ p }] = fit(
            "monotone-hazard-test",
            { x },
            { support: [0, 3], replicates: 19, seed },
          ).estimates;
          return Number(p <= 0.1);
        }),
      );
    expectClose(rejection(1, 400), 0.09, 0.04);
    expect(rejection(2, 40)).toBeGreaterThan(0.7);
  });

  it("gives the worked test statistic, and counts Proschan and Pyke's pairs", () => {
    expectClose(
      fit("monotone-hazard-test", TEN, { model: "constant", support: [0, 1.5], replicates: 9 })
        .estimates[0].statistic,
      0.107103,
      1e-6,
    );
    for (const sample of SAMPLES) {
      const x = sample.toSorted((a, b) => a - b);
      const spacings = x.map((value, i) => (x.length - i) * (value - (x[i - 1] ?? 0)));
      const pairs = spacings.flatMap((first, i) =>
        spacings.slice(i + 1).map((second) => (Math.sign(first - second) + 1) / 2),
      );
      expect(
        fit("monotone-hazard-test", { x }, { model: "proschan-pyke" }).estimates[0].estimate,
      ).toBe(total(pairs));
    }
  });
});

describe("decreasing-density-test", () => {
  it("has the statistics of a case worked by hand", () => {
    // The groups are uniform on (0, 1] and (0, 4]; pooled, the density is 1/2 and then 1/6.
    const model = ["pairwise", "pooled", "likelihood-ratio"];
    const result = fit(
      "decreasing-density-test",
      { x: [1, 4], group: ["a", "b"] },
      { model, replicates: 9 },
    );
    expectClose(
      result.estimates.map((row) => row.statistic),
      [1.5, 1.5, Math.log(3)],
      1e-12,
    );
  });

  it("rejects unequal densities, and seldom equal ones", () => {
    const methods = [{ method: "decreasing-density-test", replicates: 39 }];
    const { performance } = simulate({
      design: "decreasing-densities",
      vary: { lastRate: [1, 3] },
      replicates: 60,
      methods,
    });
    const [level, power] = performance
      .filter((row) => row.measure === "rejection")
      .map((row) => row.value);
    expect(level).toBeLessThan(0.14);
    expect(power).toBeGreaterThan(0.8);
  });
});

describe("inverse problems", () => {
  it("gives the worked Wicksell example", () => {
    expectClose(curve("wicksell", TEN, { at }), [0.645053, 0.760349, 0.872204, 0.890366], 1e-6);
  });

  // Each sample is 1000 quantiles of what would be seen of a uniform on (0, 1).
  const quantiles = (cdf) =>
    range(1000, (i) => {
      let x = 0;
      for (let step = 8; step > 1e-12; step /= 2) if (cdf(x + step) < (i + 0.5) / 1000) x += step;
      return x;
    });
  const halfNormalCdf = (z) =>
    z > 0
      ? Math.sqrt(2 / Math.PI) * z * mean(range(20, (i) => Math.exp(-((z * (i + 0.5)) ** 2) / 800)))
      : 0;
  const exponential = (z) => (z < 1 ? z - 1 + Math.exp(-z) : 1 - (Math.E - 1) * Math.exp(-z));
  const section = (z) => 1 - Math.max(0, 1 - z) ** 1.5;
  it.each([
    ["wicksell", {}, section],
    ["wicksell", { pieces: range(50, (i) => (i + 1) / 50) }, section],
    ["star-shaped", {}, (z) => z * z],
    ["deconvolution", { scale: 1 }, exponential],
    ["deconvolution", { scale: 1, model: "npmle" }, exponential],
    [
      "deconvolution",
      { scale: 1, family: "half-normal" },
      (z) => mean(range(10, (i) => halfNormalCdf(z - (i + 0.5) / 10))),
    ],
  ])("recovers a uniform law: %s, case %#", (method, options, cdf) => {
    const points = [0.2, 0.5, 0.8];
    expectClose(curve(method, { x: quantiles(cdf) }, { ...options, at: points }), points, 0.02);
  });

  it.each([
    ["exponential", (z) => (z < 0 ? 0 : Math.exp(-z)), 1e-7],
    ["half-normal", (z) => (z < 0 ? 0 : Math.sqrt(2 / Math.PI) * Math.exp((-z * z) / 2)), 1e-7],
    ["laplace", (z) => Math.exp(-Math.abs(z)) / 2, 1e-7],
    ["normal", (z) => Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI), 1e-4],
  ])("maximises the likelihood under %s noise", (family, noise, tolerance) => {
    for (const x of SAMPLES) {
      const result = fit("deconvolution", { x }, { family, scale: 0.3, model: "npmle" });
      expect(result.diagnostics[0].converged).toBe(true);
      const blocks = rowsOf(result, "block");
      if (blocks.length === 0) continue;
      const steps = [...blocks, { from: blocks.at(-1).to, estimate: 1 }];
      const kernel = (z) => noise(z / 0.3) / 0.3;
      const density = x.map((value) =>
        total(
          steps.map(
            ({ from, estimate }, k) =>
              (estimate - (steps[k - 1]?.estimate ?? 0)) * kernel(value - from),
          ),
        ),
      );
      expectClose(result.diagnostics[0].loglik, total(density.map(Math.log)), 1e-6);
      const gradient = (location) =>
        mean(x.map((value, i) => kernel(value - location) / density[i]));
      expect(
        Math.max(...x.flatMap((value) => [gradient(value), gradient(value - 0.07)])),
      ).toBeLessThan(1 + tolerance);
    }
  });
});

describe("every method", () => {
  const x = draw(40, 5, (random) => random.beta(1, 2));
  const rows = x.map((value, i) => ({
    x: value,
    y: value ** 2 + Math.sin(9 * i) / 9,
    group: i % 2,
    w: i % 3,
  }));
  /** With the power of the unit of x that the estimates carry. */
  const CASES = [
    ["isotonic", {}, 0],
    ["convex-regression", {}, 0],
    ["grenander", {}, -1],
    ["grenander", { model: "smle", bandwidth: "cross-validation" }, -1],
    ["convex-density", {}, -1],
    ["convex-density", { model: "npmle" }, -1],
    ["log-concave", {}, -1],
    ["monotone-hazard", { model: "smle" }, -1],
    ["monotone-hazard", { model: "smoothed-penalized" }, -1],
    ["wicksell", {}, 0],
  ];

  it.each(CASES)(
    "%s %j follows the unit, and takes weights as repeats",
    (method, options, power) => {
      const points = [0.1, 0.3];
      const expected = curve(
        method,
        rows.flatMap((row) => range(row.w, () => row)),
        { ...options, at: points },
      );
      for (const unit of [1e-12, 1e9]) {
        const scaled = rows.map((row) => ({ ...row, x: row.x * unit }));
        const found = curve(method, scaled, {
          ...options,
          at: points.map((t) => t * unit),
          columns: { weight: "w" },
        });
        expectClose(
          found.map((value) => value / unit ** power),
          expected,
          1e-4,
        );
      }
    },
  );

  it.each([
    ["isotonic", { by: ["group"] }],
    ["convex-regression", {}],
    ["grenander", { model: "current-durations", replicates: 120 }],
    ["decreasing-density-test", { resampleFrom: "smle", replicates: 120 }],
    ["convex-density", {}],
    ["log-concave", {}],
    ["monotone-hazard", { model: "smle" }],
    ["monotone-hazard-test", { replicates: 120 }],
    ["deconvolution", { scale: 0.1 }],
    ["wicksell", {}],
    ["star-shaped", {}],
  ])("%s is the same when sharded, and draws", async (method, options) => {
    expect(await expectSameWhenSharded(method, rows, options)).toContain("<svg");
  });

  it("warns where the data have another shape, and not where they have this one", () => {
    const humps = draw(1000, 2, (random) => 1 + 5 * random.integer(2) + random.uniform());
    const decay = draw(1000, 2, (random) => random.exponential());
    for (const method of ["grenander", "convex-density", "log-concave", "monotone-hazard"]) {
      expect(fit(method, { x: humps }).warnings.join()).toMatch(/do not look/);
      expect(fit(method, { x: decay }).warnings).toEqual([]);
    }
    for (const method of ["isotonic", "convex-regression"])
      expect(
        fit(method, { x: decay, y: decay.map((value) => Math.sin(3 * value)) }).warnings.join(),
      ).toMatch(/may not be/);
  });

  it("refuses values that the model cannot have", () => {
    expect(() => fit("grenander", { x: [1, 0] })).toThrow(/row 2.*not above 0/is);
    expect(() => fit("star-shaped", { x: [0.5, 2] })).toThrow(/above 1/);
    expect(() => fit("log-concave", { x: [2, 2] })).toThrow(/one value only/);
    expect(() => fit("grenander", TEN, { model: "smle", interval: "chernoff" })).toThrow(
      /has no interval/,
    );
  });
});
