import { expect, test } from "vitest";
import { fit, simulate } from "../../../../core/library.ts";
import { sixTens } from "../../../../core/methods/comparisons/cluster-permutation/within-cluster.ts";
import { normalCdf, normalQuantile } from "../../../../core/numeric/probability/distributions.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { expectClose } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";

const first = (rows, options = {}) => fit("cluster-permutation", rows, options).estimates[0];
// Follmann and Fay, section 3.1.
const toy = {
  cluster: [1, 2, 3, 3, 4, 5, 6],
  group: [0, 0, 0, 0, 1, 1, 1],
  value: [3.3, 3.1, 0.8, 2.7, 1.1, 1.5, 2.3],
};
const adjusted = { ...toy, w: [1, 4, 2, 2, 3, 6, 5] };
const less = { alternative: "less" };
const study = generated("clustered-measurements", { n: 4, sizes: "triangular", effect: 0.8 });

test("the paper's toy data", () => {
  expectClose(
    [first(toy, less).p, first(toy, less).estimate],
    [2 / 20, -(0.766667 + 1.4) / 2],
    1e-6,
  );
  expectClose(first(toy, { ...less, resampling: "first" }).p, 4 / 20, 1e-12);
  const ranked = first(toy, { ...less, average: "ranks" });
  expectClose([ranked.statistic, ranked.p], [2.5, 2 / 20], 1e-12);
  expectClose(first(toy, { ...less, scores: "wilcoxon" }).p, 3 / 20, 1e-12);
  expectClose(first(toy, { inference: "datta-satten" }).statistic, -1.60591, 1e-6);
  const regression = first(adjusted, { ...less, covariates: ["w"] });
  expectClose([regression.statistic, regression.p], [-1.748816, 75 / 720], 1e-6);
  expectClose(first(toy, { scores: "median" }).statistic, 1.5 - 3.1, 1e-12);
  expect(fit("cluster-permutation", toy).warnings.join()).toContain("cannot fall below 0.10");
});

test.each([
  [1, 5 / 40],
  [2, 9 / 80],
])("%i fixed resamples have the paper's bias", (innerReplicates, expected) => {
  const { p, mcse } = first(toy, {
    ...less,
    resampling: "fixed",
    innerReplicates,
    replicates: 40_000,
  });
  expectClose(p, expected, 3 * mcse);
});

test.each([{ scores: "mean" }, { scores: "wilcoxon" }, { scores: "mean", covariates: ["w"] }])(
  "the closed form is the average over resamples: %o",
  (options) => {
    const rows = study.map((row) => ({
      ...row,
      value: Math.round(2 * row.value),
      w: row.cluster % 3,
    }));
    const closed = first(rows, options);
    const sampled = first(rows, {
      ...options,
      resampling: "fixed",
      inference: "exact",
      innerReplicates: 5000,
    });
    expectClose(sampled.statistic, closed.estimate, 0.05);
    expectClose(first([...rows, ...rows], options).p, closed.p, 1e-12);
  },
);

test.each(["mean", "t"])("the 6-tens rule lands on the exhaustive p-value of %s", (scores) => {
  const rows = study.filter(({ cluster }) => cluster % 4 !== 0);
  const { p, mcse } = first(rows, {
    scores,
    resampling: "six-tens",
    replicates: 499,
    innerReplicates: 100,
    ...less,
  });
  expectClose(p, first(rows, { scores, ...less }).p, 4 * mcse);
});

// Table 3, with support points at normal quantiles where the paper drew them at random.
test.each([
  [100, 0.415, 1.9e-5],
  [10_000, 0.04, 1.7e-6],
])(
  "the 6-tens rule up to %i resamples leaves the paper's share unresolved",
  (most, unresolved, variance) => {
    const random = Random.fromSeed(1);
    const ratios = Array.from({ length: 20_000 }, (_, k) => {
      const excess = normalQuantile((k + 0.5) / 20_000) - 1;
      return sixTens(
        (size) => ({ mean: random.normal(excess, Math.sqrt(2 / size)), se: Math.sqrt(2 / size) }),
        10,
        most,
      );
    });
    const mean = (value) => ratios.reduce((total, z) => total + value(z), 0) / ratios.length;
    expectClose(
      mean((z) => Math.abs(z) < 6),
      unresolved,
      3 * Math.sqrt((unresolved * (1 - unresolved)) / 1000),
    );
    expectClose(mean((z) => normalCdf(z) * normalCdf(-z)) / 1000 / variance, 1, 0.2);
    expectClose(
      mean((z) => z >= 0),
      normalCdf(-1),
      0.006,
    );
  },
);

