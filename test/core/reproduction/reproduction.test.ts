import { expect, test } from "vitest";
import { tableOfRows } from "../../../core/data/table.ts";
import { compareCell } from "../../../core/reproduction/compare.ts";
import { planStudy } from "../../../core/reproduction/plan.ts";
import { readPublished, scenarioFields } from "../../../core/reproduction/published.ts";
import { checkStudy } from "../../../core/reproduction/rules.ts";
import { pooledTests, talliesOf } from "../../../core/reproduction/tallies.ts";
import { expectClose } from "../../support/results.ts";

const CELL = {
  table: "1",
  scenario: "uniform t=1",
  n: "100",
  method: "a",
  quantity: "q",
  replicates: "1000",
};
const jobs = {
  main: { design: "current-status", parameters: { n: "$n", event: "$name" }, methods: ["npmle"] },
};

function plan(cells, rules, selection = undefined) {
  const published = readPublished(
    tableOfRows(cells.map((cell) => ({ ...CELL, value: "0.5", ...cell }))),
  );
  return planStudy(
    checkStudy({ paper: "", scale: 0.5, jobs, rules }, "study.yaml"),
    published,
    "study.yaml",
    selection,
  );
}

function compare(value, rule, ours) {
  const [cell] = plan([{ value }], [{ job: "main", at: "$t", ...rule }]);
  const row = {
    method: "npmle",
    term: "cdf",
    at: 1,
    measure: rule.measure,
    replicates: 1000,
    failed: 0,
    ...ours,
  };
  return compareCell("s", cell, () => ({ performance: [row], warnings: [] }));
}

test("scenarios are read with either separator", () => {
  expect(scenarioFields("model 2 t=0.5")).toEqual({ name: "model 2", t: 0.5 });
  expect(scenarioFields("data=two words;null=true")).toEqual({ data: "two words", null: true });
});

test("cells share one job whose scenarios are theirs, and --scale replaces the study's own", () => {
  const [cells, rules] = [
    [{}, { n: "200" }, { scenario: "uniform t=2" }],
    [{ job: "main", measure: "bias" }],
  ];
  const planned = plan(cells, rules);
  expect(new Set(planned.map(({ source }) => source.job)).size).toBe(1);
  expect(planned[0].source.job).toMatchObject({
    replicates: 500,
    scenarios: [{ n: 100 }, { n: 200 }],
  });
  expect(plan(cells, rules, { scale: 0.1 })[0].source.job.replicates).toBe(100);
});

test("no cell and no rule goes unused", () => {
  expect(() => plan([{}, { table: "2" }], [{ where: { table: 1 }, skip: "x" }])).toThrow(
    /row 2.*No rule/,
  );
  expect(() => plan([{}], [{ skip: "x" }, { where: { table: 3 }, note: "y" }])).toThrow(
    /Rule 2.*matches no cell/,
  );
});

test("the gap is in joint errors, carried through a transform and a factor", () => {
  const rule = { measure: "empirical_se", transform: "square", times: "$n" };
  const { ours, z, verdict } = compare("0.800000", rule, { value: 0.1, mcse: 0.002 });
  expectClose([ours, z], [1, 0.2 / (100 * 2 * 0.1 * 0.002 * Math.SQRT2)], 1e-6);
  expect(verdict).toBe("differs");
  const rate = compare(
    "0.050000",
    { measure: "coverage", transform: "complement" },
    { value: 0.93, mcse: 0 },
  );
  expectClose(rate.z, 0.02 / Math.sqrt((0.06 * 0.94 * 2) / 1000), 1e-6);
});

test("a short run does not pass for agreement unnoticed, nor does a missing row", () => {
  const short = (replicates) =>
    compare("0.95", { measure: "coverage" }, { value: 1, mcse: 0, replicates });
  expect(short(10)).toMatchObject({ verdict: "not run", note: expect.stringMatching(/too few/) });
  expect(short(30)).toMatchObject({ verdict: "agrees", rough: true });
  expect(compare("0.95", { measure: "bias" }, { value: 1, at: 2 }).verdict).toBe("not run");
});

test("a printed 0 has the decimals of its column", () => {
  const cells = plan([{ value: "0" }, { value: "0.036" }, { value: "1.2e-05" }], [{ skip: "x" }]);
  expect(cells.map(({ published }) => published.decimals)).toEqual([3, 3, 6]);
});

test("a design's own measure that never varied gets no z out of rounding alone", () => {
  const never = { value: 0, mcse: 0, replicates: 50 };
  const rare = compare("0.010", { measure: "ties" }, never);
  expect(rare.verdict).toBe("agrees");
  expect(Math.abs(rare.z)).toBeLessThan(1);
  expect(compare("0.400", { measure: "ties" }, never).verdict).toBe("differs");
  expect(compare("4.02", { measure: "size" }, { ...never, value: 4 })).toMatchObject({
    z: null,
    verdict: "differs",
  });
});

test("a cell can be a mean over the fields that it leaves open", () => {
  const over = { n: [50, 100, 200], t: [1, 2] };
  const [cell] = plan(
    [{ n: "", value: "0.930000" }],
    [{ job: "main", measure: "coverage", at: "$t", over }],
  );
  const row = {
    method: "npmle",
    measure: "coverage",
    at: 1,
    mcse: 0.01,
    replicates: 1000,
    failed: 0,
  };
  const performance = [0.9, 0.95, 0.97].map((value, k) => ({ ...row, n: over.n[k], value }));
  const { ours, z } = compareCell("s", cell, () => ({ performance, warnings: [] }));
  expectClose([ours, z], [0.94, 0.01 / (0.01 * Math.sqrt(2 / 3))], 1e-6);
  const short = compareCell("s", cell, () => ({ performance: performance.slice(1), warnings: [] }));
  expect(short.verdict).toBe("not run");
});

test("fitted cells, and agreements that 0 would pass, are counted apart", () => {
  const cells = [
    compare("0.010", { measure: "bias" }, { value: 0.012, mcse: 0.01 }),
    compare("0.500", { measure: "bias", fitted: true }, { value: 0.51, mcse: 0.01 }),
  ];
  expect(cells.map(({ easy }) => easy)).toEqual([true, false]);
  expect(talliesOf(cells, { s: 1 })[0]).toMatchObject({
    agrees: 1,
    "inferred: agrees": 0,
    "fitted: agrees": 1,
    "agreements that 0 would pass": 1,
  });
});

test("a table's pooled tests find a shift that no cell shows", () => {
  const cell = compare("0.500", { measure: "bias" }, { value: 0.5, mcse: 0.01 });
  const [row] = pooledTests(Array(4).fill({ ...cell, z: 2 }));
  // On 4 degrees of freedom the tail beyond x is (1 + x / 2) exp(-x / 2); the shift's z is 4.
  expectClose([row.p, row["p of a shift"]], [9 * Math.exp(-8), 6.334248e-5], 1e-9);
});
