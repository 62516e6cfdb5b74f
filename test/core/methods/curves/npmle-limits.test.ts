import fc from "fast-check";
import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { TINY, denmark } from "../../../support/hiv.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated, intervalRows } from "../../../support/samples.ts";
import { describeShared, sharedData } from "../../../support/shared.ts";

const resamples = (interval, replicates) =>
  ["sen-xu", "subsampling"].includes(interval) ? { replicates } : {};
const CHI_SQUARE = 3.841458820694124;
const STATUS = { censoring: "current-status" };
const curveOf = (data, options) =>
  rowsOf(fit("npmle", data, { quantiles: [], ...options }), options.curve ?? "cdf");
const limitsOf = (data, options) =>
  curveOf(data, options).flatMap(({ lower, upper }) => [lower, upper]);

function expectGoodall(data, time, [estimate, seAll, se, lower, upper]) {
  const row = (interval) => curveOf(data, { at: time, curve: "survival", interval })[0];
  expectClose(
    [row("none").estimate, row("wald-all").se, row("wald").se],
    [estimate, seAll, se],
    1e-6,
  );
  expectClose([row("auto").lower, row("auto").upper], [lower, upper], 1e-6);
  expectClose(row("wald").upper, estimate + 1.959964 * se, 1e-5);
}

test("Goodall's limits on a small example, computed separately", () => {
  expectGoodall(TINY, 4, [0.53698, 0.251163, 0.204189, 0.160142, 0.863]);
});

test("Banerjee and Wellner's limits on a small example, computed separately", () => {
  const data = {
    time: [1, 2, 3, 4, 5, 6],
    positive: [0, 1, 0, 2, 1, 2],
    total: [1, 2, 1, 3, 2, 2],
  };
  expectClose(
    limitsOf(data, { at: [1, 3, 5.5] }),
    [0, 0.720378, 0.053135, 0.870118, 0.279622, 1],
    1e-6,
  );
});

test("with no censoring the limits are the binomial's, also before the first event and after the last", () => {
  const times = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
  const [start, third, end] = curveOf({ left: times, right: times }, { at: [0.5, 3, 10] });
  const deviance = (p) => 2 * (3 * Math.log(0.3 / p) + 7 * Math.log(0.7 / (1 - p)));
  expectClose([third.lower, third.upper].map(deviance), [CHI_SQUARE, CHI_SQUARE], 1e-4);
  const none = Math.exp(-CHI_SQUARE / 20);
  expectClose([start.lower, start.upper, end.lower, end.upper], [0, 1 - none, none, 1], 1e-6);
});

test("Wald's standard error on right-censored data is Greenwood's, on a support too large for a dense solve", () => {
  const time = Array.from({ length: 600 }, (_, i) => i + 1);
  const status = time.map((each) => Number(each % 3 !== 0));
  const [row] = curveOf(
    { time, status },
    { censoring: "right", at: 400, interval: "wald", curve: "survival" },
  );
  const greenwood = time
    .slice(0, 400)
    .reduce((total, each, i) => total + status[i] / ((601 - each) * (600 - each)), 0);
  expectClose(row.se, row.estimate * Math.sqrt(greenwood), 1e-9);
});

/** The best log-likelihood with F(time) held, by EM that rescales the masses on each side. */
function heldLoglik(rows, points, time, value) {
  const holds = ({ left, right }, point) =>
    left === right ? point === left : left < point && point <= right;
  const sets = rows.map((row) => points.flatMap((point, j) => (holds(row, point) ? [j] : [])));
  let [mass, loglik] = [points.map(() => 1), 0];
  for (let step = 0; step < 3000; step++) {
    const side = [0, 0];
    points.forEach((point, j) => (side[Number(point > time)] += mass[j]));
    mass = mass.map((each, j) =>
      points[j] > time ? (each * (1 - value)) / side[1] : (each * value) / side[0],
    );
    const next = mass.map(() => 0);
    loglik = 0;
    for (const set of sets) {
      const chance = set.reduce((total, j) => total + mass[j], 0);
      loglik += Math.log(chance);
      for (const j of set) next[j] += mass[j] / chance;
    }
    mass = next;
  }
  return loglik;
}

