import {
  Bool,
  Float64,
  Table as ArrowTable,
  TimestampMillisecond,
  Utf8,
  type Vector,
  makeData,
  makeVector,
  vectorFromArray,
} from "apache-arrow";
import { InputError, unlessRefused } from "../../../results/errors.ts";
import { isMissing, toLabel } from "../../cells.ts";
import { LimitError, requireWithin } from "../../limits.ts";
import { parseNumbers } from "../../numbers.ts";
import type { Reading } from "../../reading.ts";
import type { Cell, Table } from "../../table.ts";

/**
 * A column that cannot be read, such as a nested one, is left out; a method that needs it says why.
 */
export function toArrow(table: Table, { decimal }: Reading): ArrowTable {
  // So that a table that is too large is refused before any of it is decoded.
  const readable = table.names.filter((name) =>
    unlessUnreadable(() => (table.reserve?.(name), true)),
  );
  let textBytes = 0;
  const vectors = readable.flatMap((name) => {
    const cells = unlessUnreadable(() => table.column(name));
    if (!cells) return [];
    // Cells share the text of a file's dictionary, but here each gets a copy.
    for (let row = 0; row < cells.length; row++) textBytes += (cells[row] as string)?.length ?? 0;
    requireWithin("bytes once decoded", textBytes, table.file);
    const numbers = unlessRefused(() => parseNumbers(table, name, cells, decimal));
    if (numbers?.unreadable.size === 0 && !holdsLongIds(cells, numbers.values))
      return [[name, numberVector(numbers.values)] as const];
    const column = Array.from(cells, (cell) => (isMissing(cell) ? null : cell));
    return [[name, toVector(column)] as const];
  });
  return new ArrowTable(Object.fromEntries(vectors));
}

function unlessUnreadable<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError && !(error instanceof LimitError)) return undefined;
    throw error;
  }
}

function holdsLongIds(cells: ArrayLike<Cell>, values: Float64Array): boolean {
  return values.some(
    (value, row) =>
      Math.abs(value) > Number.MAX_SAFE_INTEGER &&
      typeof cells[row] === "string" &&
      /^\s*-?\d+\s*$/.test(cells[row]),
  );
}

/** It shares the memory of the values. */
function numberVector(data: Float64Array): Vector {
  const nullBitmap = new Uint8Array(Math.ceil(data.length / 8));
  for (let row = 0; row < data.length; row++)
    if (!Number.isNaN(data[row])) nullBitmap[row >> 3] |= 1 << (row % 8);
  return makeVector(makeData({ type: new Float64(), data, nullBitmap }));
}

function toVector(cells: Cell[]): Vector {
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
