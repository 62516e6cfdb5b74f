import { expect, test } from "vitest";
import {
  bootstrap,
  covarianceOf,
  standardDeviation,
  weightResampler,
} from "../../../core/inference/bootstrap.ts";
import { percentileLimits, resampledWaldLimits } from "../../../core/npmle/smooth/bootstrap.ts";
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

test("a smooth curve's limits follow the same rule, from the resamples that converged", () => {
  const options = { curve: "cdf", replicates: 20, level: 0.95 } as const;
  const failingFirst = (failures) => {
    let drawn = 0;
    return () => (drawn++ < failures ? undefined : Float64Array.of(drawn % 2 ? 0.25 : 0.75));
  };
  const run = (rounds) => drive(rounds, Random.fromSeed(1));
  const warnings = [expect.stringMatching(/^2 of 20 resamples gave no estimate\./)];
  expect(run(percentileLimits(failingFirst(2), [1], options))).toEqual({
    summary: [{ lower: 0.25, upper: 0.75 }],
    warnings,
  });
  expect(
    run(resampledWaldLimits(failingFirst(2), [1], Float64Array.of(0.5), options)),
  ).toMatchObject({ summary: [{ se: 0.25 }], warnings });
  expect(run(percentileLimits(failingFirst(3), [1], options))).toEqual({
    warnings: [expect.stringMatching(/^3 of 20 .* too few/)],
  });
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
