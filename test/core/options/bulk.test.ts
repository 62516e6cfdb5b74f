import { expect, test } from "vitest";
import { bulkOf, farTimeWarnings } from "../../../core/options/bulk.ts";

const times = Array.from({ length: 20 }, (_, i) => i + 1);
const ones = (values) => values.map(() => 1);

test("without a gap the bulk is the whole range", () => {
  const bulk = bulkOf([0, 70], ones([...times, 60]), [...times, 60]);
  expect(bulk).toEqual({ range: [0, 70], far: [] });
  expect(farTimeWarnings(bulk, "The default")).toEqual([]);
});

test("far times are set apart, and open ends are no times", () => {
  const right = [2140, ...times, 61, Infinity];
  const bulk = bulkOf([0, 2140], ones(right), right);
  expect(bulk).toEqual({ range: [0, 20], far: [61, 2140] });
  expect(farTimeWarnings(bulk, "The default")[0]).toMatch(/up to 20, and then jump to 61 and 2140/);
});

test("a late time that many share belongs to the bulk", () => {
  expect(bulkOf([0, 99], [...ones(times), 5], [...times, 99]).far).toEqual([]);
});
