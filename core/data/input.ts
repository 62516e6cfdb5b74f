import { InputError, type Problem, describePlace, unlessRefused } from "../errors.ts";
import { pick } from "../numeric/vectors.ts";
import { listOf } from "../text.ts";
import { isMissing, toFlag, toLabel, toNumber } from "./cells.ts";
import { type ColumnReader, type Parsed, columnReader } from "./columns.ts";
import { type Factor, toFactor } from "./factor.ts";
import type { Reading } from "./reading.ts";
import { type Role, headerKey, nameKey } from "./roles.ts";
import type { Cell, Table } from "./table.ts";

export type { Factor };

/** A role, or the name of a column. */
export type Source = Role | string;

/** What a method read, for the report and for the check that no mapped role was ignored. */
export interface ReadRecord {
  roles: Record<string, string>;
  /** Roles that the method looked for. */
  sought: Set<string>;
  counts: Record<string, number>;
  warnings: Set<string>;
  /** Some times were made from dates. */
  dated?: boolean;
  /** Several rows were merged into each subject. */
  merged?: boolean;
}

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

/** The job's missing codes, without those of columns that this table lacks. */
function codesFor({ names }: Table, { missingCodes }: Reading): Reading["missingCodes"] {
  if (missingCodes === undefined || Array.isArray(missingCodes)) return missingCodes;
  const present = names.map(nameKey);
  return Object.fromEntries(
    Object.entries(missingCodes).filter(([column]) => present.includes(nameKey(column))),
  );
}

/** A table as a method sees it: columns by role, checked, with errors that point into the user's file. */
export class Input {
  readonly record: ReadRecord = { roles: {}, sought: new Set(), counts: {}, warnings: new Set() };
  private readonly columns: ColumnReader;
  /** After `merge`: all the table's rows of a subject, by the first of them. */
  private members?: Map<number, number[]>;

  /** `rows` are indices into the table; all of them if it is left out. */
  constructor(
    private readonly table: Table,
    readonly reading: Reading,
    private rows?: Int32Array,
  ) {
    this.columns = columnReader(table, reading);
    if (this.length === 0) this.fail("The data have no rows.", "Check that the export is complete.");
  }

  get length(): number {
    return this.rows?.length ?? this.table.rowCount;
  }

  get columnNames(): readonly string[] {
    return this.table.names;
  }

  /** Reads another file of the job, with the same conventions. None of its rows is ever dropped. */
  readOther<Value>(name: string, read: (other: Input) => Value): Value {
    const table = this.table.others?.get(name);
    if (!table)
      this.fail(
        `The file "${name}" is not at hand.`,
        "A study has no files; in the library, pass the data themselves.",
      );
    const other = new Input(table, {
      ...this.reading,
      columns: undefined,
      missingCodes: codesFor(table, this.reading),
    });
    try {
      return read(other);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const remedy = error instanceof MissingValues ? "Fill it in, or remove the row." : error.problem.remedy;
      throw new InputError({ ...error.problem, file: table.file ?? name, remedy });
    } finally {
      for (const warning of other.record.warnings) this.warn(`${name}: ${warning}`);
    }
  }

  /** Keeps, repeats or reorders rows, so that columns read from now on line up with an outcome that did so. */
  select(indices: ArrayLike<number>): void {
    const rows = new Int32Array(indices.length);
    for (let i = 0; i < rows.length; i++) rows[i] = this.tableRow(indices[i]);
    this.rows = rows;
  }

  /** Makes one row of each subject's rows. A column read from now on must not vary within a subject, but may have gaps. */
  merge(subjects: number[][]): void {
    this.members = new Map(subjects.map((own) => [this.tableRow(own[0]), own.map((i) => this.tableRow(i))]));
    this.select(subjects.map((own) => own[0]));
    this.record.merged = true;
  }

  isMapped(role: Role): boolean {
    this.record.sought.add(role.name);
    return this.reading.columns?.[role.name] !== undefined;
  }

  has(role: Role): boolean {
    return this.isMapped(role) || this.candidates(role).length > 0;
  }

