import { pick } from "../numeric/vectors.ts";
import { InputError, JobError, unlessRefused } from "../results/errors.ts";
import { listOf } from "../text.ts";
import { isMissing, toFlag, toLabel, toNumber } from "./cells.ts";
import { type ColumnReader, type Parsed, columnReader } from "./columns.ts";
import { type Factor, toFactor } from "./factor.ts";
import { type Pinned, Selection } from "./prepare/selection.ts";
import { emptyRecord } from "./read-record.ts";
import type { Reading } from "./reading.ts";
import { EVENT, type Role, STATUS, keysOf } from "./roles.ts";
import { type Cell, type Table, placeOf } from "./table.ts";

export type { Factor };

/** A role, or the name of a column. */
export type Source = Role | string;

/**
 * A table as a method sees it: columns by role, checked, with errors that point into the user's
 * file.
 */
export class Input {
  readonly record = emptyRecord();
  private columns: ColumnReader;
  private readonly selection: Selection;
  private readonly free: ColumnReader["free"];

  /** `rows` are indices into the table; all of them if it is left out. */
  constructor(
    readonly table: Table,
    readonly reading: Reading,
    rows?: Int32Array,
  ) {
    this.columns = columnReader(table, reading);
    this.free = this.columns.free;
    this.selection = new Selection(table, rows);
    if (this.length === 0)
      this.fail("The data have no rows.", "Check that the export is complete.");
  }

  get length(): number {
    return this.selection.length;
  }

  get columnNames(): readonly string[] {
    return this.table.names;
  }

  /**
   * Keeps, repeats or reorders rows, so that columns read from now on line up with an outcome that
   * did so.
   */
  select(indices: ArrayLike<number>): void {
    this.selection.select(indices);
  }

  /**
   * Makes one row of each subject's rows. A column read from now on must not vary within a subject,
   * but may have gaps.
   */
  merge(subjects: number[][], pinned?: Pinned): void {
    this.selection.merge(subjects, pinned);
    this.record.merged = true;
  }

  /**
   * For a method that uses only differences of times. If `role` holds dates, they then need no
   * `origin`.
   */
  needNoOrigin(role: Role): void {
    if (this.reading.origin === undefined && this.columns.dates(this.columnOf(role)))
      this.columns = columnReader(this.table, { ...this.reading, origin: "1800-01-01" });
  }

  /** A key that only some methods act on. Those that never ask for it refuse it. */
  key<Key extends keyof Reading>(key: Key): Reading[Key] {
    this.record.keys.add(key);
    return this.reading[key];
  }

