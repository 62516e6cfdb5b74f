import fc from "fast-check";
import { expect, test } from "vitest";
import { Pava } from "../../../core/numeric/isotonic/pava.ts";
import { BandedMatrix, LANES } from "../../../core/numeric/linear/banded.ts";
import * as math from "../../../core/numeric/math.ts";
import { findRoot } from "../../../core/numeric/optimise/roots.ts";
import {
  chiSquareUpperTail,
  criticalValue,
  normalCdf,
} from "../../../core/numeric/probability/distributions.ts";
import { order, select } from "../../../core/numeric/sort.ts";
import { sum } from "../../../core/numeric/vectors.ts";
import { expectClose } from "../../support/results.ts";

test("the portable functions agree with Math to rounding", () => {
  for (const name of [
    "exp",
    "expm1",
    "log",
    "log1p",
    "log10",
    "cbrt",
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "tanh",
  ]) {
    for (const x of [1e-9, 0.3, 0.99]) expectClose(math[name](x) / Math[name](x), 1, 1e-15);
  }
  expectClose(math.pow(1000, -0.2), 1000 ** -0.2, 1e-16);
});

test("tails keep their digits (R: pnorm, pchisq, qnorm)", () => {
  expectClose(normalCdf(-10) / 7.619853024160527e-24, 1, 1e-12);
  expectClose(chiSquareUpperTail(200, 2) / Math.exp(-100), 1, 1e-12);
  expectClose(criticalValue(0.95), 1.959963984540054, 1e-14);
});

test("order is a stable sort, and select finds any rank", () => {
  const value = fc.oneof(fc.double({ noNaN: true }), fc.constantFrom(0, -0, 1, -1));
  fc.assert(
    fc.property(
      fc.array(value, { minLength: 1, maxLength: 2500, size: "max" }),
      fc.nat(),
      (values, rank) => {
        const slow = [...values.keys()].sort((a, b) =>
          values[a] < values[b] ? -1 : values[a] > values[b] ? 1 : 0,
        );
        expect([...order(values)]).toEqual(slow);
        expectClose(
          select(Float64Array.from(values), rank % values.length),
          values[slow[rank % values.length]],
          0,
        );
      },
    ),
    { numRuns: 30 },
  );
});

test("PAVA equals the max-min formula", () => {
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.integer({ min: -9, max: 9 }), fc.integer({ min: 1, max: 4 })), {
        minLength: 1,
      }),
      (points) => {
        const [sums, weights] = [0, 1].map((k) => Float64Array.from(points, (point) => point[k]));
        const mean = (j, k) => sum(sums.slice(j, k + 1)) / sum(weights.slice(j, k + 1));
        const indices = [...points.keys()];
        const slow = indices.map((i) =>
          Math.max(
            ...indices
              .slice(0, i + 1)
              .map((j) => Math.min(...indices.slice(i).map((k) => mean(j, k)))),
          ),
        );
        expectClose(new Pava(points.length).fit(sums, weights).fitted(), slow, 1e-12);
      },
    ),
  );
});

test("banded products are right when two matrices take turns", () => {
  const matrix = (entry) =>
    new BandedMatrix([{ first: 1, end: 3, fill: (band) => band.set([entry, 2 * entry]) }], 4);
  const [one, ten] = [matrix(1), matrix(10)];
  const write = (vectors) => vectors.forEach((_, k) => (vectors[k] = k));
  const expected = (entry) =>
    Array.from({ length: LANES }, (_, lane) => entry * (8 + lane + 2 * (16 + lane)));
  for (const [each, entry] of [
    [one, 1],
    [ten, 10],
    [one, 1],
    [one, 1],
  ])
    expect([...each.multiply(write)]).toEqual(expected(entry));
});

test("a banded product is the dense one, for rows in any order and of any length", () => {
  const band = fc.tuple(fc.nat(12), fc.nat(12)).map((ends) => ends.sort((a, b) => a - b));
  const [entry, element] = [
    (row, column) => row + 2 * column + 1,
    (column, lane) => column * lane - 7,
  ];
  fc.assert(
    fc.property(fc.array(band), (ends) => {
      const bands = ends.map(([first, end], row) => ({
        first,
        end,
        fill: (entries) => entries.forEach((_, k) => (entries[k] = entry(row, first + k))),
      }));
      const product = new BandedMatrix(bands, 12).multiply((vectors) =>
        vectors.forEach((_, k) => (vectors[k] = element(Math.floor(k / LANES), k % LANES))),
      );
      const dense = ends.flatMap(([first, end], row) =>
        Array.from({ length: LANES }, (_, lane) =>
          sum(
            Array.from(
              { length: end - first },
              (_, k) => entry(row, first + k) * element(first + k, lane),
            ),
          ),
        ),
      );
      expectClose(product, dense, 0);
    }),
  );
});

test("findRoot copes with flat, stepped and infinite functions", () => {
  expectClose(
    findRoot((x) => x ** 9 - 1e-9, 0, 5),
    0.1,
    1e-11,
  );
  expectClose(
    findRoot((x) => (x < 2 ? -1 : 1e9), 0, 5),
    2,
    1e-11,
  );
  expectClose(findRoot(Math.log, 0, 5), 1, 1e-11);
  expect(findRoot((x) => x + 1, 0, 5)).toBeUndefined();
});