test("at each likelihood ratio limit a slow constrained fit falls short by the cut-off of its level", () => {
  const rows = generated("two-arm-visits", { n: 30 });
  const result = fit("npmle", rows, { at: 3, level: 0.9 });
  const [{ lower, upper }] = rowsOf(result, "cdf");
  for (const value of [lower, upper]) {
    const held = heldLoglik(rows, [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11], 3, value);
    expectClose(2 * (result.diagnostics[0].loglik - held), 2.705543, 1e-3);
  }
});

test("limits hold the estimate, rise with time, and give the quantiles' limits by inversion", () => {
  const at = Array.from({ length: 20 }, (_, i) => i + 0.5);
  fc.assert(
    fc.property(intervalRows, fc.boolean(), (rows, status) => {
      const data = status
        ? rows.map(({ left, right, w }) =>
            w % 2 ? { left, right: Infinity, w } : { left: 0, right, w },
          )
        : rows;
      const result = fit("npmle", data, { at, quantiles: [0.37], columns: { weight: "w" } });
      const curve = rowsOf(result, "cdf");
      curve.forEach(({ lower, estimate, upper }, i) => {
        expect(
          lower !== null && lower <= estimate + 1e-9 && estimate <= upper + 1e-9 && lower < upper,
        ).toBe(true);
        if (i > 0)
          expect(Math.min(lower - curve[i - 1].lower, upper - curve[i - 1].upper)).toBeGreaterThan(
            -1e-6,
          );
      });
      const first = (key) => (curve.find((row) => row[key] > 0.37)?.at ?? Infinity) - 0.5;
      expect(rowsOf(result, "quantile")[0]).toMatchObject({
        lower: first("upper"),
        upper: first("lower"),
      });
    }),
    { numRuns: 80 },
  );
});

test.each(["auto", "profile", "wald", "chernoff", "sen-xu", "subsampling"])(
  "%s limits do not depend on the unit of time",
  (interval) => {
    const rows = generated("current-status", { n: 150 });
    const inUnit = (unit) =>
      limitsOf(
        rows.map(({ time, status }) => ({ time: time * unit, status })),
        { ...STATUS, interval, at: [0.7 * unit, unit], ...resamples(interval, 100) },
      );
    expectClose(inUnit(1e-12), inUnit(1e9), 1e-7);
  },
);

test("cube-root limits have about the length that the limit law gives", () => {
  // Uniform events and visits on (0, 2), at t = 1: (4 f F (1 - F) / (n g))^(1/3) is n^(-1/3).
  const [rows, length] = [generated("current-status", { n: 8000 }), (2 * 0.99818) / 20];
  for (const [interval, tolerance] of [
    ["chernoff", 0.05],
    ["sen-xu", 0.2],
    ["subsampling", 0.2],
  ]) {
    const [lower, upper] = limitsOf(rows, {
      ...STATUS,
      interval,
      at: 1,
      ...resamples(interval, 300),
    });
    expectClose((upper - lower) / length, 1, tolerance);
  }
});

test("Chernoff limits from two visits have the length of Huang and Wellner's theorem 2.2", () => {
  const random = Random.fromSeed(1);
  const rows = Array.from({ length: 8000 }, () => {
    const [event, first] = [random.uniform(0, 10), random.uniform(0, 6)];
    const second = first + random.uniform(1, 4);
    return event <= first
      ? { left: 0, right: first }
      : event <= second
        ? { left: first, right: second }
        : { left: second, right: Infinity };
  });
  const [lower, upper] = limitsOf(rows, { interval: "chernoff", at: 5 });
  // The limit's standard deviation is 0.291, and Chernoff's variable's 0.5134.
  expectClose((upper - lower) / ((2 * 0.99818 * 0.291) / 0.5134 / 20), 1, 0.1);
});

