import { expect, test } from "vitest";
import { triggeredPairs } from "../../../../core/designs/papers/multivariate/triggered-pairs.ts";
import { raoWuWeights } from "../../../../core/inference/survey.ts";
import { fit, simulate } from "../../../../core/library.ts";
import { precursorStatistic } from "../../../../core/methods/multivariate/event-order/precursor.ts";
import { rectangleChance } from "../../../../core/methods/multivariate/triggering/likelihood.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { sum, tabulate } from "../../../../core/numeric/vectors.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";

function pairs(parameters, unit = 1) {
  const columns = triggeredPairs.generate(
    triggeredPairs.parameters.parse(parameters),
    Random.fromSeed(4),
  );
  return Array.from(columns.left1, (_, i) =>
    Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, unit * values[i]])),
  );
}
const quick = { kappa: 0.5, support: [0, 6], cells: 20, interval: "none" };
const precursor = (rows, options) =>
  rowsOf(fit("event-order", rows, { ...quick, ...options }), "precursor")[0];

test.each([
  ["local-constant", [0.105295, 0.361224, 0.184026, 0.170049], -0.049352],
  ["local-linear", [0.06313, 0.359349, 0.178427, 0.141408], -0.06464],
])("the %s density and Q match a hand-worked example", (model, density, statistic) => {
  const data = { l1: [0, 0, 1], r1: [1, 2, 2], l2: [0, 1, 0], r2: [2, 2, 1], w: [1, 2, 1] };
  const result = fit("event-order", data, {
    ...quick,
    support: [0, 2],
    cells: 2,
    bandwidth: 0.5,
    at: [0.5, 1.5],
    model,
    columns: { weight: "w" },
  });
  expectClose(columnOf(result, "density"), density, 1e-6);
  expectClose(columnOf(result, "precursor"), [statistic], 1e-6);
});

test("Q is 0 for a product density, and adds up over ranges", () => {
  expectClose(
    precursorStatistic(
      tabulate(25, (k) => (1 + Math.floor(k / 5)) * (9 - (k % 5))),
      5,
      () => 1.3,
    ),
    0,
    1e-14,
  );
  const [whole, early, late] = [
    [0, 6],
    [0, 1],
    [1, 6],
  ].map((window) => precursor(pairs({ n: 60 }), { window }).estimate);
  expectClose(early + late, whole, 1e-12);
});

test("U sampling agrees with the mesh, and the unit of time does not matter", () => {
  const [mesh, sampled] = ["mesh", "sampling"].map(
    (integration) => precursor(pairs({}), { integration, cells: 60 }).estimate,
  );
  expectClose(sampled, mesh, 0.002);
  expectClose(
    precursor(pairs({}, 1e-12), { cells: 60, kappa: 0.5e-12, support: [0, 6e-12] }).estimate,
    mesh,
    1e-8,
  );
});

test("edge corrections recover a density at the window's edge and on each side of a jump", () => {
  // Uniform on the unit square, with three times the weight above the diagonal.
  const rows = Array.from({ length: 900 }, (_, cell) => {
    const [j, k] = [Math.floor(cell / 30), cell % 30];
    return { l1: j / 30, r1: (j + 1) / 30, l2: k / 30, r2: (k + 1) / 30, w: 2 + Math.sign(k - j) };
  });
  const settings = { kappa: 0.1, cells: 30, bandwidth: 0.1, interval: "none" };
  const density = (options) =>
    columnOf(fit("event-order", rows, { ...settings, ...options }), "density");
  for (const model of ["local-linear", "local-constant"]) {
    expectClose(density({ model, boundary: "support", at: [0, 1] }), [1, 1, 1, 1], 0.03);
    expectClose(
      density({ model, boundary: "diagonal", at: [0.45, 0.55], columns: { weight: "w" } }),
      [1, 1.5, 0.5, 1],
      0.12,
    );
  }
});

test("the standard error is the spread of refits with the replicate weights", () => {
  const random = Random.fromSeed(1);
  const rows = pairs({ n: 50 }).map((row) => ({
    ...row,
    bw1: random.poisson(1),
    bw2: random.poisson(1),
    bw3: random.poisson(1),
  }));
  const refits = ["bw1", "bw2", "bw3"].map(
    (weight) => precursor(rows, { bandwidth: 0.45, columns: { weight } }).estimate,
  );
  const spread = Math.sqrt(sum(refits.map((each) => (each - sum(refits) / 3) ** 2)) / 2);
  expectClose(
    precursor(rows, { bandwidth: 0.45, interval: "wald", replicateWeights: "bw" }).se,
    spread,
    1e-5,
  );
});

