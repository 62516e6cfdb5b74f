import { InputError, describePlace, suggest } from "../errors.ts";
import { pick } from "../numeric/vectors.ts";
import { compareText, listOf } from "../text.ts";
import { isMissing, toFlag, toLabel, toNumber } from "./cells.ts";
import type { Reading } from "./reading.ts";
import type { Role } from "./roles.ts";
import type { Cell, Table } from "./table.ts";

/** A role, or the name of a column. */
export type Source = Role | string;

/** Labels as codes into their sorted levels. */
export interface Factor {
  levels: string[];
  codes: Int32Array;
  /** The levels as numbers, if all are. */
  values?: number[];
}

/** What a method read, for the report and for the check that no mapped role was ignored. */
export interface ReadRecord {
  roles: Record<string, string>;
  /** Roles that the method looked for. */
  sought: Set<string>;
  counts: Record<string, number>;
  warnings: Set<string>;
}

/** A table as a method sees it: columns by role, checked, with errors that point into the user's file. */
export class Input {
  readonly record: ReadRecord = { roles: {}, sought: new Set(), counts: {}, warnings: new Set() };

  /** `rows` are indices into the table; all of them if it is left out. */
  constructor(
    private readonly table: Table,
    readonly reading: Reading,
    private rows?: Int32Array,
  ) {
    if (table.rowCount === 0) this.fail("The data have no rows.", "Check that the export is complete.");
  }

  get length(): number {
    return this.rows?.length ?? this.table.rowCount;
  }

  get columnNames(): readonly string[] {
    return this.table.names;
  }

  /** Keeps, repeats or reorders rows, so that columns read from now on line up with an outcome that did so. */
  select(indices: ArrayLike<number>): void {
    const rows = new Int32Array(indices.length);
    for (let i = 0; i < rows.length; i++) rows[i] = this.tableRow(indices[i]);
    this.rows = rows;
  }

  isMapped(role: Role): boolean {
    this.record.sought.add(role.name);
    return this.reading.columns?.[role.name] !== undefined;
  }

  has(role: Role): boolean {
    return this.isMapped(role) || this.candidates(role).length > 0;
  }

  /** The columns whose names suggest a role; one of the role's own name beats its aliases. */
  candidates(role: Role): string[] {
    const taken = Object.values(this.reading.columns ?? {});
    const named = (names: readonly string[]): string[] =>
      this.table.names.filter(
        (column) =>
          !taken.includes(column) && names.some((name) => name.toLowerCase() === column.toLowerCase()),
      );
    const exact = named([role.name]);
    return exact.length > 0 ? exact : named(role.aliases);
  }

  /** The name of the column that a source stands for. */
  columnOf(source: Source): string {
    const { names } = this.table;
    const name =
      typeof source === "string" ? source : (this.record.roles[source.name] ??= this.resolve(source));
    if (!names.includes(name)) this.fail(`There is no column "${name}".`, suggest(name, names));
    if (names.indexOf(name) !== names.lastIndexOf(name))
      this.fail(`Two columns are called "${name}".`, "Rename one.");
    return name;
  }

  /** Finite numbers. With `open`, that infinity is allowed too, and a missing value stands for it. */
  numbers(source: Source, open?: number): Float64Array {
    const { values, unreadable } = this.parsed(source);
    const numbers = this.rows ? pick(values, this.rows) : values.slice();
    if (unreadable.size > 0) {
      this.require(
        source,
        (i) => !unreadable.has(this.tableRow(i)),
        (cell) => `${cell} is not a number.`,
        "Correct the cell.",
      );
    }
    if (open === undefined) this.requirePresent(source, (i) => !Number.isNaN(numbers[i]));
    else for (let i = 0; i < numbers.length; i++) if (Number.isNaN(numbers[i])) numbers[i] = open;
    this.require(
      source,
      (i) => Number.isFinite(numbers[i]) || numbers[i] === open,
      (cell) => `${cell} is not possible here.`,
      "Correct the cell.",
    );
    return numbers;
  }

  /** Whether every cell of the whole column is a number or missing. */
  isNumeric(source: Source): boolean {
    return this.parsed(source).unreadable.size === 0;
  }

