// Tables made from others. A column is made when it is first read, and errors still point into the
// user's files.
import { type Cell, type Table, lazyTable, placeOf } from "../table.ts";

/** A column that a job made. */
export interface NewColumn {
  cells(): ArrayLike<Cell>;
  levels?: string[];
  /** The column whose values it holds, and at which errors in it point. */
  from?: string;
  /** It holds them in another code. */
  recoded?: boolean;
}

/** It replaces a column of the same name. */
export function withColumn(table: Table, name: string, made: NewColumn): Table {
  const copied = made.recoded ? undefined : made.from;
  let cells: ArrayLike<Cell> | undefined;
  return {
    ...table,
    names: table.names.includes(name) ? table.names : [...table.names, name],
    column: (column) => (column === name ? (cells ??= made.cells()) : table.column(column)),
    about(column) {
      if (column !== name) return table.about?.(column);
      return copied === undefined ? { derived: true, levels: made.levels } : table.about?.(copied);
    },
    place: (row, column) => placeOf(table, row, column === name ? (made.from ?? name) : column),
  };
}

/** `sources` has the table's name for each column of the result. */
export function withNames(table: Table, sources: Map<string, string>): Table {
  return {
    ...table,
    names: [...sources.keys()],
    column: (name) => table.column(sources.get(name)!),
    about: (name) => table.about?.(sources.get(name)!),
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
