import fc from "fast-check";
import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { hazardEm } from "../../../../core/methods/multivariate/competing-risks/cause-table.ts";
import { jointFitter } from "../../../../core/methods/multivariate/competing-risks/incidences.ts";
import { cdfAt } from "../../../../core/npmle/step-cdf.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { sum } from "../../../../core/numeric/vectors.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated, intervalRows } from "../../../support/samples.ts";
import { describeShared, peerFits, sharedData } from "../../../support/shared.ts";

const METHOD = "competing-risks";
const STATUS = { censoring: "current-status" };
const TINY = { time: [1, 2, 3], a: [3, 1, 5], b: [1, 4, 3], total: [10, 10, 10] };
const counts = ["a", "b"];
const loglikOf = (result) => result.diagnostics[0].loglik;

// From a separate implementation of the paper's EM.
test.each(["auto", "icm", "em", "hazard-em"])("a small table, by %s", (algorithm) => {
  const result = fit(METHOD, TINY, { counts, algorithm, interval: "wald" });
  expectClose(
    columnOf(result, "cdf"),
    [0.204613, 0.204613, 0.478428, 0.113627, 0.3302, 0.3302],
    1e-6,
  );
  expectClose(columnOf(result, "cdf", "se").slice(0, 3), [0.127572, 0.127572, 0.157967], 1e-6);
  expectClose(loglikOf(result), -29.396135, 1e-6);
  expect(result.diagnostics[0].converged).toBe(true);
  expect(result.warnings.join()).toMatch(/flat/);
});

test("one step of the hazard EM", () => {
  const [time, a, b, total, free] = [...Object.values(TINY), [6, 5, 2]].map((each) =>
    Float64Array.from(each),
  );
  const [first] = hazardEm({ time, events: [a, b], total, free }, 0, 1).masses;
  expectClose(first, [0.172222, 0.273658 - 0.172222, 0.435286 - 0.273658], 2e-6);
});

test("rising shares are the estimate, and then observed and expected information agree", () => {
  const table = {
    time: [1, 2, 3, 4],
    a: [10, 25, 30, 45],
    b: [5, 10, 28, 35],
    total: [100, 90, 100, 110],
  };
  const [expected, observed] = ["expected", "observed"].map((variance) =>
    fit(METHOD, table, { counts, variance }),
  );
  const shares = counts.flatMap((cause) => table[cause].map((count, i) => count / table.total[i]));
  expectClose(columnOf(expected, "cdf"), shares, 1e-9);
  expectClose(columnOf(observed, "cdf", "se"), columnOf(expected, "cdf", "se"), 1e-8);
});

// From differences of the log-likelihood in the hazards, in a separate implementation.
test("where a hazard is 0, the observed information is still minus the Hessian", () => {
  const result = fit(METHOD, TINY, { counts, variance: "observed" });
  expectClose(
    columnOf(result, "cdf", "se"),
    [0.10236, 0.168243, 0.158029, 0.108763, 0.140309, 0.15268],
    1e-6,
  );
  expect(result.warnings.join()).toContain("At 2 and 3 a hazard is estimated as 0");
});

test("the solvers agree with the bivariate estimate of time and cause, on any mix of rows", () => {
  fc.assert(
    fc.property(intervalRows, fc.constantFrom("right", "both"), (intervals, closed) => {
      const rows = intervals.map((row, i) => ({
        ...row,
        cause: row.right < Infinity ? 1 + (i % 3) : 0,
      }));
      fc.pre(rows.some(({ cause }) => cause > 0));
      const reading = { closed, columns: { weight: "w" } };
      const pairs = rows.map(({ left, right, cause, w }) => ({
        left1: left,
        right1: right,
        left2: cause,
        right2: cause || 3,
        w,
      }));
      const expected = loglikOf(fit("bivariate-npmle", pairs, { ...reading, at: 1 }));
      for (const algorithm of ["auto", "icm"]) {
        const result = fit(METHOD, rows, { ...reading, algorithm });
        expect(result.diagnostics[0].converged).toBe(true);
        expectClose(loglikOf(result), expected, 1e-7);
        expect(sum(columnOf(result, "mass"))).toBeLessThan(1 + 1e-12);
      }
    }),
    { numRuns: 40, seed: 1 },
  );
});