const pairs = (differences) =>
  differences.flatMap((difference, cluster) => [
    { cluster, condition: "after", value: cluster - 1 },
    { cluster, condition: "after", value: cluster + 1 },
    { cluster, condition: "before", value: cluster + difference },
  ]);

test("pairs: the p-value is that of all sign flips, and a tiny one keeps its digits", () => {
  const differences = [0.3, -0.1, 0.2, 0.7, -0.4, 0.1, 0.5, 0, 0.6];
  const totals = differences.reduce(
    (all, d) => all.flatMap((total) => [total + d, total - d]),
    [0],
  );
  const row = first(pairs(differences), { alternative: "greater" });
  expectClose(
    [row.estimate, row.p],
    [1.9 / 9, totals.filter((total) => total > 1.9 - 1e-9).length / 512],
    1e-12,
  );
  const positive = pairs(Array.from({ length: 36 }, (_, i) => Math.sqrt(i + 2)));
  expectClose(first(positive, { alternative: "greater" }).p * 2 ** 36, 1, 1e-9);
  const lone = [...pairs(differences), { cluster: 99, condition: "after", value: 1 }];
  expect(fit("cluster-permutation", lone).warnings.join()).toContain("leaves out 1 cluster");
});

test("angles: the closed form is the average of Rayleigh's statistic", () => {
  const clusters = [[0.1, 2], [0.5], [1, -1, 0.2], [6]];
  const resamples = clusters.reduce(
    (all, own) => all.flatMap((some) => own.map((a) => [...some, a])),
    [[]],
  );
  const mean = (values) => values.reduce((a, b) => a + b) / values.length;
  const rows = clusters.flatMap((own, cluster) => own.map((angle) => ({ cluster, angle })));
  const closed = first(rows);
  expectClose(
    closed.statistic,
    mean(resamples.map((a) => mean(a.map(Math.cos)) ** 2 + mean(a.map(Math.sin)) ** 2)),
    1e-12,
  );
  const { p, mcse } = first(rows, {
    resampling: "six-tens",
    replicates: 499,
    innerReplicates: 100,
  });
  expectClose(p, closed.p, 4 * Math.hypot(mcse, closed.mcse));
  expect(() => first(rows.map((row) => ({ ...row, angle: 90 })))).toThrow("radians");
});

test.each(["mean", "wilcoxon", "median", "t"])(
  "%s: the unit and origin do not matter, and equal values give 1",
  (scores) => {
    const changed = (change) => first({ ...toy, value: toy.value.map(change) }, { scores }).p;
    const p = changed((value) => value);
    expectClose(
      [changed((value) => 1e-12 * value), changed((value) => 1e7 + value)],
      [p, p],
      1e-12,
    );
    expect([changed(() => 0.1), changed(() => 0)]).toEqual([1, 1]);
  },
);

test("says what is wrong", () => {
  expect(() => first({ ...toy, group: [0, 0, 0, 1, 1, 1, 1] })).toThrow(/row 4.*same cluster/);
  expect(() =>
    first({ ...toy, w: [1, 2, 3, 4, 5, 6, 8] }, { scores: "mean", covariates: "w" }),
  ).toThrow("varies");
  expect(() => first({ ...toy, w: toy.group }, { covariates: "w" })).toThrow("determine the group");
});

test.each([
  [study, {}],
  [study, { scores: "median", average: "ranks", inference: "permutation", replicates: 99 }],
  [study, { scores: "t", resampling: "six-tens", replicates: 99, innerReplicates: 100 }],
  [pairs([1, 2, -1]), {}],
  [study.map(({ cluster, value }) => ({ cluster, angle: value })), {}],
])("runs sharded %#", async (rows, options) => {
  expect(await expectSameWhenSharded("cluster-permutation", rows, options)).toContain("clusters");
});

// Table 4, with the shift solved from the first column.
test.each([
  [{ sizes: "triangular", betweenSd: 0, effect: 0.4272 }, [0.305, 0.787, 0.772]],
  [{ sizes: "informative", withinSd: 0, effect: 0.8435 }, [0.731, 0.731, 0.575]],
])("power is the paper's at %o", (parameters, published) => {
  const test = {
    method: "cluster-permutation",
    alternative: "greater",
    inference: "permutation",
    replicates: 299,
  };
  const methods = [
    { ...test, label: "first", resampling: "first" },
    test,
    { ...test, label: "ranks", inference: "datta-satten" },
  ];
  const { performance } = simulate({
    design: "clustered-measurements",
    parameters,
    replicates: 400,
    methods,
  });
  const rates = performance
    .filter(({ measure }) => measure === "rejection")
    .map(({ value }) => value);
  expectClose(rates, published, 3 * Math.sqrt(0.25 / 400));
});
