import { cached } from "../collections.ts";
import { InputError, type Problem } from "../results/errors.ts";

/** In a column of numbers NaN is a missing value, like null. */
export type Cell = number | string | boolean | Date | null;

/** What a file says of a column, beside its cells. */
export interface About {
  /** The order of its labels, if they have one of their own. */
  levels?: string[];
  /** A job computed it. */
  derived?: boolean;
  /** Its variable label. */
  label?: string;
  /** The words that its numbers stand for. */
  valueLabels?: ReadonlyMap<number, string>;
  /** Its numbers are lengths of time, in days. */
  duration?: boolean;
  /** The time zone of its timestamps. */
  zone?: string;
}

/** Columns as a file gave them, before any has a role. */
export interface Table {
  /** The tables of the other files that the job names, by those names. */
  others?: ReadonlyMap<string, Table>;
  file?: string;
  names: readonly string[];
  rowCount: number;
  column(name: string): ArrayLike<Cell>;
  /** The line of the file on which a row (counted from 0) stands. */
  line?(row: number): number;
  about?(name: string): About | undefined;
  /** Of a table that a job prepared: where a cell came from. */
  place?(row: number, column?: string): Place;
  /** Counts a column against the limit of memory without decoding it, as `column` does first. */
  reserve?(name: string): void;
  /** Of a text file: a clue to its decimal mark. */
  delimiter?: string;
  /** What the reader chose or passed over, for the report. */
  notes?: string[];
  /** Drawn from a design, so free of the slips that people make. */
  generated?: boolean;
}

export type Columns = Record<string, ArrayLike<unknown>>;

/** As much of an Apache Arrow table as we use, so that any version of Arrow will do. */
export interface ArrowTable {
  numRows: number;
  schema: { fields: { name: string }[] };
  getChild(name: string): Iterable<unknown> | null;
}

export type Data = ArrowTable | readonly object[] | Columns;

export function toCell(value: unknown): Cell {
  if (value === undefined) return null;
  // An id that a double would round keeps its digits as text.
  if (typeof value === "bigint")
    return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  return typeof value === "object" && value !== null && !(value instanceof Date)
    ? "[nested value]"
    : (value as Cell);
}

/** A table whose columns are made when they are first asked for. */
export function lazyTable(table: Table): Table {
  const made = new Map<string, ArrayLike<Cell>>();
  return { ...table, column: (name) => cached(made, name, () => table.column(name)) };
}

export function tableOfColumns(columns: Columns): Table {
  const names = Object.keys(columns);
  const rowCount = columns[names[0]]?.length ?? 0;
  const odd = names.find(
    (name) => typeof columns[name] !== "object" || columns[name]?.length !== rowCount,
  );
  if (odd !== undefined)
    throw new InputError({
      column: odd,
      cause: "Every column must be an array of the same length.",
    });
  return lazyTable({
    names,
    rowCount,
    column: (name) =>
      columns[name] instanceof Float64Array ? columns[name] : Array.from(columns[name]).map(toCell),
  });
}

export function tableOfRows(rows: readonly object[]): Table {
  const names = new Set<string>();
  rows.forEach((row, index) => {
    if (typeof row !== "object" || row === null)
      throw new InputError({ row: index + 1, cause: "A row must be an object." });
    for (const name in row) names.add(name);
  });
  return lazyTable({
    names: [...names],
    rowCount: rows.length,
    column: (name) => rows.map((row) => toCell((row as Record<string, unknown>)[name])),
  });
}

type Place = Omit<Problem, "cause" | "remedy">;

/** Where the user finds a cell. `row` counts from 0. */
export function placeOf(table: Table, row: number, column?: string): Place {
  const { file } = table;
  return table.place?.(row, column) ?? { file, row: row + 1, line: table.line?.(row), column };
}

/** An error that points at one cell. `row` counts from 0. */
export function cellError(
  table: Table,
  row: number,
  column: string | undefined,
  cause: string,
  remedy: string,
): InputError {
  return new InputError({ ...placeOf(table, row, column), cause, remedy });
}