test.each(["support-reduction", "icm"])(
  "a resample's fit by %s is that of its own rows",
  (algorithm) => {
    const rows = generated("competing-status", { n: 60 });
    const sampleOf = (own) => ({
      left: Float64Array.from(own, ({ time, cause }) => (cause ? -Infinity : time)),
      right: Float64Array.from(own, ({ time, cause }) => (cause ? time : Infinity)),
      cause: Int32Array.from(own, ({ cause }) => cause - 1),
      causes: ["1", "2"],
      origin: 0,
    });
    const fitter = jointFitter(sampleOf(rows), algorithm);
    const { mass } = fitter(new Float64Array(60).fill(1));
    const random = Random.fromSeed(1);
    for (let trial = 0; trial < 20; trial++) {
      const counts = Float64Array.from(rows, () => random.poisson(1));
      const alone = jointFitter(
        sampleOf(rows.filter((_, i) => counts[i] > 0)),
        "support-reduction",
      )(counts.filter((count) => count > 0));
      const heights = ({ curves }) =>
        curves.flatMap((curve) => rows.map(({ time }) => cdfAt(curve, time)));
      expectClose(heights(fitter(counts, mass)), heights(alone), 1e-7);
    }
  },
);

// Beside such heavy events the convex minorant crawls, and support reduction has to finish.
test.each([1, 1e9])(
  "with many rows, and events of weight %d, the default finds support reduction's masses",
  (heavy) => {
    const rows = generated("competing-status", { n: 1100 }).map((row) => ({
      ...row,
      w: row.cause ? heavy : 1,
    }));
    const [usual, reduced] = ["auto", "support-reduction"].map((algorithm) =>
      fit(METHOD, rows, { ...STATUS, algorithm, interval: "none", columns: { weight: "w" } }),
    );
    expect(usual.diagnostics[0].converged).toBe(true);
    expect(usual.diagnostics[0].iterations > 500).toBe(heavy > 1);
    expect(columnOf(usual, "mass", "to")).toEqual(columnOf(reduced, "mass", "to"));
    expectClose(columnOf(usual, "mass"), columnOf(reduced, "mass"), 1e-7);
  },
);

test("right-censored times give the Aalen-Johansen estimate", () => {
  const rows = {
    time: [1, 2, 2, 3, 4, 5],
    cause: ["relapse", "none", "death", "relapse", "none", "death"],
  };
  const result = fit(METHOD, rows, { censoring: "right", at: [2, 3, 5] });
  // After time 2, four sixths are left, shared by three subjects; the last of them takes two shares.
  expectClose(
    columnOf(result, "cdf"),
    [1 / 6, 1 / 6, 1 / 6 + 4 / 9, 1 / 6, 1 / 6 + 2 / 9, 1 / 6 + 2 / 9],
    1e-12,
  );
  expect(result.diagnostics[0].iterations).toBe(0);
});

test.each(["cdf", "density", "hazard"])(
  "with one cause the smoothed %s is a direct sum over npmle's masses",
  (curve) => {
    const rows = generated("current-status", { n: 200 }).map(({ time, status }) => ({
      time,
      cause: status,
    }));
    const masses = rowsOf(fit(METHOD, rows, STATUS), "mass");
    const smoothed = (kernel) =>
      sum(masses.map(({ to, estimate }) => estimate * kernel((1 - to) / 0.5)));
    const density = smoothed((u) => (Math.abs(u) < 1 ? (35 / 16) * (1 - u * u) ** 3 : 0));
    const cdf = smoothed((u) =>
      Math.abs(u) < 1 ? 0.5 + (35 / 32) * (u - u ** 3 + 0.6 * u ** 5 - u ** 7 / 7) : Number(u > 0),
    );
    const [row] = rowsOf(
      fit(METHOD, rows, { ...STATUS, model: "smle", curve, at: 1, bandwidth: 0.5, replicates: 40 }),
      curve,
    );
    expectClose(row.estimate, { cdf, density, hazard: density / (1 - cdf) }[curve], 1e-9);
    expect(row.lower).toBeLessThan(row.upper);
  },
);

test("with one cause the smoothed limits are smle's, up to resampling error", () => {
  const rows = generated("current-status", { n: 200 });
  const options = { ...STATUS, at: 1, bandwidth: 0.5, replicates: 600 };
  const [theirs] = rowsOf(fit("smle", rows, { ...options, interval: "bootstrap" }), "cdf");
  const causes = rows.map(({ time, status }) => ({ time, cause: status }));
  const [ours] = rowsOf(fit(METHOD, causes, { ...options, model: "smle" }), "cdf");
  expectClose(ours.estimate, theirs.estimate, 1e-8);
  expectClose([ours.lower, ours.upper], [theirs.lower, theirs.upper], 0.025);
});

