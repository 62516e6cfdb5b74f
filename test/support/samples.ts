import fc from "fast-check";
import { findMethod } from "../../core/methods/registry.ts";
import { findDesign } from "../../core/designs/registry.ts";
import { scenarioOf } from "../../core/simulation/scenarios.ts";
import { generateTable } from "../../core/simulation/trial.ts";

/** One data set of a design, as rows. */
export function generated(name, parameters = {}, seed = 1) {
  const design = findDesign(name);
  const table = generateTable(design, scenarioOf(design, parameters), seed, 0);
  return Array.from({ length: table.rowCount }, (_, row) =>
    Object.fromEntries(table.names.map((column) => [column, table.column(column)[row]])),
  );
}

/** Rows of every kind of censoring, on few times so that ends tie. */
export const intervalRows = fc.array(
  fc
    .tuple(
      fc.integer({ min: 0, max: 12 }),
      fc.constantFrom(0, 1, 2, 5, Infinity),
      fc.integer({ min: 1, max: 4 }),
    )
    .map(([left, width, w]) => ({ left, right: Math.max(1, left + width), w })),
  { minLength: 1, maxLength: 40, size: "max" },
);

/** A method's entry as a design sees it. */
export function estimatorOf({ reading = {}, ...entry }) {
  return { ...entry, reading, estimands: findMethod(entry.method).estimands?.(entry) ?? {} };
}
