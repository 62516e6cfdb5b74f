import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { densitySlope, limitingBias } from "../../../../core/methods/curves/smle/bias.ts";
import { smoothedMasses } from "../../../../core/methods/curves/smle/bootstrap.ts";
import { SmoothCurve } from "../../../../core/npmle/smooth/smle-curve.ts";
import { StatusMle } from "../../../../core/npmle/status-mle.ts";
import { BoundaryKernel } from "../../../../core/numeric/smoothing/kernel.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";
import { describeShared, sharedData } from "../../../support/shared.ts";

const tiny = {
  time: Float64Array.of(1, 2, 3, 4, 5, 6),
  positive: Float64Array.of(0, 1, 0, 2, 1, 2),
  total: Float64Array.of(1, 2, 1, 3, 2, 2),
};
const at = [1, 3, 5.5];
const widths = (result, term) => rowsOf(result, term).map((row) => row.upper - row.lower);
const ratios = (first, second) => first.map((value, i) => value / second[i]);

/** Counts at their expected values, so that an estimate's error is its bias. */
function noiseless(cdf, rows = 2000) {
  const time = Array.from({ length: rows }, (_, i) => (2 * (i + 0.5)) / rows);
  return { time, positive: time.map((t) => Math.round(1e6 * cdf(t))), total: time.map(() => 1e6) };
}

test("standard errors, the smooth bootstrap's centre and the density's slope, worked from the formulas", () => {
  const errors = (variance) =>
    columnOf(fit("smle", tiny, { bandwidth: 2.5, at, interval: "wald", variance }), "cdf", "se");
  expectClose(errors("plug-in"), [0, 0.200985, 0.164457], 1e-6);
  expectClose(errors("residual"), [0.132904, 0.18334, 0.083204], 1e-6);

  const mle = new StatusMle(tiny);
  const curve = new SmoothCurve({ at, bandwidths: [2.5, 2.5, 2.5], support: [0, 6] });
  expectClose(
    curve.evaluate(smoothedMasses(mle, 2.5, [0, 6])),
    [0.06804, 0.322496, 0.848456],
    1e-6,
  );
  expectClose(
    at.map((t) => densitySlope(t, 2.5, [0, 6])(mle)),
    [0.131615, -0.019757, 0.343713],
    1e-6,
  );
});

test("the boundary kernel has the constants of Groeneboom and Jongbloed (2014), section 9.5", () => {
  expectClose(new BoundaryKernel(0, 1, [0, 5]).slopeRoughness(), 120.597, 1e-3);
  expectClose(new BoundaryKernel(2, 1, [0, 5]).slopeRoughness(), 35 / 11, 1e-12);
});

test("a known slope takes off all the bias of a quadratic curve", () => {
  const cdf = (t) => t * 0.75 - (t * t) / 8;
  const points = [0.1, 0.3, 1, 1.8];
  const settings = { at: points, support: [0, 2], bandwidth: 0.5, interval: "none" };
  // A step function lags its curve by half the gap between visits.
  const data = noiseless((t) => cdf(t + 0.0005));
  const corrected = fit("smle", data, { ...settings, bias: points.map(() => -0.25) });
  expectClose(columnOf(corrected, "cdf"), points.map(cdf), 2e-5);
  expectClose(columnOf(corrected, "bias")[2], (0.25 * -0.25) / 18, 1e-12);
  expect(limitingBias({ at: [0], bandwidths: [1], support: [0, 2] }, [1])[0]).toBeCloseTo(0, 14);
});

test.each(["subsampling", "direct"])("the %s estimate of bias is near the true one", (bias) => {
  const data = noiseless((t) => t * 0.75 - (t * t) / 8, 100);
  const search = { replicates: 100, resampleSize: 1_000_000, pilot: 1 };
  const result = fit("smle", data, {
    at: [1],
    support: [0, 2],
    bandwidth: 0.3,
    interval: "none",
    bias,
    search,
  });
  expectClose(columnOf(result, "bias")[0] / ((0.09 * -0.25) / 18), 1, 0.15);
});

