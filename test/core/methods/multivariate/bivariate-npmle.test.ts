import fc from "fast-check";
import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { sum } from "../../../../core/numeric/vectors.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";
import { describeShared, peerFits, sharedData } from "../../../support/shared.ts";

const METHOD = "bivariate-npmle";
const side = fc
  .tuple(
    fc.integer({ min: 1, max: 7 }),
    fc.constantFrom(0, 1, 2, 4, Infinity),
    fc.integer({ min: 0, max: 4 }),
  )
  .map(([left, width, open]) => [open === 0 ? 0 : left, left + width]);
const rectangles = fc.array(
  fc
    .tuple(side, side, fc.integer({ min: 1, max: 3 }))
    .map(([[left1, right1], [left2, right2], w]) => ({ left1, right1, left2, right2, w })),
  { minLength: 1, maxLength: 25, size: "max" },
);

test("the candidates, the likelihood and the certificate agree with a search of the whole plane", () => {
  const axis = Array.from({ length: 24 }, (_, i) => (i + 1) / 2);
  fc.assert(
    fc.property(rectangles, fc.constantFrom("right", "both"), (rows, closed) => {
      const within = (t, left, right) =>
        t <= right && (t > left || (t === left && (closed === "both" || left === right)));
      const holds = (row, [x, y]) =>
        within(x, row.left1, row.right1) && within(y, row.left2, row.right2);
      const plane = axis.flatMap((x) => axis.map((y) => [x, y]));
      const sets = [
        ...new Set(plane.map((point) => sum(rows.map((row, i) => holds(row, point) * 2 ** i)))),
      ];
      const maximal = sets.filter(
        (set) => !sets.some((other) => other !== set && (other & set) === set),
      );

      const result = fit(METHOD, rows, { closed, columns: { weight: "w" }, at: 1 });
      expect(columnOf(result, "candidates")).toEqual([maximal.length]);
      const points = rowsOf(result, "mass").map(({ to }, k) =>
        [to, rowsOf(result, "second_interval")[k].to].map((t) => Math.min(t, 12)),
      );
      const masses = columnOf(result, "mass");
      const probability = rows.map((row) =>
        sum(points.map((point, k) => masses[k] * holds(row, point))),
      );
      expectClose(
        result.diagnostics[0].loglik,
        sum(rows.map(({ w }, i) => w * Math.log(probability[i]))),
        1e-9,
      );
      const gradients = maximal.map((set) =>
        sum(rows.map(({ w }, i) => (((set >> i) & 1) * w) / probability[i])),
      );
      expect(Math.max(...gradients) / sum(rows.map(({ w }) => w))).toBeLessThan(1 + 1e-9);

      const sieve = fit(METHOD, rows, { closed, columns: { weight: "w" }, at: 1, massAt: "sieve" })
        .diagnostics[0];
      expect(sieve.converged).toBe(true);
      expect(sieve.loglik).toBeLessThan(result.diagnostics[0].loglik + 1e-7);
    }),
    { numRuns: 40, seed: 1 },
  );
});

test("exact pairs give the empirical distribution, and one informative event gives npmle", () => {
  const pairs = [1, 2, 3, 4].map((x) => ({ left1: x, right1: x, left2: 5 - x, right2: 5 - x }));
  expectClose(
    columnOf(fit(METHOD, pairs, { at: [2, 3], at2: [3, 4] }), "cdf"),
    [0.25, 0.5, 0.5, 0.75],
    1e-12,
  );
  expectClose(columnOf(fit(METHOD, pairs, { at: 1, curve: "survival" }), "survival"), 0.5, 1e-12);

  const rows = generated("clayton-pairs").map((row) => ({ ...row, left2: 0, right2: Infinity }));
  const alone = fit("npmle", rows, {
    columns: { left: "left1", right: "right1" },
    at: [1, 2],
    interval: "none",
  });
  expectClose(
    columnOf(fit(METHOD, rows, { at: [1, 2] }), "marginal_cdf").slice(0, 2),
    columnOf(alone, "cdf"),
    1e-7,
  );
});

