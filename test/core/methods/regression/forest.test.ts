import { expect, test } from "vitest";
import { manyCovariates } from "../../../../core/designs/papers/regression/many-covariates.ts";
import { fit, simulate } from "../../../../core/library.ts";
import { ERRORS, npmleCurve, smoother } from "../../../../core/methods/regression/forest/curves.ts";
import { growForest, predict } from "../../../../core/methods/regression/forest/fit.ts";
import { importance } from "../../../../core/methods/regression/forest/importance.ts";
import { forestOptions } from "../../../../core/methods/regression/forest/options.ts";
import { SPLIT_RULES } from "../../../../core/methods/regression/forest/splits.ts";
import { growTree, randomCut } from "../../../../core/methods/regression/forest/tree.ts";
import { innermostIntervals } from "../../../../core/npmle/innermost.ts";
import { solveNpmle } from "../../../../core/npmle/solver.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { pick, sum, tabulate } from "../../../../core/numeric/vectors.ts";
import { toCsv, toJson } from "../../../../core/report/summary.ts";
import { drive } from "../../../../core/rounds/drive.ts";
import { expectSameWhenSharded, testBucket } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";

// Worked by hand: S(t) = 2^-t on a study of length 3, and five intervals, of which the first two
// are one group.
const steps = (times) => Float64Array.from(times, (time) => (time * 100) / 3);
const tiny = { left: steps([0, 0, 1, 1, 2]), right: steps([1, 2, 3, Infinity, Infinity]) };
const halving = tabulate(101, (step) => 2 ** (-0.03 * step));

function cohort(n, unit = 1) {
  const random = Random.fromSeed(3);
  return Array.from({ length: n }, (_, i) => {
    const arm = "abc"[i % 3];
    const left = Math.floor(4 * random.exponential(arm === "c" ? 3 : 0.5)) / 4;
    return {
      left: unit * Math.min(left, 3),
      right: left < 3 ? unit * (left + 0.25) : Infinity,
      arm,
      noise: random.normal(),
    };
  });
}
const small = {
  covariates: ["noise", "arm"],
  trees: 30,
  recursions: 2,
  replicates: 2,
  at: [0.5, 1],
};
const patients = [
  { id: "p1", arm: "c", noise: 0 },
  { id: "p2", arm: "a", noise: 0 },
];
const csv = (rows) => toCsv(Object.keys(rows[0]), rows);

test.each([
  ["wilcoxon", 209 / 216 - 0.5],
  ["logrank", 1.850088],
  ["wilcoxon-scores", 11 / 12],
  ["logrank-scores", 1.347786],
])(
  "the %s rule gives the hand-worked value, and its negative for the other group",
  (rule, value) => {
    const [splitter, rows] = [
      SPLIT_RULES[rule](tiny, Array(5).fill(halving)),
      Int32Array.of(0, 1, 2, 3, 4),
    ];
    splitter.startTree?.(rows, 1);
    splitter.open(rows, 0, 5);
    expectClose(
      [splitter.compare(rows, 0, 2), splitter.compare(rows.slice(2), 0, 3)],
      [value, -value],
      2e-4,
    );
  },
);

test("prediction errors, smoothing and the tail match hand-worked values", () => {
  const mean = (error) => sum(tiny.left.map((left, i) => error(halving, left, tiny.right[i]))) / 5;
  expectClose([mean(ERRORS.known), mean(ERRORS.conditional)], [0.114218, 0.108738], 1e-4);
  // A step is 1/3, so the masses at 0.5 and 1.5 are in the middle of theirs.
  const smooth = smoother(1.5)(tabulate(101, (step) => (step < 2 ? 1 : step < 5 ? 0.5 : 0)));
  expectClose(
    smooth[3],
    1 - (0.8413447 + 0.9986501 - 1) / 2 - (0.1586553 + 0.9999997 - 1) / 2,
    1e-6,
  );
  const curve = new Float64Array(101);
  npmleCurve({ left: Float64Array.of(0, 20), right: Float64Array.of(10, Infinity) }, false, curve);
  expectClose(
    [5, 15, 20, 40].map((step) => curve[step]),
    [0.75, 0.5, 0.5, 0.25],
    1e-12,
  );
});

test.each([false, true])(
  "the table of pairs grows the tree that summed masses do (replace: %s)",
  (replace) => {
    const random = Random.fromSeed(2);
    const left = tabulate(80, () => random.uniform(0, 60));
    const ends = { left, right: left.map((time) => time + random.uniform(0, 40)) };
    const columns = [0, 1, 2].map(() => tabulate(80, () => random.normal()));
    const growth = { leafSize: 6, splitCovariates: 2, cuts: "random", subsample: 0.9, replace };
    const [fast, slow] = [true, false].map((tabled) =>
      growTree(
        columns,
        SPLIT_RULES.wilcoxon(ends, Array(80).fill(halving), tabled),
        growth,
        Random.fromSeed(1),
      ),
    );
    expect(fast).toEqual(slow);
    expect(
      Math.min(...fast.bounds.slice(1).map((end, k) => end - fast.bounds[k])),
    ).toBeGreaterThanOrEqual(6);
  },
);

test.each([
  {},
  { split: "logrank", leaves: "exploitative" },
  { split: "logrank-scores", cuts: "all", tailCorrection: true },
])("finds the covariate that matters, and the curves of new rows: %o", (options) => {
  const result = fit("forest", cohort(240), { ...small, ...options, newData: patients });
  expect(columnOf(result, "survival", "series")).toEqual(["p1", "p1", "p2", "p2"]);
  expectClose(
    columnOf(result, "survival"),
    [1.5, 3, 0.25, 0.5].map((hazard) => Math.exp(-hazard)),
    0.2,
  );
  expect(rowsOf(result, "importance")[1]).toMatchObject({ series: "arm", estimate: 1 });
});

