// Tables made from others. A column is made when it is first read, and errors still point into the user's files.
import { type Cell, type Table, lazyTable, placeOf } from "../table.ts";

/** A column that a job made. Errors in it point at the column `from`, if it has one. */
export interface NewColumn {
  cells(): ArrayLike<Cell>;
  levels?: string[];
  from?: string;
  derived?: boolean;
}

/** It replaces a column of the same name. */
export function withColumn(table: Table, name: string, made: NewColumn): Table {
  const source = (column?: string): string | undefined =>
    column === name ? (made.from ?? name) : column;
  let cells: ArrayLike<Cell> | undefined;
  return {
    ...table,
    names: table.names.includes(name) ? table.names : [...table.names, name],
    derived: made.derived ? [...(table.derived ?? []), name] : table.derived,
    column: (column) => (column === name ? (cells ??= made.cells()) : table.column(column)),
    levels: (column) => (column === name ? made.levels : table.levels?.(column)),
    place: (row, column) => placeOf(table, row, source(column)),
  };
}

/** `sources` has the table's name for each column of the result. */
export function withNames(table: Table, sources: Map<string, string>): Table {
  return {
    ...table,
    names: [...sources.keys()],
    column: (name) => table.column(sources.get(name)!),
    levels: (name) => table.levels?.(sources.get(name)!),
    place: (row, name) => placeOf(table, row, sources.get(name!) ?? name),
  };
}

export function withRows(table: Table, rows: number[]): Table {
  if (rows.length === table.rowCount) return table;
  return lazyTable({
    ...table,
    rowCount: rows.length,
    column: (name) => cellsAt(table.column(name), rows),
    place: (row, column) => placeOf(table, rows[row], column),
  });
}

/** Missing where a row is not there. */
export function cellsAt(cells: ArrayLike<Cell>, rows: number[]): ArrayLike<Cell> {
  return cells instanceof Float64Array
    ? Float64Array.from(rows, (row) => cells[row] ?? NaN)
    : rows.map((row) => cells[row] ?? null);
}