test("limits that do not suit the data are refused", () => {
  expect(() => fit("npmle", TINY, { interval: "sen-xu" })).toThrow(/needs current status/);
  expect(() => fit("npmle", { left: [1, 2], right: [1, 3] }, { interval: "chernoff" })).toThrow(
    /exact/,
  );
  expect(() => fit("npmle", TINY, { interval: "subsampling", resampleSize: 8 })).toThrow(
    /cannot be drawn/,
  );
});

test("the default limits are whole on many rows; past 100,000 they are Wald's, which agree", () => {
  const random = Random.fromSeed(2);
  const exactTimes = (length) => {
    const left = Float64Array.from({ length }, () => random.exponential());
    return { left, right: left.map((time, i) => (i % 3 ? time : Infinity)) };
  };
  const limited = (result, term) => rowsOf(result, term).filter(({ lower }) => lower !== null);
  const many = fit("npmle", exactTimes(6000));
  expect(many.warnings).toEqual([]);
  expect(["cdf", "quantile"].map((term) => limited(many, term).length)).toEqual([100, 3]);

  const data = exactTimes(115_000);
  const result = fit("npmle", data);
  expect(result.warnings).toEqual([expect.stringMatching(/these are Wald limits/)]);
  const { at, lower, upper } = limited(result, "cdf")[30];
  expectClose(limitsOf(data, { at, quantiles: [] }), [lower, upper], 3e-4);
});

test("EM and ICM reach the same maximum", () => {
  const fits = ["hybrid", "icm", "em"].map((algorithm) => fit("npmle", TINY, { algorithm }));
  for (const each of fits) expectClose(each.diagnostics[0].loglik, -8.780051, 1e-6);
  expectClose(columnOf(fits[2], "mass"), columnOf(fits[0], "mass"), 1e-7);
  expect(fits[2].diagnostics[0].iterations).toBeGreaterThan(fits[1].diagnostics[0].iterations);
});

test.each(["sen-xu", "subsampling"])("%s runs sharded", async (interval) => {
  const rows = generated("current-status", { n: 60 }).map(({ time, status }) => ({
    time,
    positive: status,
  }));
  await expectSameWhenSharded("npmle", rows, { interval, replicates: 200 });
});

describeShared("on published data, against separate computations", () => {
  test("Goodall's limits", () => {
    expectGoodall(denmark(), 1323, [0.781198, 0.028196, 0.028196, 0.722745, 0.832903]);
    expectGoodall(sharedData("bcos"), 25, [0.52148, 0.105458, 0.057738, 0.406422, 0.659015]);
  });

  test("Banerjee and Wellner's limits", () => {
    expectClose(limitsOf(sharedData("rubella"), { at: 20 }), [0.730806, 0.947726], 1e-6);
    expectClose(
      limitsOf(sharedData("hepatitis_a"), { at: [10, 20, 40] }),
      [0.310902, 0.441818, 0.471088, 0.743746, 0.805302, 0.94517],
      1e-6,
    );
  });
});

test("a gap between times of censoring moves no limit where the events' times are known", () => {
  const events = Array.from({ length: 60 }, (_, i) => ({ left: 1 + i / 6, right: 1 + i / 6 }));
  const censored = Array.from({ length: 40 }, (_, i) => ({
    left: (i % 2 ? 0.5 : 12) + i / 100,
    right: null,
  }));
  const limits = (interval) =>
    fit("npmle", [...events, ...censored], { at: [4, 8], interval })
      .estimates.filter(({ term }) => term === "cdf")
      .map(({ lower, upper }) => [lower, upper]);
  expect(limits("auto")).toEqual(limits("profile"));
  expect(limits("auto")[0][0]).toBeGreaterThan(0.1);
});
