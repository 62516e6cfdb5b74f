// Which rows of a table a method is reading, and how to point at them in an error.
import { InputError, type Problem, describePlace } from "../../results/errors.ts";
import { listOf } from "../../text.ts";
import { isMissing, toLabel } from "../cells.ts";
import type { Cell, Table } from "../table.ts";

/** Rows of the table that lack a value, which `missing: drop` leaves out. */
export class MissingValues extends InputError {
  constructor(
    problem: Problem,
    readonly rows: number[],
  ) {
    super(problem);
  }
}

const SHOWN_ROWS = 4;

export class Selection {
  /** After `merge`: all the table's rows of a subject, by the first of them. */
  private members?: Map<number, number[]>;

  /** `rows` are indices into the table; all of them if it is left out. */
  constructor(
    private readonly table: Table,
    private rows?: Int32Array,
  ) {}

  get length(): number {
    return this.rows?.length ?? this.table.rowCount;
  }

  select(indices: ArrayLike<number>): void {
    const rows = new Int32Array(indices.length);
    for (let i = 0; i < rows.length; i++) rows[i] = this.tableRow(indices[i]);
    this.rows = rows;
  }

  merge(subjects: number[][]): void {
    this.members = new Map(
      subjects.map((own) => [this.tableRow(own[0]), own.map((i) => this.tableRow(i))]),
    );
    this.select(subjects.map((own) => own[0]));
  }

  failing(fine: (index: number) => boolean): number[] {
    const bad: number[] = [];
    for (let i = 0, n = this.length; i < n; i++) if (!fine(i)) bad.push(i);
    return bad;
  }

  /** The table's row that has each selected row's value: for a merged subject, the first that is filled in. */
  rowsOf(column: string, cellsOf: (column: string) => ArrayLike<Cell>): Int32Array | undefined {
    const { members, rows } = this;
    if (!members) return rows;
    const cells = cellsOf(column);
    return rows!.map((first) => {
      const own = members.get(first)!;
      const filled = own.find((row) => !isMissing(cells[row])) ?? first;
      const cell = cells[filled];
      const differing = own.filter(
        (row) =>
          cells[row] !== cell && !isMissing(cells[row]) && toLabel(cells[row]) !== toLabel(cell),
      );
      if (differing.length === 0) return filled;
      const cause = `The value differs from that in row ${filled + 1}, of the same subject.`;
      const remedy = "It must be the same at every visit, and each subject needs an id of its own.";
      throw new InputError(this.problem(column, differing, cause, remedy));
    });
  }

  /** A merged subject goes with all its rows. */
  missingValues(column: string, indices: number[]): MissingValues {
    const rows = indices.map((i) => this.tableRow(i));
    const remedy = "Fill it in, or set missing: drop to leave such rows out.";
    return new MissingValues(
      this.problem(column, rows, "The value is missing.", remedy),
      rows.flatMap((row) => this.members?.get(row) ?? row),
    );
  }

  problem(column: string, tableRows: number[], cause: string, remedy: string): Problem {
    const place = (row: number): { row: number; line?: number } => ({
      row: row + 1,
      line: this.table.line?.(row),
    });
    const rows = [...new Set(tableRows)];
    const others = rows.slice(1, 1 + SHOWN_ROWS).map((row) => describePlace(place(row)));
    if (rows.length > 1 + SHOWN_ROWS) others.push("others");
    const more = rows.length > 1 ? ` Likewise ${listOf(others)}: ${rows.length} rows in all.` : "";
    return {
      file: this.table.file,
      ...place(rows[0]),
      column,
      cause: cause + more,
      remedy,
    };
  }

  private tableRow(index: number): number {
    return this.rows ? this.rows[index] : index;
  }
}
