import { expect, test } from "vitest";
import {
  bootstrap,
  covarianceOf,
  standardDeviation,
  weightResampler,
} from "../../../core/inference/bootstrap.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
import { drive } from "../../../core/rounds/drive.ts";

const failing = (count: number, failures: number) =>
  drive(
    bootstrap(
      count,
      (_, replicate) => (replicate < failures ? undefined : [replicate, -2 * replicate]),
      (columns) => ({ covariance: [...covarianceOf(columns)], se: columns.map(standardDeviation) }),
    ),
    Random.fromSeed(1),
  );

test("up to a tenth of the resamples may fail, and are counted", () => {
  expect(failing(10, 0).warnings).toEqual([]);
  // The variance of nine consecutive integers is 7.5.
  expect(failing(10, 1)).toEqual({
    summary: { covariance: [7.5, -15, -15, 30], se: [Math.sqrt(7.5), Math.sqrt(30)] },
    warnings: [expect.stringMatching(/^1 of 10 resamples gave no estimate\./)],
  });
  expect(failing(10, 2)).toEqual({ warnings: [expect.stringMatching(/^2 of 10 .* too few/)] });
  expect(failing(1, 0)).toEqual({ warnings: [expect.stringMatching(/too few/)] });
});

test("the rows of a cluster are drawn together", () => {
  const clusters = { levels: ["a", "b", "c"], codes: Int32Array.of(0, 0, 1, 2) };
  const resample = weightResampler(Float64Array.of(1, 2.5, 1, 1), clusters);
  const random = Random.fromSeed(2);
  for (let draw = 0; draw < 10; draw++) {
    const [first, second, ...others] = resample(random);
    expect(second).toBe(2.5 * first);
    expect(first + others[0] + others[1]).toBe(3);
  }
});
