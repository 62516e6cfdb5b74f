import { describe, expect, test } from "vitest";
import {
  SHARES,
  basicLimits,
  fewResamplesWarnings,
  fromLogarithm,
  percentiles,
  waldLimits,
  waldLimitsOn,
} from "../../../core/inference/limits.ts";

const Z = 1.959963984540054;
const near = (lower: number, upper: number): object => ({
  lower: expect.closeTo(lower, 12) as number,
  upper: expect.closeTo(upper, 12) as number,
});

describe("Wald limits", () => {
  test("are cut to the range, and missing without a standard error", () => {
    expect(waldLimits(0.1, 0.2, 0.95, SHARES)).toEqual(near(0, 0.1 + 0.2 * Z));
    expect(waldLimits(0.1, NaN, 0.95, SHARES)).toEqual({ lower: NaN, upper: NaN });
  });

  // The textbook route: transform, add the margin by the delta method, transform back.
  const [share, se] = [0.8, 0.15];
  test.each([
    ["log", Math.log(share), 1 / share, Math.exp],
    [
      "log-log",
      Math.log(-Math.log(share)),
      1 / (share * Math.log(share)),
      (x: number) => Math.exp(-Math.exp(x)),
    ],
  ] as const)("on the %s scale", (scale, centre, slope, back) => {
    const margin = Z * se * slope;
    expect(waldLimitsOn(scale, share, se, 0.95)).toEqual(
      near(back(centre - margin), back(centre + margin)),
    );
  });

  test("from a logarithm", () => {
    expect(fromLogarithm(0, 0.5, 0.95)).toEqual({
      estimate: 1,
      se: 0.5,
      ...near(Math.exp(-Z / 2), Math.exp(Z / 2)),
    });
  });
});

test("limits from resamples are order statistics, or their reflections", () => {
  const draws = Float64Array.from({ length: 200 }, (_, i) => 200 - i);
  expect(percentiles(draws, 0.95)).toEqual({ lower: 5, upper: 195 });
  expect(basicLimits(50, draws, 0.95)).toEqual({ lower: -95, upper: 95 });
  expect(basicLimits(50, draws, 0.95, 0)).toEqual({ lower: -145, upper: 45 });
  expect(fewResamplesWarnings(200, 0.95)).toEqual([]);
  expect(fewResamplesWarnings(199, 0.95)).toEqual(["199 resamples are too few for 95% limits."]);
});
