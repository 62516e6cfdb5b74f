import {
  Bool,
  Float64,
  Table as ArrowTable,
  TimestampMillisecond,
  Utf8,
  type Vector,
  vectorFromArray,
} from "apache-arrow";
import { unlessRefused } from "../../results/errors.ts";
import { isMissing, toLabel } from "../cells.ts";
import { parseNumbers } from "../numbers.ts";
import type { Reading } from "../reading.ts";
import type { Cell, Table } from "../table.ts";

/** A column that cannot be read, such as a nested one, is left out; a method that needs it says why. */
export function toArrow(table: Table, { decimal }: Reading): ArrowTable {
  const vectors = table.names.flatMap((name) => {
    const cells = unlessRefused(() => table.column(name));
    if (!cells) return [];
    const numbers = unlessRefused(() => parseNumbers(table, name, cells, decimal));
    return [
      [
        name,
        toVector(Array.from(numbers?.unreadable.size === 0 ? numbers.values : cells)),
      ] as const,
    ];
  });
  return new ArrowTable(Object.fromEntries(vectors));
}

function toVector(column: Cell[]): Vector {
  const cells = column.map((cell) => (isMissing(cell) ? null : cell));
  const every = (test: (cell: Cell) => boolean): boolean =>
    cells.every((cell) => cell === null || test(cell));
  const converted = (convert: (cell: Cell) => unknown): unknown[] =>
    cells.map((cell) => (cell === null ? null : convert(cell)));
  if (every((cell) => typeof cell === "number")) return vectorFromArray(cells, new Float64());
  if (every((cell) => typeof cell === "boolean")) return vectorFromArray(cells, new Bool());
  if (every((cell) => cell instanceof Date))
    return vectorFromArray(converted(Number), new TimestampMillisecond());
  return vectorFromArray(converted(toLabel), new Utf8());
}
