import { expect, test } from "vitest";
import { holm } from "../../../core/inference/p-values.ts";
import {
  codingOf,
  groupSizes,
  labelsOf,
} from "../../../core/inference/permutation/linear-statistic.ts";
import { PermutationTest } from "../../../core/inference/permutation/permutation.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
import { drive } from "../../../core/rounds/drive.ts";
import { expectClose } from "../../support/results.ts";

function testOf(strata, count, doses) {
  const weights = strata.map(({ scores, weight }) =>
    Float64Array.from(weight ?? scores.map(() => 1)),
  );
  const groups = Int32Array.from(strata.flatMap((stratum) => stratum.groups));
  const coding = codingOf(
    groupSizes(groups, Float64Array.from(weights.flatMap((w) => [...w])), count),
    doses,
  );
  const scored = strata.map(({ scores, groups }, s) => ({
    scores: Float64Array.from(scores),
    labels: labelsOf(Int32Array.from(groups), weights[s], coding),
  }));
  return new PermutationTest(scored, coding);
}

const drawn = (subject, count, sides) =>
  drive(subject.monteCarlo(count, sides), Random.fromSeed(1));
const orders = (items) =>
  items.length < 2
    ? [items]
    : items.flatMap((item, i) => orders(items.toSpliced(i, 1)).map((rest) => [item, ...rest]));

test.each([
  ["two groups", 2, [0, 1]],
  ["a trend", 3, [0.1, 0.2, 0.7]],
  ["three groups", 3, undefined],
])(
  "%s in two strata, with ties: moments and tails are those of all permutations",
  (_, count, doses) => {
    const random = Random.fromSeed(count);
    for (let trial = 0; trial < 8; trial++) {
      const strata = [5, 3].map((n) => ({
        scores: Array.from({ length: n }, (_, i) => (i === 0 ? -0.3 : 0.1 * random.integer(4))),
        groups: Array.from({ length: n }, (_, i) => (i < count ? i : random.integer(count))),
      }));
      const subject = testOf(strata, count, doses);
      const every = orders(strata[0].groups).flatMap((first) =>
        orders(strata[1].groups).map(
          (second) =>
            testOf(
              [first, second].map((groups, s) => ({ ...strata[s], groups })),
              count,
              doses,
            ).statistic,
        ),
      );
      const mean = (value) => every.reduce((total, each) => total + value(each), 0) / every.length;
      expectClose(
        mean((each) => (doses ? each * each : each / 2)),
        1,
        1e-12,
      );

      const observed = subject.statistic;
      const [less, greater] = [
        mean((t) => t <= observed + 1e-9),
        mean((t) => t >= observed - 1e-9),
      ];
      const cases = doses
        ? [
            [{ alternative: "less" }, less],
            [{ alternative: "greater" }, greater],
            [{ alternative: "two-sided" }, Math.min(1, 2 * less, 2 * greater)],
            [
              { alternative: "two-sided", twoSided: "absolute" },
              mean((t) => Math.abs(t) >= Math.abs(observed) - 1e-9),
            ],
          ]
        : [[{ alternative: "two-sided" }, greater]];
      for (const [sides, p] of cases) {
        expectClose(subject.exact(sides).p, p, 1e-12);
        const estimate = drawn(subject, 2000, sides);
        expectClose(estimate.p, p, 4 * estimate.mcse + 0.002);
      }
    }
  },
);

test("an exact p-value of 1e-300 keeps its digits", () => {
  const subject = testOf([{ scores: [0, 1], groups: [0, 1], weight: [500, 500] }], 2, [0, 1]);
  let inverse = 1;
  for (let i = 1; i <= 500; i++) inverse *= i / (500 + i);
  expectClose(subject.exact({ alternative: "greater" }).p / inverse, 1, 1e-10);
});

test("a table of counts gives Fisher's exact test, and drawing by counts agrees", () => {
  const table = (weight) =>
    testOf([{ scores: [0, 1, 0, 1], groups: [0, 0, 1, 1], weight }], 2, [0, 1]);
  const sides = { alternative: "greater" };
  expectClose(table([3, 1, 1, 3]).exact(sides).p, 17 / 70, 1e-12);
  const large = table([20_000, 10_000, 19_900, 10_100]);
  const { p, mcse } = drawn(large, 5000, sides);
  expectClose(p, large.exact(sides).p, 4 * mcse);
  const huge = table([2e9, 1e9, 2e9 - 3e4, 1e9 + 3e4]);
  expectClose(drawn(huge, 2000, sides).p, huge.normal("greater").p, 0.04);
});

test("hundreds of weighted groups agree with the chi-square", () => {
  const random = Random.fromSeed(3);
  const stratum = () => ({
    scores: Array.from({ length: 900 }, () => random.normal()),
    groups: Array.from({ length: 900 }, (_, i) => i % 300),
  });
  for (const strata of [[stratum()], [stratum(), stratum()]]) {
    const subject = testOf(strata, 300);
    expect(subject.df).toBe(299);
    expectClose(
      drawn(subject, 1500, { alternative: "two-sided" }).p,
      subject.normal("two-sided").p,
      0.07,
    );
    expect(subject.exact({ alternative: "two-sided" })).toBeUndefined();
  }
  const { scores, groups } = stratum();
  const weight = scores.map((_, i) => 1 + (i % 7));
  const repeated = (values) => values.flatMap((value, i) => Array(weight[i]).fill(value));
  const [byWeight, byRow] = [
    { scores, groups, weight },
    { scores: repeated(scores), groups: repeated(groups) },
  ];
  expectClose(testOf([byWeight], 300).statistic, testOf([byRow], 300).statistic, 1e-8);
});

test("strata that share no groups lose a degree of freedom", () => {
  const strata = [
    { scores: [1, 2, 4, 8], groups: [0, 0, 1, 1] },
    { scores: [3, 1, 5, 9], groups: [2, 3, 2, 3] },
  ];
  const apart = strata.map((each) => testOf([each], 4).statistic);
  expect(testOf(strata, 4).df).toBe(2);
  expectClose(testOf(strata, 4).statistic, apart[0] + apart[1], 1e-12);
});

test("Holm's adjustment", () => {
  const adjusted = holm([0.04, 0.01, undefined, 0.012, 0.6].map((p) => ({ p })));
  expectClose(
    adjusted.map(({ p }) => p ?? -1),
    [0.12, 0.05, -1, 0.05, 1],
    1e-15,
  );
});
