import {
  Bool,
  Float64,
  Table as ArrowTable,
  TimestampMillisecond,
  Utf8,
  type Vector,
  vectorFromArray,
} from "apache-arrow";
import { isMissing, toLabel, toNumber } from "./cells.ts";
import type { Cell, Table } from "./table.ts";

export function toArrow(table: Table): ArrowTable {
  return new ArrowTable(
    Object.fromEntries(table.names.map((name) => [name, toVector(Array.from(table.column(name)))])),
  );
}

function toVector(column: Cell[]): Vector {
  const cells = column.map((cell) => (isMissing(cell) ? null : cell));
  const every = (test: (cell: Cell) => boolean): boolean =>
    cells.every((cell) => cell === null || test(cell));
  const converted = (convert: (cell: Cell) => unknown): unknown[] =>
    cells.map((cell) => (cell === null ? null : convert(cell)));
  if (every((cell) => toNumber(cell) !== undefined))
    return vectorFromArray(converted(toNumber), new Float64());
  if (every((cell) => typeof cell === "boolean")) return vectorFromArray(cells, new Bool());
  if (every((cell) => cell instanceof Date))
    return vectorFromArray(converted(Number), new TimestampMillisecond());
  return vectorFromArray(converted(toLabel), new Utf8());
}