  /** The columns whose names suggest a role, and that the job does not use otherwise. */
  candidates(role: Role): string[] {
    const { columns = {}, origin = "" } = this.reading;
    const taken = [...Object.values(columns), origin].map(nameKey);
    const names = [role.name, ...role.aliases].map(nameKey);
    return this.table.names.filter(
      (column) => names.includes(headerKey(column)) && !taken.includes(nameKey(column)),
    );
  }

  /** The columns that may play a role. Unlike `columnOf`, it does not commit to reading one. */
  columnsFor(role: Role): string[] {
    return this.isMapped(role) ? [this.columns.find(this.resolve(role))] : this.candidates(role);
  }

  /** The name of the column that a source stands for. */
  columnOf(source: Source): string {
    return typeof source === "string"
      ? this.columns.find(source)
      : (this.record.roles[source.name] ??= this.columns.find(this.resolve(source)));
  }

  /** Finite numbers. With `open`, that infinity is allowed too, and a missing value stands for it. */
  numbers(source: Source, open?: number): Float64Array {
    const { values, unreadable, warnings, dated, adrift } = this.parsed(source);
    const rows = this.rowsOf(source);
    const numbers = rows ? pick(values, rows) : values.slice();
    const rowOf = (i: number): number => rows?.[i] ?? i;
    for (const warning of warnings) this.warn(warning);
    if (dated) this.record.dated = true;
    if (adrift?.size) this.requirePresent(this.columns.originColumn!, (i) => !adrift.has(rowOf(i)));
    if (unreadable.size > 0) {
      const remedy = "Correct the cell; if it stands for a missing value, list it in missingCodes.";
      this.require(
        source,
        (i) => !unreadable.has(rowOf(i)),
        (cell) =>
          `${cell} is not a ${dated ? "date" : "number"}${dated ? "" : " as this column writes them"}.`,
        remedy,
      );
    }
    let infinite = false;
    for (let i = 0; i < numbers.length; i++) {
      if (open !== undefined && Number.isNaN(numbers[i])) numbers[i] = open;
      infinite ||= !Number.isFinite(numbers[i]) && numbers[i] !== open;
    }
    if (!infinite) return numbers;
    this.requirePresent(source, (i) => !Number.isNaN(numbers[i]));
    this.require(
      source,
      (i) => Number.isFinite(numbers[i]) || numbers[i] === open,
      (cell) => `${cell} is not possible here.`,
      "Correct the cell.",
    );
    return numbers;
  }

  /** What holds of the whole column, whichever rows are selected. */
  parsed(source: Source): Readonly<Parsed> {
    return this.columns.parsed(this.columnOf(source));
  }

  /** Whether every cell of the whole column is a number or missing. */
  isNumeric(source: Source): boolean {
    return this.parsed(source).unreadable.size === 0;
  }

  /** The least finite number in the whole column. */
  least(source: Source): number {
    return this.parsed(source).least;
  }

  /** Whether a value stands in two rows of the whole column. */
  repeats(column: string): boolean {
    return this.columns.repeats(this.columnOf(column));
  }

  /** The cells as the file has them; any may be missing. */
  cells(source: Source): Cell[] {
    const [cells, rows] = [this.columns.cells(this.columnOf(source)), this.rowsOf(source)];
    return Array.from({ length: this.length }, (_, i) => cells[rows?.[i] ?? i]);
  }

  /** A glance at a column that may be of no concern; null if it cannot be read. */
  firstCell(column: string): Cell {
    return unlessRefused(() => this.table.column(column)[0]) ?? null;
  }

  /** Yes or no, as 1 or 0. */
  flags(source: Source): Float64Array {
    const [cells, rows] = [this.columns.cells(this.columnOf(source)), this.rowsOf(source)];
    const flags = new Float64Array(this.length);
    for (let i = 0; i < flags.length; i++) flags[i] = toFlag(cells[rows?.[i] ?? i]) ?? NaN;
    if (!flags.some(Number.isNaN)) return flags;
    const remedy =
      "Write 1 for an event and 0 for none; true and false, yes and no, positive and negative will do too.";
    const missing = this.cells(source).map(isMissing);
    this.require(
      source,
      (i) => missing[i] || !Number.isNaN(flags[i]),
      (cell) => `${cell} is neither yes nor no.`,
      remedy,
    );
    this.requirePresent(source, (i) => !missing[i]);
    return flags;
  }

