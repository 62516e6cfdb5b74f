import { expect, test } from "vitest";
import { Pava } from "../../../core/numeric/isotonic/pava.ts";
import {
  chernoffCritical,
  monotoneRatioCritical,
} from "../../../core/numeric/probability/limit-laws.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
import { expectClose } from "../../support/results.ts";

test("Chernoff's quantiles are those of Groeneboom and Jongbloed (2014), Table 3.1", () => {
  expectClose(
    [0.8, 0.9, 0.95, 0.98, 0.99, 0.998].map(chernoffCritical),
    [0.6642, 0.8451, 0.9982, 1.1716, 1.2867, 1.5167],
    1e-4,
  );
  expect(chernoffCritical(1 - 1e-15)).toBeGreaterThan(3);
});

test("the likelihood ratio's cut-offs rise with the level, and hold their share of draws from the limit", () => {
  expectClose(monotoneRatioCritical(0.95), 2.26916, 1e-12);
  const cutoffs = Array.from({ length: 999 }, (_, i) => monotoneRatioCritical((i + 1) / 1000));
  expect(cutoffs).toEqual(cutoffs.toSorted((a, b) => a - b));

  const [half, step, random] = [250, 0.01, Random.fromSeed(3)];
  const [pava, ones] = [new Pava(2 * half), new Float64Array(2 * half).fill(1)];
  const squares = (y, cut) =>
    pava
      .fit(y, ones)
      .fitted()
      .reduce((total, slope) => total + cut(slope) ** 2, 0);
  const draws = Array.from({ length: 3000 }, () => {
    const y = ones.map((_, i) => random.normal(2 * step * (i - half + 0.5), step ** -0.5));
    const held =
      squares(y.subarray(0, half), (x) => Math.min(x, 0)) +
      squares(y.subarray(half), (x) => Math.max(x, 0));
    return step * (squares(y, (x) => x) - held);
  });
  for (const level of [0.6, 0.8, 0.9, 0.99]) {
    const share =
      draws.filter((draw) => draw <= monotoneRatioCritical(level)).length / draws.length;
    expectClose(share, level, 3 * Math.sqrt((level * (1 - level)) / draws.length));
  }
});
