import { tableFromArrays } from "apache-arrow";
import { expect, test } from "vitest";
import { fit } from "../../../core/library.ts";
import { rowsOf } from "../../support/results.ts";

const npmle = (data, options = {}) => fit("npmle", data, { interval: "none", ...options });
const ends = { left: [0, 2, 4, 7], right: [3, 6, 4, Infinity] };

test("every spelling of an open end, and every kind of container, gives the same fit", () => {
  const open = { left: [null, 2, 4, 7], right: [3, 6, 4, null] };
  for (const data of [
    open,
    tableFromArrays(open),
    { left: ["-Inf", "2", "4", "7"], right: ["3", "6", "4", ""] },
  ])
    expect(npmle(data)).toEqual(npmle(ends));
});

test("0 is an ordinary end where times are negative", () => {
  expect(rowsOf(npmle({ left: [-3, 0], right: [-1, 2] }), "mass").map(({ from }) => from)).toEqual([
    -3, 0,
  ]);
});

test("`time, status` and weights are never guessed", () => {
  expect(() => npmle({ time: [1], status: [1] })).toThrow(
    /censoring: current-status or censoring: right/,
  );
  const result = npmle({ ...ends, weight: [70, 80, 60, 90] });
  expect(result.diagnostics[0].n).toBe(4);
  expect(result.warnings).toEqual([expect.stringContaining("not used as weights")]);
});

test("a mapped role that would be ignored is an error", () => {
  const data = { ...ends, x: [1, 1, 2, 2] };
  expect(() => fit("smoothed-em", data, { columns: { entry: "x" } })).toThrow(
    /would ignore the role "entry"/,
  );
  expect(() => npmle(data, { columns: { group: "x" } })).toThrow(/by: \[x\]/);
});

test("errors name the row of the whole table, also within a group", () => {
  expect(() =>
    npmle({ left: [1, 2, 9], right: [2, 3, 4], arm: [..."abb"] }, { by: "arm" }),
  ).toThrow(/row 3, column "left": The left end 9 is above/);
});

const doubly = { left: [1, 1, null, 3, 3], right: [1, 1, 2, 3, null] };
const visited = { left: [null, 3, 4, 2], right: [2, 6, null, 3] };
const [visit1, visit2, outcome] = [
  [2, 3, 1, 2],
  [5, 6, 4, 3],
  [-1, 0, 1, 0],
];
const time = [1, 1, 2, 3, 3];

test.each([
  [{ time: [1, 2, 3], exact: [2, 0, 1], left: [0, 1, 0], right: [0, 0, 1] }, doubly],
  [{ time, status: ["exact", "Exact", "left", "exact", "right"] }, doubly],
  [{ time, code: [0, 0, 2, 0, 1] }, doubly],
  [{ y: time, a: [0, 0, 2, 0, 1] }, doubly],
  [{ visit1, visit2, outcome }, visited],
  [{ L: visit1, U: visit2, delta: outcome }, visited],
  [{ u: visit1, v: visit2, d1: [1, 0, 0, 0], d2: [0, 1, 0, 1], d3: [0, 0, 1, 0] }, visited],
])("every interval method reads %j as the intervals that it stands for", (data, intervals) => {
  expect(npmle(data)).toEqual(npmle(intervals));
  const [own, expected] = [data, intervals].map(
    (each) => fit("parametric", each).diagnostics[0].loglik,
  );
  expect(own).toBeCloseTo(expected, 8);
});

test("columns that only resemble a more specific shape are not read as it", () => {
  const flagged = npmle({ L: visit1, U: visit2, delta: [1, 0, 1, 1] });
  expect(flagged.estimates).toEqual(npmle({ left: visit1, right: visit2 }).estimates);
  expect(flagged.warnings.join()).toMatch(/"delta" is not read/);
  expect(npmle({ ...ends, y: [1, 2, 3, 4], a: [0, 1, 2, 0] })).toEqual(npmle(ends));
  expect(() => npmle({ time, a: [0, 0, 2, 0, 1] })).toThrow(/need the columns/);
  expect(() => npmle({ L: [0, 1], U: [2, 3], delta: [-1, 0] })).toThrow(
    /row 1.*map them to left and right/,
  );

  const marked = { time: [3, 4], exact: [0, 1], left: [1, 4], right: [3, 4] };
  expect(npmle(marked).warnings.join()).toMatch(/read as counts/);
  expect(npmle(marked, { columns: { left: "left", right: "right" } }).diagnostics[0].n).toBe(2);
});

test("an error about an end names a column that the file has", () => {
  const log = { id: [1, 1, 2, 2], time: [1, 2, -1, 3], status: [0, 1, 0, 1] };
  expect(() => fit("parametric", log)).toThrow(/row 3, column "id": The time -1 is negative/);
  expect(() => fit("parametric", { seen: ["(1, 2]", "(-1, 3]"] })).toThrow(
    /row 2, column "seen": The time -1/,
  );
  expect(() =>
    fit("linear", { time, code: [2, 1, 0, 1, 2], x: time }, { covariates: ["x"] }),
  ).toThrow(/row 3, column "time".*exact times/);
});

test("causes stay with their rows when rows are split into groups", () => {
  const rows = [1, 2, 2, 1, 1, 2, 1, 1].map((cause, i) => ({
    left: i,
    right: i + 2,
    cause,
    arm: i % 2,
  }));
  const estimates = (data, by) =>
    fit("competing-risks", data, { interval: "none", by }).estimates.filter(
      ({ group }) => group === "1",
    );
  expect(estimates(rows, "arm")).toEqual(
    estimates(
      rows.filter(({ arm }) => arm === 1),
      "arm",
    ),
  );
});