  /** The least finite number in the whole column, whichever rows are selected. */
  least(source: Source): number {
    return this.parsed(source).least;
  }

  /** Yes or no, as 1 or 0. */
  flags(source: Source): Float64Array {
    const cells = this.cells(source);
    const flags = new Float64Array(this.length);
    for (let i = 0; i < flags.length; i++) flags[i] = toFlag(cells[this.tableRow(i)]) ?? NaN;
    this.requirePresent(source, (i) => !isMissing(cells[this.tableRow(i)]));
    this.require(
      source,
      (i) => !Number.isNaN(flags[i]),
      (cell) => `${cell} is neither yes nor no.`,
      "Write 1 for an event and 0 for none.",
    );
    return flags;
  }

  /** Levels sort as numbers if all are numbers, else as text. */
  factor(source: Source): Factor {
    const cells = this.cells(source);
    this.requirePresent(source, (i) => !isMissing(cells[this.tableRow(i)]));
    const labels: string[] = [];
    for (let i = 0; i < this.length; i++) labels.push(toLabel(cells[this.tableRow(i)]));
    const levels = [...new Set(labels)].sort(compareText);
    const numeric = levels.every((level) => Number.isFinite(toNumber(level)));
    if (numeric) levels.sort((a, b) => Number(a) - Number(b));
    const codeOf = new Map(levels.map((level, code) => [level, code]));
    return {
      levels,
      codes: new Int32Array(labels.map((label) => codeOf.get(label)!)),
      values: numeric ? levels.map(Number) : undefined,
    };
  }

  /** Fails unless every row is fine, naming the first few that are not. `cause` gets the cell as the user wrote it. */
  require(
    source: Source,
    fine: (index: number) => boolean,
    cause: (cell: string, index: number) => string,
    remedy: string,
  ): void {
    const bad: number[] = [];
    for (let i = 0, n = this.length; i < n; i++) if (!fine(i)) bad.push(i);
    if (bad.length === 0) return;
    const place = (row: number): { row: number; line?: number } => ({
      row: row + 1,
      line: this.table.line?.(row),
    });
    const [first, ...others] = new Set(bad.map((i) => this.tableRow(i)));
    const cell = this.cells(source)[first];
    const shown =
      typeof cell === "string" && toNumber(cell) === undefined ? `"${cell.slice(0, 40)}"` : toLabel(cell);
    const more = listOf(
      others.map((row) => describePlace(place(row))),
      4,
    );
    throw new InputError({
      file: this.table.file,
      ...place(first),
      column: this.columnOf(source),
      cause: cause(shown, bad[0]) + (more ? ` Likewise ${more}: ${others.length + 1} rows in all.` : ""),
      remedy,
    });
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

  private requirePresent(source: Source, present: (index: number) => boolean): void {
    this.require(source, present, () => "The value is missing.", "Fill it in or remove the row.");
  }

  private tableRow(index: number): number {
    return this.rows ? this.rows[index] : index;
  }

  private cells(source: Source): ArrayLike<Cell> {
    return this.table.column(this.columnOf(source));
  }

  private parsed(source: Source): ParsedColumn {
    return parseColumn(this.cells(source));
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

interface ParsedColumn {
  values: Float64Array;
  unreadable: Set<number>;
  least: number;
}

// Each group and each method of a job reads the same columns.
const parsedColumns = new WeakMap<object, ParsedColumn>();

function parseColumn(cells: ArrayLike<Cell>): ParsedColumn {
  const known = parsedColumns.get(cells);
  if (known) return known;
  const parsed = { values: new Float64Array(cells.length), unreadable: new Set<number>(), least: Infinity };
  for (let row = 0; row < cells.length; row++) {
    const value = toNumber(cells[row]);
    if (value === undefined) parsed.unreadable.add(row);
    else if (value < parsed.least && value > -Infinity) parsed.least = value;
    parsed.values[row] = value ?? NaN;
  }
  // A typed array is the caller's own, and may have changed by the next call.
  if (Array.isArray(cells)) parsedColumns.set(cells, parsed);
  return parsed;
}