test.each(["cdf", "density", "hazard"])(
  "all kinds of interval for the %s are about equally wide",
  (curve) => {
    const data = generated("current-status", { n: 4000 });
    const settings = { curve, at: [0.8, 1.1], support: [0, 2], replicates: 400 };
    const reference = widths(fit("smle", data, { ...settings, interval: "wald" }), curve);
    for (const kind of [
      { interval: "bootstrap" },
      { interval: "smooth-bootstrap" },
      { interval: "wald", variance: "plug-in" },
      { interval: "wald", variance: "bootstrap" },
    ])
      expectClose(
        ratios(widths(fit("smle", data, { ...settings, ...kind }), curve), reference),
        [1, 1],
        0.25,
      );
  },
);

test.each(["smle", "msle"])(
  "%s recovers the density and hazard of an exponential law",
  (method) => {
    const data = noiseless((t) => 1 - Math.exp(-t));
    const settings = { at: [0.05, 1, 1.9], support: [0, 2], bandwidth: 0.1, interval: "none" };
    const curveOf = (curve) => columnOf(fit(method, data, { ...settings, curve }), curve);
    expectClose(curveOf("density"), [Math.exp(-0.05), Math.exp(-1), Math.exp(-1.9)], 0.03);
    expectClose(curveOf("hazard").slice(1), [1, 1], 0.002);
  },
);

test("a hazard stops where few are at risk, unless its points were asked for", () => {
  const data = noiseless((t) => Math.min(1, t), 200);
  const result = fit("smle", data, { curve: "hazard", interval: "none" });
  expect(columnOf(result, "hazard", "at").at(-1)).toBeLessThan(0.96);
  const asked = fit("smle", data, { curve: "hazard", at: [1.5], replicates: 200 });
  expect(rowsOf(asked, "hazard")[0]).toMatchObject({ estimate: null, lower: null, upper: null });
  expect(asked.warnings.join()).toMatch(/unreliable/);
});

test("intervals with two ends: the masses of the NPMLE, smoothed at their right ends", () => {
  const data = generated("two-uniform-visits", { n: 150 });
  const IK = (u) =>
    u < -1 ? 0 : u > 1 ? 1 : (16 + 35 * u - 35 * u ** 3 + 21 * u ** 5 - 5 * u ** 7) / 32;
  const masses = rowsOf(fit("npmle", data, { interval: "none" }), "mass");
  const points = [0.1, 0.5, 0.9];
  expectClose(
    columnOf(
      fit("smle", data, { at: points, bandwidth: 0.3, boundary: "none", interval: "none" }),
      "cdf",
    ),
    points.map((t) =>
      masses.reduce((total, row) => total + row.estimate * IK((t - row.to) / 0.3), 0),
    ),
    1e-9,
  );
});

test("visits on a coarse schedule get a warning, since the mass then comes late", () => {
  const data = generated("two-arm-visits", { n: 200 });
  const former = { bandwidth: "undersmoothed", interval: "none" };
  expect(fit("smle", data, former).warnings.join()).toMatch(/rises too late/);
  const yearly = {
    time: [1, 2, 3, 4, 5],
    positive: [100, 200, 300, 400, 500],
    total: Array(5).fill(1000),
  };
  expect(fit("smle", yearly, { interval: "wald" }).warnings.join()).toMatch(/lags by half/);
  expect(
    fit("smle", generated("current-status"), { interval: "wald" }).warnings.join(),
  ).not.toMatch(/lags/);
});

test("msle gives the curves of a small example worked from Groeneboom (2012), equations 2.2 to 2.6", () => {
  const data = { time: [0.2, 0.5, 0.9, 1.2, 1.6], status: [0, 1, 0, 1, 1] };
  const settings = {
    support: [0, 2],
    at: [0.5, 1, 1.5],
    bandwidth: 2 * 10 ** -0.2,
    interval: "none",
  };
  expectClose(columnOf(fit("msle", data, settings), "cdf"), [0.4297, 0.6247, 0.8714], 1e-4);
});