  /** Each cell as text; null where it is missing. */
  labels(source: Source): (string | null)[] {
    return this.cells(source).map((cell) => (isMissing(cell) ? null : toLabel(cell)));
  }

  /** Levels sort as numbers if all are numbers, else as text. */
  factor(source: Source): Factor {
    const cells = this.cells(source);
    const { missing, warnings, ...factor } = toFactor(
      cells,
      this.columnOf(source),
      this.table.delimiter !== "," && this.reading.decimal !== ".",
    );
    if (missing) this.requirePresent(source, (i) => !isMissing(cells[i]));
    for (const warning of warnings) this.warn(warning);
    return factor;
  }

  /** Fails unless every row is fine, naming the first few that are not. `cause` gets the cell as the user wrote it. */
  require(
    source: Source,
    fine: (index: number) => boolean,
    cause: (cell: string, index: number) => string,
    remedy: string,
  ): void {
    const bad = this.failing(fine);
    if (bad.length === 0) return;
    const rows = this.rowsOf(source);
    const tableRows = bad.map((i) => rows?.[i] ?? i);
    const cell = this.columns.cells(this.columnOf(source))[tableRows[0]];
    const shown =
      typeof cell === "string" && toNumber(cell) === undefined ? `"${cell.slice(0, 40)}"` : toLabel(cell);
    throw new InputError(this.problem(source, tableRows, cause(shown, bad[0]), remedy));
  }

  fail(cause: string, remedy?: string): never {
    throw new InputError({ file: this.table.file, cause, remedy });
  }

  warn(warning: string): void {
    this.record.warnings.add(warning);
  }

  /** Adds to the report's account of what was read. */
  count(what: string, howMany: number): void {
    if (howMany > 0) this.record.counts[what] = (this.record.counts[what] ?? 0) + howMany;
  }

  /** Fails in the way that `missing: drop` can recover from. */
  requirePresent(source: Source, present: (index: number) => boolean): void {
    const rows = this.failing(present).map((i) => this.tableRow(i));
    if (rows.length === 0) return;
    const problem = this.problem(
      source,
      rows,
      "The value is missing.",
      "Fill it in, or set missing: drop to leave such rows out.",
    );
    throw new MissingValues(
      problem,
      rows.flatMap((row) => this.members?.get(row) ?? row),
    );
  }

  private failing(fine: (index: number) => boolean): number[] {
    const bad: number[] = [];
    for (let i = 0, n = this.length; i < n; i++) if (!fine(i)) bad.push(i);
    return bad;
  }

  private problem(source: Source, tableRows: number[], cause: string, remedy: string): Problem {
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
      column: this.columnOf(source),
      cause: cause + more,
      remedy,
    };
  }

  private tableRow(index: number): number {
    return this.rows ? this.rows[index] : index;
  }

  /** The table's row that has each selected row's value: for a merged subject, the first that is filled in. */
  private rowsOf(source: Source): Int32Array | undefined {
    const { members, rows } = this;
    if (!members) return rows;
    const cells = this.columns.cells(this.columnOf(source));
    return rows!.map((first) => {
      const [filled = first, ...others] = members.get(first)!.filter((row) => !isMissing(cells[row]));
      const differing = others.filter((row) => toLabel(cells[row]) !== toLabel(cells[filled]));
      if (differing.length === 0) return filled;
      const cause = `The value differs from that in row ${filled + 1}, of the same subject.`;
      throw new InputError(
        this.problem(
          source,
          differing,
          cause,
          "It must be the same at every visit, and each subject needs an id of its own.",
        ),
      );
    });
  }

  private resolve(role: Role): string {
    if (this.isMapped(role)) return this.reading.columns![role.name];
    const found = this.candidates(role);
    if (found.length === 1) return found[0];
    const remedy = `Name it with columns: { ${role.name}: … } in the job, or --column ${role.name}=….`;
    if (found.length > 1) this.fail(`The columns ${listOf(found)} could each be "${role.name}".`, remedy);
    return this.fail(
      `No column plays the role "${role.name}"; the columns are ${listOf(this.table.names, 20)}.`,
      remedy,
    );
  }
}
