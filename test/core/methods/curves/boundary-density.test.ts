import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { tabulate } from "../../../../core/numeric/vectors.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose } from "../../../support/results.ts";

const exponentialQuantiles = (n) => tabulate(n, (i) => -Math.log((i + 0.5) / n));

test.each([
  ["uncorrected", 0.260462],
  ["local-constant", 0.520923],
  ["local-linear", 1.068549],
])("%s matches a hand-worked value at the edge", (model, value) => {
  const result = fit(
    "boundary-density",
    { x: [0.1, 0.3, 0.7, 1.2, 2.5] },
    { model, bandwidth: 1, at: 0 },
  );
  expectClose(columnOf(result, "density"), [value], 1e-6);
});

test("moves with its lower bound", () => {
  const options = { bandwidth: 1, lowerBound: 10, at: 10 };
  const result = fit("boundary-density", { x: [10.1, 10.3, 10.7, 11.2, 12.5] }, options);
  expectClose(columnOf(result, "density"), [1.068549], 1e-6);
});

test.each([0.3, 2, 20])("recovers an exponential density with a bandwidth of %d", (bandwidth) => {
  const result = fit(
    "boundary-density",
    { x: exponentialQuantiles(4000) },
    { bandwidth, at: [0, 0.5, 3] },
  );
  expectClose(columnOf(result, "density"), [1, Math.exp(-0.5), Math.exp(-3)], 1e-3);
});

test("cross-validation smooths less where the density has two modes", async () => {
  const x = exponentialQuantiles(100);
  const chosen = (values) => columnOf(fit("boundary-density", { x: values }), "bandwidth")[0];
  expect(chosen(x)).toBeGreaterThan(1);
  expect(chosen(x.map((value, i) => value + 4 * (i % 2)))).toBeLessThan(0.5);
  await expectSameWhenSharded(
    "boundary-density",
    Array.from(x, (value) => ({ x: value })),
  );
});
