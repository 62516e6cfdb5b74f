import { expect, test } from "vitest";
import { resampler } from "../../../core/inference/resample.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
import { sum, tabulate } from "../../../core/numeric/vectors.ts";
import { expectClose } from "../../support/results.ts";

const N = 40_000;

function expectMoments(draws, mean, variance) {
  expectClose(sum(draws) / N, mean, 4 * Math.sqrt(variance / N));
  expectClose(sum(draws.map((x) => (x - mean) ** 2)) / N / variance, 1, 0.07);
}

test.each([
  ["uniform", [2, 4], 3, 1 / 3],
  ["integer", [6], 2.5, 35 / 12],
  ["normal", [1, 2], 1, 4],
  ["exponential", [2], 0.5, 0.25],
  ["gamma", [0.7, 2], 1.4, 2.8],
  ["beta", [2, 3], 0.4, 0.04],
  ["binomial", [20, 0.7], 14, 4.2],
  ["binomial", [1e6, 0.3], 3e5, 2.1e5],
  ["poisson", [2.5], 2.5, 2.5],
  ["poisson", [400], 400, 400],
])(
  "%s%j has its mean and variance, also across sibling streams",
  (law, parameters, mean, variance) => {
    const random = Random.fromSeed(1);
    expectMoments(
      tabulate(N, () => random[law](...parameters)),
      mean,
      variance,
    );
    expectMoments(
      tabulate(N, (i) => random.split(i)[law](...parameters)),
      mean,
      variance,
    );
  },
);

test("a stream depends on its path alone", () => {
  const [used, fresh] = [Random.fromSeed(1), Random.fromSeed(1)];
  used.uniform();
  expect(used.split("a").uniform()).toBe(fresh.split("a").uniform());
  const paths = [[1, 2], [2, 1], ["1", 2], ["ab"], ["a", "b"], [0], [0, 0], [""]];
  expect(
    new Set(
      paths.map((path) => path.reduce((random, label) => random.split(label), fresh).uniform()),
    ).size,
  ).toBe(paths.length);
});

test("neighbouring streams are uncorrelated", () => {
  const first = tabulate(N + 1, (i) => Random.fromSeed(3).split(i).normal());
  expectMoments(
    tabulate(N, (i) => first[i] * first[i + 1]),
    0,
    1,
  );
});

test("tally draws what integer draws", () => {
  const [fast, slow, random] = [new Float64Array(7), new Float64Array(7), Random.fromSeed(2)];
  Random.fromSeed(2).tally(Int32Array.from(fast.keys()), 500, fast);
  for (let i = 0; i < 500; i++) slow[random.integer(7)]++;
  expect(fast).toEqual(slow);
});

test.each([1, 1000])("resampled counts are multinomial, with %i subjects a unit", (unit) => {
  const [resample, counts, random] = [
    resampler(Float64Array.of(unit, 0, 3 * unit)),
    new Float64Array(3),
    Random.fromSeed(1),
  ];
  expectMoments(
    tabulate(N, () => (resample(random, counts), counts[0])),
    unit,
    0.75 * unit,
  );
  expect([counts[1], sum(counts)]).toEqual([0, 4 * unit]);
});

test.each([200, 70_000])(
  "sampleSum among %i values is a partial shuffle by the high word of a product",
  (size) => {
    const [fast, slow] = [0, 1].map(() => Float64Array.from({ length: size }, (_, i) => i));
    const total = Random.fromSeed(3).sampleSum(fast, 0, 150);
    const random = Random.fromSeed(3);
    for (let i = 0; i < 150; i++) {
      const j = i + Math.floor((random.integer(2 ** 32) * (size - i)) / 2 ** 32);
      [slow[i], slow[j]] = [slow[j], slow[i]];
    }
    expect(fast.slice(0, 150)).toEqual(slow.slice(0, 150));
    expect(total).toBe(slow.slice(0, 150).reduce((all, value) => all + value));
  },
);
