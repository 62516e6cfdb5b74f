import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { compareStatuses } from "../../../../core/methods/comparisons/two-sample-lr/status.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { triweight } from "../../../../core/numeric/smoothing/kernel.ts";
import { sum } from "../../../../core/numeric/vectors.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";
import { csv } from "../../../support/shared.ts";

const [METHOD, TERM] = ["two-sample-lr", "two_sample_lr"];
const ALL = ["msle", "npmle", "sun", "andersen-ronn"];
const tiny = {
  time: [0.2, 0.5, 0.9, 1.2, 1.6, 0.4, 0.7, 1.1, 1.4, 1.8],
  status: [0, 1, 0, 1, 1, 0, 0, 1, 0, 1],
  group: [..."aaaaabbbbb"],
};
const statistics = (data, options) =>
  columnOf(fit(METHOD, data, { model: ALL, replicates: 1, ...options }), TERM, "statistic");

test("a small example worked from the paper's formulas", () => {
  expectClose(
    statistics(tiny, { support: [0, 2] }),
    [0.093248, 1.046496, -0.632456, -1.232376],
    1e-6,
  );
  expectClose(
    columnOf(fit(METHOD, tiny, { support: [0, 2], at: [0.5, 1, 1.5], replicates: 1 }), "cdf"),
    [0.4297, 0.6247, 0.8714, 0.1188, 0.3704, 0.6074, 0.2924, 0.4967, 0.7229],
    1e-4,
  );
});

test("over all rows, the raw ratio is that of npmle and Sun's test is Pearson's", () => {
  const mice = csv(readFileSync("examples/data/mice-lung-tumour.csv", "utf8"));
  const loglik = (by) =>
    fit("npmle", mice, { censoring: "current-status", interval: "none", by }).diagnostics.reduce(
      (total, each) => total + each.loglik,
      0,
    );
  const [, raw, sun] = statistics(mice, { window: "all" });
  expectClose(raw, loglik(["group"]) - loglik([]), 1e-9);
  // 27 of 96 conventional and 35 of 48 germ-free mice had a tumour.
  expectClose(sun ** 2, (144 * (27 * 13 - 69 * 35) ** 2) / (96 * 48 * 62 * 82), 1e-9);
  expect(sun).toBeGreaterThan(0);
});

test("a block of resamples gives the statistics of each drawn data set alone", () => {
  const rows = generated("two-group-status", { n: 30, unequalVisits: true });
  const groups = ["first", "second"].map((name) => {
    const own = rows.filter((row) => row.group === name).sort((a, b) => a.time - b.time);
    const column = (value) => Float64Array.from(own, value);
    return {
      time: column((row) => row.time),
      positive: column((row) => row.status),
      total: column(() => 1),
    };
  });
  const settings = { support: [0, 2], window: [0.1, 1.9], bandwidth: 0.6, pilotBandwidth: 0.6 };
  const compare = (data) => compareStatuses(data, ["npmle", "msle"], settings, "msle");
  const comparison = compare(groups);
  const streams = () => Array.from({ length: 11 }, (_, i) => Random.fromSeed(i));
  const block = comparison.drawer()(streams());
  streams().forEach((random, i) => {
    const draw = (time) => Number(random.bernoulli(comparison.curves[2](time)));
    expectClose(
      block[i],
      compare(groups.map((own) => ({ ...own, positive: own.time.map(draw) }))).observed,
      1e-12,
    );
  });
});