test("Rao-Wu weights keep clusters together and strata's totals", () => {
  const drawn = raoWuWeights(
    {
      weight: new Float64Array(7).fill(1),
      strata: [
        [
          [0, 1],
          [2, 3],
        ],
        [[4], [5], [6]],
      ],
    },
    Random.fromSeed(1),
  );
  expectClose(
    [drawn[0] - drawn[1], Math.abs(drawn[0] - drawn[2]), sum(drawn.subarray(4))],
    [0, 2, 3],
    1e-12,
  );
});

const truth = [Math.log(0.7), Math.log(0.3), 1.5];

test("the triggering model's chances match worked values, add up, and have densities as their limits", () => {
  const chance = (first, second, kappa = 0.5) => rectangleChance(truth, kappa)(first, second).value;
  expectClose([chance([1, 2], [1.5, 2.5]), chance([0, 6], [0, 6])], [0.067586, 0.888242], 1e-6);
  const parts = [
    [0, 1],
    [1, 1.2],
    [1.2, Infinity],
  ];
  for (const kappa of [0.5, Infinity])
    expectClose(sum(parts.flatMap((a) => parts.map((b) => chance(a, b, kappa)))), 1, 1e-12);
  const near = (time) => [time, time + 1e-6];
  expectClose(
    [chance([1, 1], [1.2, 3]), chance([0, 2], [1.2, 1.2]), chance([1, 1], [1.2, 1.2])],
    [
      chance(near(1), [1.2, 3]) * 1e6,
      chance([0, 2], near(1.2)) * 1e6,
      chance(near(1), near(1.2)) * 1e12,
    ],
    1e-3,
  );
});

test("its derivatives match differences", () => {
  const at = (shift) =>
    rectangleChance([truth[0], truth[1], truth[2] + shift], 2)([0.2, 3], [1.5, 2.5]);
  expectClose(
    [at(0).slope(2), at(0).curvature(2, 2), at(0).curvature(0, 2)],
    [(jet) => jet.value, (jet) => jet.slope(2), (jet) => jet.slope(0)].map(
      (of) => (of(at(1e-5)) - of(at(-1e-5))) / 2e-5,
    ),
    1e-8,
  );
});

test("triggering is about unbiased, and its limits cover", () => {
  const { performance } = simulate({
    design: "triggered-pairs",
    replicates: 60,
    methods: [{ method: "triggering", kappa: 0.5 }],
  });
  const rows = (name) =>
    performance.filter(({ measure, term }) => measure === name && term !== "hazard_ratio");
  expect(rows("bias")).toHaveLength(3);
  for (const { value, mcse } of rows("bias")) expect(Math.abs(value)).toBeLessThan(3.5 * mcse);
  for (const { value } of rows("coverage")) expect(value).toBeGreaterThan(0.85);
});

test("for an unselected sample, long-term triggering is events over time at risk, in any unit", () => {
  const rows = pairs({ n: 80, steps: [0, 0] }, 1e9).map((row, i) =>
    i % 4 ? row : { ...row, right2: Infinity },
  );
  const seen = rows.filter((row) => row.right2 < Infinity);
  const after = seen.filter((row) => row.left2 > row.left1).length;
  const baseline = (seen.length - after) / sum(rows.map((row) => Math.min(row.left1, row.left2)));
  const raised = after / sum(rows.map((row) => Math.max(0, row.left2 - row.left1)));
  const result = fit("triggering", rows, { selection: "none" });
  expectClose(
    [columnOf(result, "hazard")[1] / baseline, columnOf(result, "log_hazard_ratio")[0]],
    [1, Math.log(raised / baseline)],
    1e-5,
  );
  expect(() => fit("triggering", rows)).toThrow(/selection: none/);
  expect(() => fit("event-order", rows)).toThrow(/not seen/);
});

test("triggering does not pass off an infinite beta", () => {
  const rows = pairs({ n: 80 }).filter((row) => row.left2 > row.right1);
  expect(fit("triggering", rows, { selection: "none" }).diagnostics[0].converged).toBe(false);
});

test("both are the same when sharded", async () => {
  const rows = pairs({ n: 60 }).map((row, i) => ({ ...row, stratum: i % 2, cluster: i % 40 }));
  const options = {
    cells: 10,
    kappa: [0.5, 1],
    bandwidth: "bootstrap",
    integration: "sampling",
    replicates: 60,
  };
  await expectSameWhenSharded("event-order", rows, options);
  await expectSameWhenSharded("triggering", rows, {
    kappa: 0.5,
    variance: "bootstrap",
    replicates: 60,
  });
});
