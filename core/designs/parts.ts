// What most designs are made of.
import * as z from "zod";
import type { Columns } from "../data/table.ts";
import type { Law } from "../laws/distributions.ts";
import type { Group } from "./estimands.ts";

export const MOST_SUBJECTS = 10_000_000;

export function sampleSize(fallback: number, description = "Subjects."): z.ZodDefault<z.ZodInt> {
  return z.int().min(1).max(MOST_SUBJECTS).default(fallback).describe(description);
}

/** As many columns of zeros as are taken: `const [left, right] = blankColumns(n)`. */
export function* blankColumns(rows: number): Generator<Float64Array, never> {
  for (;;) yield new Float64Array(rows);
}

/** The last visit before an event (else `origin`) and the first at or after it (else Infinity), from visits in any order. */
export function bracket(
  event: number,
  visits: Iterable<number>,
  origin = 0,
): [left: number, right: number] {
  let [left, right] = [origin, Infinity];
  for (const visit of visits) {
    if (visit < event) left = Math.max(left, visit);
    else right = Math.min(right, visit);
  }
  return [left, right];
}

/** The columns `names` and `group`. `draw` gives one subject's row from its group's law and index. */
export function drawGroups(
  groups: Group[],
  names: string[],
  draw: (law: Law, group: number) => number[],
): Columns {
  const rows = groups.reduce((total, { size }) => total + size, 0);
  const columns = names.map(() => new Float64Array(rows));
  const group: string[] = [];
  groups.forEach(({ name, law, size }, index) => {
    for (let i = 0; i < size; i++) {
      const row = draw(law, index);
      for (let j = 0; j < row.length; j++) columns[j][group.length] = row[j];
      group.push(name);
    }
  });
  return { ...Object.fromEntries(names.map((name, j) => [name, columns[j]])), group };
}