  /**
   * Once a visit log is merged into subjects: the same with a row for each visit, in which the
   * `changing` columns may differ within a subject; and each subject's rows in that.
   */
  visits(changing: Source[]): { log: Input; subjects: number[][] } {
    const { selection, subjects } = this.selection.byVisit(
      changing.map((source) => this.columnOf(source)),
    );
    return {
      log: Object.assign(Object.create(Input.prototype) as Input, this, { selection }),
      subjects,
    };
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
    const keys = keysOf(role);
    return this.free.filter(({ key }) => keys.includes(key)).map(({ name }) => name);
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

  /**
   * What the file calls a column that may have been renamed; undefined for one that the job
   * computed.
   */
  nameInFile(column: string): string | undefined {
    return this.table.about?.(column)?.derived ? undefined : placeOf(this.table, 0, column).column;
  }

  /**
   * Finite numbers. With `open`, that infinity is allowed too, and a missing value stands for it.
   * With `day`, a date may be only a month, and stands for that day of it.
   */
  numbers(source: Source, open?: number, day?: "first" | "last"): Float64Array {
    const { values: first, last, unreadable, warnings, dated, adrift } = this.parsed(source);
    const values = (day === "last" && last) || first;
    const rows = this.rowsOf(source);
    const numbers = rows ? pick(values, rows) : values.slice();
    const rowOf = (i: number): number => rows?.[i] ?? i;
    for (const warning of warnings) {
      this.warn(warning);
      this.record.general.add(warning);
    }
    if (last && !day)
      this.require(
        source,
        (i) => !(first[rowOf(i)] < last[rowOf(i)]),
        (cell) => `${cell} is only a month, but a day is needed here.`,
        "Give the whole date.",
      );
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
      if (Number.isFinite(numbers[i])) continue;
      if (open !== undefined && Number.isNaN(numbers[i])) numbers[i] = open;
      infinite ||= numbers[i] !== open;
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

  /** Unchecked numbers; NaN where there is none. */
  values(source: Source): Float64Array {
    const [{ values }, rows] = [this.parsed(source), this.rowsOf(source)];
    return rows ? pick(values, rows) : values.slice();
  }

  /** Finite numbers of 0 or more. `noun` names one of them in the error. */
  nonNegative(source: Source, noun: string, remedy: string): Float64Array {
    const numbers = this.numbers(source);
    this.require(
      source,
      (i) => numbers[i] >= 0,
      (cell) => `The ${noun} ${cell} is negative.`,
      remedy,
    );
    return numbers;
  }

  /** What holds of the whole column, whichever rows are selected. */
  parsed(source: Source): Readonly<Parsed> {
    const column = this.columnOf(source);
    return typeof source !== "string" && source.isTime
      ? this.columns.times(column)
      : this.columns.parsed(column);
  }

  /** Which rows hold a date with no time of day. */
  isBareDate(source: Source): boolean[] {
    const [{ isBare }, rows] = [this.parsed(source), this.rowsOf(source)];
    return Array.from({ length: this.length }, (_, i) => isBare?.(rows?.[i] ?? i) ?? false);
  }

  /** Whether every cell of the whole column is a number or missing. */
  isNumeric(source: Source): boolean {
    // Reading a column of words as numbers, only to find that none is, would be slow.
    const first = this.columns.cells(this.columnOf(source))[0];
    if (typeof first === "string" && !/\p{N}/u.test(first) && toNumber(first) === undefined)
      return false;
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
    const selected = new Array<Cell>(this.length);
    for (let i = 0; i < selected.length; i++) selected[i] = cells[rows?.[i] ?? i];
    return selected;
  }

  /** A glance at a column that may be of no concern; null if it cannot be read. */
  firstCell(column: string): Cell {
    return unlessRefused(() => this.table.column(column)[0]) ?? null;
  }

  /** Yes or no, as 1 or 0. With `gaps`, NaN where the value is missing. */
  flags(source: Source, { gaps = false } = {}): Float64Array {
    const [cells, rows] = [this.columns.cells(this.columnOf(source)), this.rowsOf(source)];
    const flags = new Float64Array(this.length);
    for (let i = 0; i < flags.length; i++) flags[i] = toFlag(cells[rows?.[i] ?? i]) ?? NaN;
    if (!flags.some(Number.isNaN)) return flags;
    const codes = source === STATUS || source === EVENT;
    const remedy = `${codes ? "List the values that mean the event in `eventCodes`, or write" : "Write"} 1 for an event and 0 for none; true and false, yes and no, positive and negative will do too.`;
    const missing = this.cells(source).map(isMissing);
    this.require(
      source,
      (i) => missing[i] || !Number.isNaN(flags[i]),
      (cell) => `${cell} is neither yes nor no.`,
      remedy,
    );
    if (!gaps) this.requirePresent(source, (i) => !missing[i]);
    return flags;
  }

  /** Each cell as text; null where it is missing. */
  labels(source: Source): (string | null)[] {
    return this.cells(source).map((cell) => (isMissing(cell) ? null : toLabel(cell)));
  }

  /** Levels sort as numbers if all are numbers, else as text. */
  factor(source: Source): Factor {
    this.record.factors.add(this.columnOf(source));
    const cells = this.cells(source);
    const { missing, warnings, ...factor } = toFactor(
      cells,
      this.columnOf(source),
      this.table.delimiter !== "," && this.reading.decimal !== ".",
      this.table.about?.(this.columnOf(source))?.levels,
    );
    if (missing) this.requirePresent(source, (i) => !isMissing(cells[i]));
    for (const warning of warnings) this.warn(warning);
    return factor;
  }

  /**
   * Fails unless every row is fine, naming the first few that are not. `cause` gets the cell as the
   * user wrote it.
   */
  require(
    source: Source,
    fine: (index: number) => boolean,
    cause: (cell: string, index: number) => string,
    remedy: string,
  ): void {
    const bad = this.selection.failing(fine);
    if (bad.length === 0) return;
    const rows = this.rowsOf(source);
    const tableRows = bad.map((i) => rows?.[i] ?? i);
    const cell = this.columns.cells(this.columnOf(source))[tableRows[0]];
    const shown =
      typeof cell === "string" && toNumber(cell) === undefined
        ? `"${cell.slice(0, 40)}"`
        : toLabel(cell);
    throw new InputError(
      this.selection.problem(this.columnOf(source), tableRows, cause(shown, bad[0]), remedy),
    );
  }

  fail(cause: string, remedy?: string): never {
    throw new InputError({ file: this.table.file, cause, remedy });
  }

  /** As `fail`, for a fault in the job, which no other rows would mend. */
  refuse(cause: string, remedy?: string): never {
    throw new JobError({ file: this.table.file, cause, remedy });
  }

  warn(warning: string): void {
    this.record.warnings.add(warning);
  }

  /**
   * Warns, before all other warnings, unless the method turns out to have read what settles the
   * matter.
   */
  doubt(warning: string, isSettled: () => boolean = () => false): void {
    if (!this.table.generated) this.record.doubts.set(warning, isSettled);
  }

  /** Adds to the report's account of what was read. */
  count(what: string, howMany: number): void {
    if (howMany > 0) this.record.counts[what] = (this.record.counts[what] ?? 0) + howMany;
  }

  /** As `count`, in place of an earlier one. */
  recount(what: string, howMany: number): void {
    if (howMany > 0) this.record.counts[what] = howMany;
    else delete this.record.counts[what];
  }

  /**
   * Fails in the way that `missing: drop` can recover from. `caution` says why that may be unwise.
   */
  requirePresent(source: Source, present: (index: number) => boolean, caution?: string): void {
    const missing = this.selection.failing(present);
    if (missing.length > 0)
      throw this.selection.missingValues(this.columnOf(source), missing, caution);
  }

  private rowsOf(source: Source): Int32Array | undefined {
    this.record.columns.add(this.columnOf(source));
    return this.selection.rowsOf(this.columnOf(source), (column) => this.columns.cells(column));
  }

  private resolve(role: Role): string {
    if (this.isMapped(role)) return this.reading.columns![role.name];
    const found = this.candidates(role);
    if (found.length === 1) return found[0];
    const remedy = `Name it with columns: { ${role.name}: … } in the job, or --column ${role.name}=….`;
    if (found.length > 1)
      this.refuse(`The columns ${listOf(found)} could each be "${role.name}".`, remedy);
    return this.refuse(
      `No column plays the role "${role.name}"; the columns are ${listOf(this.table.names, 20)}.`,
      remedy,
    );
  }
}