test("the naive estimate is each cause's isotonic regression", () => {
  expectClose(
    columnOf(fit(METHOD, TINY, { counts, model: "naive" }), "cdf"),
    [0.2, 0.2, 0.5, 0.1, 0.35, 0.35],
    1e-9,
  );
});

test("classes of a mark compete", () => {
  const rows = generated("competing-status", { n: 200 });
  const marked = rows.map(({ time, cause }, i) => ({
    time,
    status: Number(cause > 0),
    mark: cause ? cause + i / 1000 : null,
  }));
  const [first, second] = columnOf(fit(METHOD, rows, { ...STATUS, at: 1 }), "cdf");
  expectClose(
    columnOf(fit(METHOD, marked, { ...STATUS, at: 1, pieces: [1.5] }), "joint_cdf"),
    [first, first + second],
    1e-9,
  );
  expect(rowsOf(fit(METHOD, marked, { ...STATUS, at: 1 }), "joint_cdf")).toHaveLength(3);
});

test("reads labels, and never guesses", () => {
  const rows = { left: [0, 1, 2], right: [2, 3, Infinity] };
  for (const none of ["alive", "", 0])
    expect(
      columnOf(fit(METHOD, { ...rows, cause: ["b", "a", none] }, { at: 3 }), "cdf", "series"),
    ).toEqual(["a", "b"]);
  expect(() => fit(METHOD, { ...rows, cause: [1, 0, 0] })).toThrow(/row 2.*no cause/);
  expect(() => fit(METHOD, { ...rows, cause: [1, 2, 2] })).toThrow(/row 3.*no event/);
  expect(() => fit(METHOD, { ...rows, cause: [1, 2, 0] }, { interval: "wald" })).toThrow(
    /current status/,
  );
  const seen = { time: [1, 2], cause: ["alive", "dead"] };
  expect(() => fit(METHOD, seen)).toThrow(/two things/);
  expect(fit(METHOD, seen, STATUS).warnings.join()).toMatch(/eventFree/);
  expect(columnOf(fit(METHOD, seen, { ...STATUS, eventFree: "alive" }), "cdf", "series")).toEqual([
    "dead",
  ]);
  expect(() => fit(METHOD, { ...TINY, total: [3, 10, 10] }, { counts })).toThrow(
    /row 1.*more than the total/,
  );
});

test("causes stay with their rows under `by` and weights of 0", () => {
  const rows = generated("competing-status", { n: 90 }).map((row, i) => ({
    ...row,
    half: i % 2,
    w: i % 3,
  }));
  const options = { ...STATUS, at: [0.5, 2], columns: { weight: "w" } };
  const alone = [0, 1].map((half) => rows.filter((row) => row.half === half && row.w > 0));
  expect(columnOf(fit(METHOD, rows, { ...options, by: ["half"] }), "cdf")).toEqual(
    alone.flatMap((own) => columnOf(fit(METHOD, own, options), "cdf")),
  );
});

test("is the same when sharded", async () => {
  await expectSameWhenSharded(
    METHOD,
    generated("competing-status", { n: 80 }),
    { model: "smle", replicates: 60 },
    STATUS,
  );
});

describeShared("published and peers' answers", () => {
  test.each(["menopause", "intccr_sim"])("MLEcens on %s", (name) => {
    const [{ results }] = peerFits(`${name}.competing-npmle`);
    for (const algorithm of ["auto", "icm"])
      expectClose(loglikOf(fit(METHOD, sharedData(name), { algorithm })), results.logLik, 1e-6);
  });

  test.each(["auto", "hazard-em"])("Koley and Dewanji's Table 6, by %s", (algorithm) => {
    const [rows, causes] = [sharedData("koley-dewanji-menopause"), ["operative", "natural"]];
    const published = causes.flatMap((cause) =>
      rows.map((row) => Number(row[`published_F_${cause}`])),
    );
    const result = fit(METHOD, rows, { counts: causes, algorithm });
    expectClose(columnOf(result, "cdf"), published, 2e-5);
    expect(result.diagnostics[0].converged).toBe(true);
  });
});