test("both ratios are their formulas, on tied and weighted rows inside a window", () => {
  const rows = generated("two-group-status", { n: 150, hazardRatio: 1.3 }).map((row, i) => ({
    ...row,
    time: Math.ceil(20 * row.time) / 20,
    w: 1 + (i % 3),
  }));
  const reading = { censoring: "current-status", columns: { weight: "w" } };
  const inside = (time) => time >= 0.3 && time <= 1.7;
  const loglik = (own) => {
    const at = [...new Set(own.map(({ time }) => time))];
    const cdf = rowsOf(fit("npmle", own, { ...reading, interval: "none", at }), "cdf");
    const share = (time) => cdf.find((row) => row.at === time).estimate;
    return sum(
      own
        .filter(({ time }) => inside(time))
        .map(({ time, status, w }) => w * Math.log(status ? share(time) : 1 - share(time))),
    );
  };
  const groups = ["first", "second"].map((name) => rows.filter((row) => row.group === name));

  // The smoothed ratio, at the midpoints of its 100 cells. At this bandwidth the window is clear of the boundary kernel.
  const at = Array.from({ length: 100 }, (_, cell) => (cell + 0.5) / 50).filter(inside);
  const options = {
    ...reading,
    support: [0, 2],
    window: [0.3, 1.7],
    bandwidth: 0.3,
    at,
    model: ["msle", "npmle"],
    replicates: 1,
  };
  const result = fit(METHOD, rows, options);
  const curve = (group, cell) => columnOf(result, "cdf")[group * at.length + cell];
  let smoothed = 0;
  groups.forEach((own, group) =>
    at.forEach((point, cell) => {
      const [mine, pooled] = [curve(group, cell), curve(2, cell)];
      for (const { time, status, w } of own) {
        const share = (w * triweight((point - time) / 0.3)) / (0.3 * 50);
        if (share > 0)
          smoothed += share * Math.log(status ? mine / pooled : (1 - mine) / (1 - pooled));
      }
    }),
  );
  expectClose(
    columnOf(result, TERM, "statistic"),
    [(2 * smoothed) / sum(rows.map(({ w }) => w)), sum(groups.map(loglik)) - loglik(rows)],
    1e-11,
  );
});

test("a clear difference is found among very many subjects, where the smoothed ratio is tiny", () => {
  const table = ["a", "b"].flatMap((group, shift) =>
    [1, 2, 3, 4, 5].map((time) => ({
      group,
      time,
      total: 1e11,
      positive: 1e10 * time + 5e5 * shift,
    })),
  );
  const [row] = rowsOf(fit(METHOD, table, { bandwidth: 1, replicates: 99 }), TERM);
  expect(row.statistic).toBeLessThan(1e-10);
  expect(row.p).toBe(0.01);
});

test("identical groups give 0, and swapping groups turns the signs of the older tests", () => {
  const rows = generated("two-group-status", { n: 40, hazardRatio: 2 });
  const twice = ["a", "b"].flatMap((group) => rows.map((row) => ({ ...row, group })));
  expectClose(statistics(twice), [0, 0, 0, 0], 1e-12);
  const swapped = rows.map((row) => ({ ...row, group: row.group === "first" ? "z" : "a" }));
  expectClose(
    statistics(swapped),
    statistics(rows).map((value, i) => (i < 2 ? value : -value)),
    1e-12,
  );
});

test("the unit of time, weights and the shape of the data change nothing", () => {
  const rows = generated("two-group-status", { n: 40 });
  const results = (data, options) =>
    rowsOf(fit(METHOD, data, { model: ALL, replicates: 99, ...options }), TERM).flatMap((row) => [
      row.statistic,
      row.p,
    ]);
  for (const unit of [1e-12, 1e9])
    expectClose(
      results(rows.map((row) => ({ ...row, time: row.time * unit }))),
      results(rows),
      1e-9,
    );
  const intervals = rows.map(({ time, status, group }) =>
    status ? { left: 0, right: time, group, w: 2 } : { left: time, right: Infinity, group, w: 2 },
  );
  expect(results(intervals, { columns: { weight: "w" } })).toEqual(results([...rows, ...rows]));
});

test("crossing curves are found, also among three groups, where Sun's test is blind", () => {
  const rows = generated("two-group-status", {
    n: 400,
    rate: 0.7,
    shape: 0.5,
    secondShape: 1.8153,
  });
  const [smoothed, raw, sun] = columnOf(
    fit(METHOD, rows, { model: ALL, replicates: 199 }),
    TERM,
    "p",
  );
  expect([smoothed, raw]).toEqual([1 / 200, 1 / 200]);
  expect(sun).toBeGreaterThan(0.05);
  const three = rows.map((row, i) => (i < 200 ? { ...row, group: "third" } : row));
  expect(columnOf(fit(METHOD, three, { replicates: 199 }), TERM, "p")).toEqual([1 / 200]);
  expect(() => fit(METHOD, three, { model: "sun" })).toThrow(/compares two groups/);
});