test("smoothed and plug-in estimates are near the truth, in any unit, and the density is the cdf's slope", () => {
  const rows = generated("bivariate-status", { n: 1000 });
  const options = { model: "smle", support: [0, 1], massAt: "sieve" };
  const [a, b, c, d] = columnOf(fit(METHOD, rows, { ...options, at: [0.5999, 0.6001] }), "cdf");
  expectClose(a, 0.216, 0.05);
  expectClose(
    columnOf(fit(METHOD, rows, { ...options, at: 0.6, curve: "density" }), "density"),
    (a - b - c + d) / 4e-8,
    1e-4,
  );
  const plugIn = fit(METHOD, rows, { model: "plug-in", at: 0.6, bandwidth: 0.2 });
  expectClose(columnOf(plugIn, "cdf"), 0.216, 0.08);

  const few = rows.slice(0, 100);
  const tiny = few.map((row) =>
    Object.fromEntries(Object.entries(row).map(([key, time]) => [key, time * 1e-12])),
  );
  expectClose(
    ...[few, tiny].map((data) => columnOf(fit(METHOD, data, { model: "smle" }), "cdf")),
    1e-9,
  );
});

test("refuses what it cannot do, and owns up to stopping short", () => {
  const rows = generated("clayton-pairs");
  expect(() => fit(METHOD, rows, { model: "plug-in" })).toThrow(/row \d+.*current status/);
  expect(() => fit(METHOD, rows, { curve: "density" })).toThrow(/model: smle/);
  expect(() => fit(METHOD, rows, { model: "plug-in", massAt: "grid" })).toThrow(
    /`massAt` has no effect/,
  );
  expect(fit(METHOD, rows, { maxIterations: 1 }).diagnostics[0].converged).toBe(false);
});

test("is the same when sharded, and draws its margins", async () => {
  const report = await expectSameWhenSharded(METHOD, generated("clayton-pairs", { n: 60 }), {
    massAt: "sieve",
  });
  expect(report).toContain('aria-label="margins"');
});

describeShared("MLEcens", () => {
  test("ACTG 181", () => {
    const [{ results }] = peerFits("actg181.bivariate");
    const columns = {
      left1: "cmv_left",
      right1: "cmv_right",
      left2: "mac_left",
      right2: "mac_right",
    };
    const result = fit(METHOD, sharedData("actg181"), { columns, closed: "both" });
    expectClose(result.diagnostics[0].loglik, results.logLik, 1e-8);
    expect(columnOf(result, "candidates")).toEqual([results.maximalIntersections]);
    expectClose(columnOf(result, "mass"), results.mass, 1e-8);
    expect(columnOf(result, "mass", "to")).toEqual(results.cmv_right);
    expect(columnOf(result, "second_interval", "from")).toEqual(results.mac_left);
  });
});

test("a grid that is finer than the data reaches the maximum", () => {
  fc.assert(
    fc.property(rectangles, (rows) => {
      const loglik = (massAt) =>
        fit(METHOD, rows, { massAt, columns: { weight: "w" }, at: 1 }).diagnostics[0].loglik;
      expectClose(loglik("grid"), loglik("intersections"), 1e-6);
    }),
    { numRuns: 15 },
  );
});

test("a grid that is coarser gives every row mass, and comes close", () => {
  const rows = generated("bivariate-status", { n: 300 });
  const [coarse, full] = ["grid", "intersections"].map((massAt) =>
    fit(METHOD, rows, { massAt, at: 0.5 }),
  );
  const shortfall = full.diagnostics[0].loglik - coarse.diagnostics[0].loglik;
  expect(coarse.diagnostics[0].converged).toBe(true);
  expect(shortfall).toBeGreaterThan(0);
  expect(shortfall / 300).toBeLessThan(0.03);
  expectClose(sum(columnOf(coarse, "mass")), 1, 1e-9);
});