test("a leaf's remembered curve is the NPMLE of its own rows", () => {
  const [random, curve] = [Random.fromSeed(4), new Float64Array(101)];
  for (let leaf = 0; leaf < 200; leaf++) {
    const left = tabulate(7, () => 10 * random.integer(5));
    const ends = { left, right: left.map((time) => time + 10 * (1 + random.integer(5))) };
    const cells = innermostIntervals(ends);
    const { mass } = solveNpmle(cells, new Float64Array(7).fill(1));
    npmleCurve(ends, false, curve);
    const drops = cells.from.map((from, cell) => curve[from] - curve[cells.to[cell]]);
    expectClose([...drops], [...mass], 1e-5);
  }
});

test("importance is the rise in the error of predictions from permuted columns", () => {
  const random = Random.fromSeed(5);
  const columns = [0, 1, 2].map(() => tabulate(50, () => random.normal()));
  const left = columns[0].map((value) => random.uniform(0, value > 0 ? 60 : 20));
  const subjects = { left, right: left.map((time) => time + 30), columns };
  const options = forestOptions.parse({ trees: 8, leafSize: 4, splitCovariates: 2, replicates: 3 });
  const working = Array(50).fill(halving);
  const inputs = { subjects, settings: options, marginal: halving, smooth: smoother(4), working };
  const forest = drive(growForest(inputs), random);
  const error = (given) =>
    sum(
      predict(inputs, forest.trees, given).map((curve, i) =>
        ERRORS.known(curve, left[i], left[i] + 30),
      ),
    ) / 50;
  const groups = [[0], [1, 2]];
  const rises = groups.map((group, covariate) => {
    const [stream, rows] = [random.split(0).split(covariate), [...left.keys()]];
    const permuted = () => (
      stream.shuffle(rows),
      columns.map((own, j) => (group.includes(j) ? pick(own, rows) : own))
    );
    return sum(tabulate(3, () => error(permuted()))) / 3 - error(columns);
  });
  expectClose(drive(importance(inputs, forest, groups, options), random), rises, 1e-7);
});

test("a random cut is uniform over those that leave enough on each side", () => {
  const random = Random.fromSeed(1);
  const cuts = tabulate(2000, () =>
    randomCut(Float64Array.of(50, 1, -9, 1.1, 3, 1.2), 2, random),
  ).sort();
  expectClose(
    [0, 500, 1000, 1999].map((rank) => cuts[rank]),
    [1, 1.5, 2, 3],
    0.07,
  );
  expect(randomCut(Float64Array.of(0, 1, 1, 1, 1, 2), 2, random)).toBeNaN();
});

test("does not depend on the unit of time", () => {
  const [plain, scaled] = [1, 1e-12].map((unit) =>
    fit("forest", cohort(60, unit), { ...small, at: [unit] }),
  );
  expectClose(columnOf(scaled, "survival"), columnOf(plain, "survival"), 1e-6);
});

test("warns when no tree can be split, and refuses new rows that it cannot place", () => {
  expect(fit("forest", cohort(9), { ...small, at: [0.1] }).warnings.join()).toMatch(
    /No tree could be split.*out of bag/,
  );
  const predicting = (row) => () =>
    fit("forest", cohort(30), { ...small, missing: "drop", newData: [patients[0], row] });
  expect(predicting({ arm: "d", noise: 0 })).toThrow(/no level "d"/);
  expect(predicting({ arm: "a", noise: null })).toThrow(/newData.*row 2.*missing/s);
});

test("is the same when sharded", async () => {
  expect(
    await expectSameWhenSharded("forest", cohort(60), { ...small, trees: 60, keep: "all" }),
  ).toContain("Importance");
});

test("a job waits for its second file, which counts as an input and gets no analysis of its own", async () => {
  const bucket = testBucket();
  const job = (newData) => ({
    data: "data.csv",
    methods: [{ method: "forest", ...small, newData }],
  });
  await bucket.land("a/job1.json", job("../new.csv"));
  expect(await bucket.land("a/data.csv", csv(cohort(60)))).toMatchObject([
    { state: "waiting", waitingFor: "new.csv" },
  ]);
  for (const rows of [patients, patients.slice(1)]) {
    const statuses = await bucket.drop("new.csv", csv(rows));
    expect(statuses).toMatchObject([{ name: "a/job1.json", state: "done" }]);
    expect(await bucket.result(statuses[0], "summary.json")).toBe(
      toJson(fit("forest", cohort(60), { ...small, newData: rows })),
    );
    const { inputs } = JSON.parse(await bucket.result(statuses[0], "manifest.json"));
    expect(inputs.map(({ name }) => name)).toEqual(["a/data.csv", "new.csv"]);
  }
  const [outside] = await bucket.land("job2.json", job("../new.csv"));
  expect(JSON.stringify(outside.error)).toMatch(/not a data file in the inbox/);

  await bucket.land("b/job.json", { methods: job("new.csv").methods });
  expect(await bucket.land("b/new.csv", csv(patients))).toEqual([]);
  expect(await bucket.drop("b/data.csv", csv(cohort(60)))).toMatchObject([{ state: "done" }]);
});

test("in the paper's first scenario it has far less error than the marginal curve", () => {
  const entry = { method: "forest", trees: 25, recursions: 1, replicates: 0 };
  const methods = [entry, { ...entry, label: "marginal", trees: 1, leafSize: 300 }];
  const { performance } = simulate({
    design: manyCovariates.name,
    parameters: { testRows: 20 },
    replicates: 3,
    methods,
  });
  const [own, marginal] = performance.filter(({ measure }) => measure === "integrated_error");
  expect(own.value).toBeLessThan(0.6 * marginal.value);
});
