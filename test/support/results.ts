import { expect } from "vitest";

export const rowsOf = (result, term) => result.estimates.filter((row) => row.term === term);
export const columnOf = (result, term, column = "estimate") =>
  rowsOf(result, term).map((row) => row[column]);

/** Numbers, or arrays of them, agree within an absolute tolerance. */
export function expectClose(actual, expected, tolerance) {
  const [found, wanted] = [actual, expected].map((each) =>
    each?.length === undefined ? [each] : Array.from(each),
  );
  expect(found).toHaveLength(wanted.length);
  const off = found.findIndex(
    (value, i) =>
      typeof value !== "number" ||
      !(value === wanted[i] || Math.abs(value - wanted[i]) <= tolerance),
  );
  expect(off, `element ${off} is ${found[off]}, not ${wanted[off]} within ${tolerance}`).toBe(-1);
}
