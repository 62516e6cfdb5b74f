// Tuned code against its formula, written out slowly.
import fc from "fast-check";
import { expect, test } from "vitest";
import { fit } from "../../../core/library.ts";
import { SPREADERS } from "../../../core/methods/multivariate/event-order/density.ts";
import { innermostIntervals } from "../../../core/npmle/innermost.ts";
import { solveMixture } from "../../../core/npmle/mixture.ts";
import {
  maximalIntersections,
  planeMixture,
  rectangleMixture,
} from "../../../core/npmle/rectangles.ts";
import { CellGrid, GridIntervals } from "../../../core/npmle/smooth/msle-grid.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
import { reflectedDensity } from "../../../core/numeric/smoothing/kernel.ts";
import { sum, tabulate } from "../../../core/numeric/vectors.ts";
import { expectClose, rowsOf } from "../../support/results.ts";

const quarter = fc.integer({ min: 1, max: 24 }).map((k) => k / 4);
const interval = fc.tuple(quarter, quarter).map((ends) => ends.sort((a, b) => a - b));
const open = fc.oneof(
  interval,
  quarter.map((time) => [-Infinity, time]),
  quarter.map((time) => [time, Infinity]),
);
const some = (row) => fc.array(row, { minLength: 1, maxLength: 40 });
const endsOf = (rows) => ({
  left: Float64Array.from(rows, ([left]) => left),
  right: Float64Array.from(rows, ([, right]) => right),
});
const weightsOf = (rows) => tabulate(rows.length, (i) => 1 + (i % 3));

test("a row covers just the innermost intervals that lie in it", () => {
  fc.assert(
    fc.property(some(open), (rows) => {
      const holds = ([left, right], time) => time === right || (left < time && time < right);
      const holders = (time) => rows.filter((row) => holds(row, time));
      const ends = [...new Set(rows.map(([, right]) => right))].sort((a, b) => a - b);
      const isWithin = (a, b) => holders(a).every((row) => holds(row, b));
      const innermost = ends.filter((a) => !ends.some((b) => b !== a && isWithin(a, b)));
      const { to, first, end } = innermostIntervals(endsOf(rows));
      expect([...to]).toEqual(innermost);
      rows.forEach((row, i) =>
        expect(innermost.slice(first[i], end[i])).toEqual(
          innermost.filter((time) => holds(row, time)),
        ),
      );
    }),
  );
});

test("smoothed pairs of ends are products of the reflected kernel", () => {
  const [support, bandwidth] = [[0, 6], 1.3];
  const grid = new CellGrid(support, bandwidth, { least: 15, most: 15, perBandwidth: 1 });
  const pairs = new GridIntervals(grid, bandwidth);
  const sharesOf = (time) => {
    const kernel = tabulate(17, (knot) =>
      knot % 16 === 0
        ? Number(time === (knot - 8) * Infinity)
        : reflectedDensity(grid.midpoint(knot - 1), time, bandwidth, support),
    );
    return kernel.map((value) => value / sum(kernel));
  };
  fc.assert(
    fc.property(some(open), (rows) => {
      const [weight, shares] = [weightsOf(rows), rows.map((row) => row.map(sharesOf))];
      const both = (j, k) => sum(shares.map(([left, right], i) => weight[i] * left[j] * right[k]));
      const slow = Array.from(pairs.coverage.first, (j, pair) => {
        const k = pairs.coverage.end[pair];
        return both(j, k) + both(k, j) + (k === j + 2 ? both(j + 1, j + 1) : 0);
      });
      expectClose(pairs.smooth(endsOf(rows), weight), slow, 1e-6);
    }),
    { numRuns: 30 },
  );
});

test("a subject is spread over the mesh as the density is within its rectangle", () => {
  const density = tabulate(36, (cell) => 1 + (cell % 7));
  const overlap = ([left, right], cell) =>
    left === right
      ? Number(Math.ceil(left) === cell + 1)
      : Math.max(0, Math.min(right, cell + 1) - Math.max(left, cell));
  fc.assert(
    fc.property(some(fc.tuple(interval, interval)), (rows) => {
      const weight = weightsOf(rows);
      const parts = rows.map(([across, up]) =>
        density.map(
          (value, cell) => value * overlap(across, Math.floor(cell / 6)) * overlap(up, cell % 6),
        ),
      );
      const slow = density.map(
        (_, cell) =>
          sum(parts.map((part, i) => (weight[i] * part[cell]) / sum(part))) / sum(weight),
      );
      const events = [0, 1].map((axis) => endsOf(rows.map((row) => row[axis])));
      expectClose(SPREADERS.mesh(events, 6)(weight, density), slow, 1e-14);
    }),
  );
});

const rectanglesOf = (rows) => {
  const [x, y] = [0, 1].map((axis) => innermostIntervals(endsOf(rows.map((row) => row[axis]))));
  return { x, y };
};

test("the whole plane gives the maximum that the listed intersections give", () => {
  fc.assert(
    fc.property(some(fc.tuple(open, open)), (rows) => {
      const rectangles = rectanglesOf(rows);
      const [listed, whole] = [
        rectangleMixture(rectangles, maximalIntersections(rectangles)),
        planeMixture(rectangles),
      ].map((mixture) => solveMixture(mixture, weightsOf(rows)));
      expect(whole.converged).toBe(true);
      expectClose(whole.probability, listed.probability, 1e-7);
    }),
  );
});

test("many exact pairs reach the same maximum by conjugate gradients", () => {
  const random = Random.fromSeed(1);
  const rows = Array.from({ length: 1200 }, (_, i) =>
    [random.uniform(), random.uniform()].map((time) => [
      time,
      time + (i % 10 ? 0 : random.uniform()),
    ]),
  );
  const rectangles = rectanglesOf(rows);
  const mixture = rectangleMixture(rectangles, maximalIntersections(rectangles));
  const [factored, iterated] = [false, true].map((isolated) =>
    solveMixture(mixture, weightsOf(rows), { isolated }),
  );
  expect(iterated.converged).toBe(true);
  expectClose(iterated.probability, factored.probability, 1e-9);
});

test("merging near values leaves cross-validation's choice", () => {
  const random = Random.fromSeed(1);
  const x = tabulate(5001, (i) => (i % 2 ? random.exponential() : random.normal(5, 0.2)));
  const [exact, merged] = [x.subarray(1), x].map(
    (values) => rowsOf(fit("boundary-density", { x: values }), "bandwidth")[0].estimate,
  );
  expectClose(merged / exact, 1, 0.01);
});