test("msle is near the truth from two visits, and from exact times among censored ones", () => {
  const settings = { support: [0, 1], at: [0.25, 0.5, 0.75], interval: "none" };
  const times = Array.from({ length: 50 }, (_, i) => (i + 0.5) / 50);
  const pairs = times.flatMap((first) =>
    times.filter((t) => t > first).map((second) => [first, second]),
  );
  const visits = pairs.flatMap(([first, second]) => [
    { left: 0, right: first, w: first },
    { left: first, right: second, w: second - first },
    { left: second, right: Infinity, w: 1 - second },
  ]);
  const exact = times.flatMap((event) => [
    { left: event, right: event, w: 1 - event / 2 },
    { left: event, right: Infinity, w: (1 - event) / 2 },
  ]);
  for (const data of [visits, exact]) {
    const result = fit("msle", data, { ...settings, bandwidth: 0.1, columns: { weight: "w" } });
    expectClose(columnOf(result, "cdf"), settings.at, 0.01);
  }
});

test.each([
  ["smle", "current-status", { curve: "hazard" }],
  [
    "smle",
    "current-status",
    { interval: "smooth-bootstrap", bias: "direct", search: { replicates: 50 } },
  ],
  ["smle", "current-status", { interval: "wald", curve: "density" }],
  ["smle", "two-uniform-visits", {}],
  ["msle", "current-status", { curve: "density" }],
  ["msle", "two-uniform-visits", { replicates: 3 }],
])("the unit of time changes nothing: %s on %s with %j", (method, design, options) => {
  const rows = generated(design, { n: 120 });
  const term = options.curve ?? "cdf";
  const [plain, ...scaled] = [1, 1e-12, 1e9].map((unit) => {
    const data = rows.map(({ time, status, left, right }) =>
      time === undefined
        ? { left: left * unit, right: right * unit }
        : { time: time * unit, status },
    );
    const result = fit(method, data, { replicates: 40, at: [0.2 * unit, 0.7 * unit], ...options });
    return rowsOf(result, term)
      .flatMap((row) => [row.estimate, row.lower, row.upper])
      .map((value) => value * (options.curve ? unit : 1));
  });
  for (const values of scaled) expectClose(values, plain, 1e-5);
});

test("msle does not depend on the scale of the weights", () => {
  const rows = generated("two-uniform-visits", { n: 30 });
  const settings = { columns: { weight: "w" }, bandwidth: 0.3, at: [0.3, 0.6], interval: "none" };
  const [plain, light] = [1, 1e-9].map((w) =>
    columnOf(
      fit(
        "msle",
        rows.map((row) => ({ ...row, w })),
        settings,
      ),
      "cdf",
    ),
  );
  expectClose(light, plain, 1e-6);
});

test("refuses options that do not apply", () => {
  expect(() => fit("smle", tiny, { curve: "density", bandwidth: "local" })).toThrow(
    /not defined for a density/,
  );
  expect(() => fit("smle", tiny, { variance: "plug-in" })).toThrow(/for Wald intervals/);
  expect(() => fit("smle", tiny, { bias: [1, 2] })).toThrow(/one slope for each point/);
  expect(() => fit("msle", tiny, { bandwidth: 1e-4 })).toThrow(/too small/);
});

test("resampling runs sharded", async () => {
  await expectSameWhenSharded("smle", generated("two-uniform-visits", { n: 60 }), {
    replicates: 120,
  });
  await expectSameWhenSharded("msle", generated("current-status", { n: 60 }), {
    replicates: 120,
    curve: "hazard",
  });
});

describeShared("hepatitis A", () => {
  test("the density, worked from the formula", () => {
    const settings = {
      support: [0, 87],
      at: [10, 20, 40],
      bandwidth: "rule-of-thumb",
      interval: "none",
    };
    const result = fit("smle", sharedData("hepatitis_a"), { ...settings, curve: "density" });
    expectClose(columnOf(result, "bandwidth"), [33.1918], 1e-4);
    expectClose(columnOf(result, "density"), [0.028238, 0.020521, 0.010161], 1e-6);
  });
});