test("a stray visit does not stretch the default bandwidth as it does the range", () => {
  const rows = [
    ...generated("two-group-status", { n: 200 }),
    { time: 6, status: 1, group: "first" },
  ];
  const mean = (value) => rows.reduce((total, { time }) => total + value(time), 0) / rows.length;
  const variance = mean((time) => time ** 2) - mean((time) => time) ** 2;
  const result = fit(METHOD, rows, { replicates: 1 });
  expectClose(columnOf(result, "bandwidth"), [Math.sqrt(12 * variance) * 401 ** -0.2], 1e-12);
});

test("the normal limit standardizes as in Theorem 2.1", () => {
  const [row] = rowsOf(fit(METHOD, tiny, { support: [0, 2], inference: "normal" }), TERM);
  const bandwidth = 2 * 10 ** -0.2;
  const centred = 0.093248 - (1.8 * (350 / 429)) / (10 * bandwidth);
  expectClose(
    row.statistic,
    (10 * Math.sqrt(bandwidth / 1.8) * centred) / Math.sqrt(1.175803),
    1e-5,
  );
  const [shifted] = rowsOf(
    fit(METHOD, tiny, { support: [0, 2], inference: "normal", bias: 0.02 }),
    TERM,
  );
  expectClose(shifted.statistic / row.statistic, (centred - 0.02) / centred, 1e-4);
  expect(() => fit(METHOD, tiny, { bias: 0.02 })).toThrow(/normal limit/);
});

test("says so when the data cannot tell, or break an assumption", () => {
  for (const status of [0, 1]) {
    const result = fit(
      METHOD,
      { ...tiny, status: Array(10).fill(status) },
      { model: ALL, replicates: 50 },
    );
    expect(columnOf(result, TERM, "p")).toEqual([1, 1, 1, 1]);
    expect(result.warnings.join()).toMatch(/same status/);
  }
  const unequal = generated("two-group-status", { unequalVisits: true });
  expect(fit(METHOD, unequal, { model: "sun" }).warnings.join()).toMatch(/Here they were not/);
  expect(() => fit(METHOD, tiny, { window: [0.45, 0.55] })).toThrow(/Nobody in the group "b"/);
  expect(() => fit(METHOD, tiny, { alternative: "less" })).toThrow(/no direction/);
});

test("two visits: finds a difference, gives 0 for none, and needs visits that match the intervals", () => {
  const rows = generated("two-uniform-visits", { n: 80, groups: 2, hazardRatio: 3 });
  expect(columnOf(fit(METHOD, rows, { replicates: 39 }), TERM, "p")).toEqual([1 / 40]);
  const twice = ["a", "b"].flatMap((group) => rows.map((row) => ({ ...row, group })));
  expectClose(statistics(twice, { model: "msle" }), [0], 1e-7);
  expect(() =>
    fit(
      METHOD,
      rows.map(({ left, right, group }) => ({ left, right, group })),
    ),
  ).toThrow(/both visits/);
  expect(() =>
    fit(
      METHOD,
      rows.map((row) => ({ ...row, visit1: row.visit1 / 2 })),
    ),
  ).toThrow(/lies inside the interval/);
  expect(() =>
    fit(
      METHOD,
      rows.map((row) => ({
        ...row,
        visit2: row.right === row.visit2 ? 2 * row.visit2 : row.visit2,
      })),
    ),
  ).toThrow(/cannot give the interval/);
});

test("runs sharded", async () => {
  const report = await expectSameWhenSharded(METHOD, generated("two-group-status"), {
    model: ALL,
    replicates: 450,
  });
  expect(report).toContain("Smoothed likelihood ratio test");
});
