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
  expect(rowsOf(npmle({ left: [-3, 0], right: [-1, 2] }), "mass").map(({ from }) => from)).toEqual([-3, 0]);
});

test("`time, status` and weights are never guessed", () => {
  expect(() => npmle({ time: [1], status: [1] })).toThrow(/censoring: current-status or censoring: right/);
  const result = npmle({ ...ends, weight: [70, 80, 60, 90] });
  expect(result.diagnostics[0].n).toBe(4);
  expect(result.warnings).toEqual([expect.stringContaining("not used as weights")]);
});

test("a mapped role that would be ignored is an error", () => {
  const data = { ...ends, x: [1, 1, 2, 2] };
  expect(() => fit("logrank", { ...data, group: data.x }, { columns: { entry: "x" } })).toThrow(
    /would ignore the role "entry"/,
  );
  expect(() => npmle(data, { columns: { group: "x" } })).toThrow(/by: \[x\]/);
});

test("errors name the row of the whole table, also within a group", () => {
  expect(() => npmle({ left: [1, 2, 9], right: [2, 3, 4], arm: [..."abb"] }, { by: "arm" })).toThrow(
    /row 3, column "left": The left end 9 is above/,
  );
});
