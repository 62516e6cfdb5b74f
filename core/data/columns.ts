// A table's columns as cells and as numbers, under a job's reading keys. Every group of a job
// shares them.
import { cached } from "../collections.ts";
import { finiteRange } from "../numeric/vectors.ts";
import { JobError, suggest, unlessRefused } from "../results/errors.ts";
import { listOf } from "../text.ts";
import { toLabel, toNumber } from "./cells.ts";
import { UNIT_MS, holdsDates, parseDates, parseIsoDate, spellCompact } from "./dates.ts";
import { writtenDays } from "./durations.ts";
import { localDays } from "./local-days.ts";
import { type NumberColumn, likelySentinel, parseNumbers } from "./numbers.ts";
import type { Reading } from "./reading.ts";
import { headerKey, nameKey } from "./roles.ts";
import type { Cell, Table } from "./table.ts";
import { type Times, datesInDisguise, timesSinceOrigin } from "./times.ts";
import { keepsCodes, strayCodes, wordsFor } from "./value-labels.ts";

export interface Parsed extends NumberColumn, Partial<Omit<Times, keyof NumberColumn>> {
  /** The least finite value. */
  least: number;
  /** The values are times in the job's `unit`, made from dates or durations. */
  dated: boolean;
}

export class ColumnReader {
  /** The columns that the job gives no part, and the role that each one's name suggests. */
  readonly free: { name: string; key: string }[];
  private readonly cellsOf = new Map<string, ArrayLike<Cell>>();
  private readonly codesOf = new Map<string, ArrayLike<Cell>>();
  private readonly parsedOf = new Map<string, Parsed>();
  private readonly timesOf = new Map<string, Parsed>();
  private readonly repeatsOf = new Map<string, boolean>();

  constructor(
    readonly table: Table,
    readonly reading: Reading,
  ) {
    const { columns = {}, origin = "" } = reading;
    const taken = [...Object.values(columns), origin].map(nameKey);
    this.free = table.names
      .filter((name) => !taken.includes(nameKey(name)))
      .map((name) => ({ name, key: headerKey(name) }));
  }

  /**
   * The table's own name for a column that the job names, whatever its case, spaces and accents.
   */
  find(name: string): string {
    const { names, file } = this.table;
    const exact = names.filter((each) => each === name);
    const found =
      exact.length > 0 ? exact : names.filter((each) => nameKey(each) === nameKey(name));
    if (found.length === 1) return found[0];
    if (found.length === 0)
      throw new JobError({
        file,
        cause: `There is no column "${name}".`,
        remedy: suggest(name, names),
      });
    throw new JobError({
      file,
      cause: `The columns ${listOf(found.map((each) => `"${each}"`))} could each be "${name}".`,
      remedy: "Rename one.",
    });
  }

  /**
   * With null for the job's `missingCodes`, and value labels in place of the numbers that have
   * them.
   */
  cells(name: string): ArrayLike<Cell> {
    return cached(
      this.cellsOf,
      name,
      () => (keepsCodes(name, this.reading) ? undefined : this.words(name)) ?? this.codes(name),
    );
  }

  /** The column's value labels, if each of its numbers has one. */
  words(name: string): Cell[] | undefined {
    const labels = this.table.about?.(name)?.valueLabels;
    return labels && wordsFor(this.codes(name), labels);
  }

  /** As `cells`, with numbers in place of value labels. */
  codes(name: string): ArrayLike<Cell> {
    return cached(this.codesOf, name, () => {
      const { missingCodes = [] } = this.reading;
      const codes = Array.isArray(missingCodes)
        ? this.table.about?.(name)?.derived
          ? []
          : missingCodes
        : Object.entries(missingCodes).flatMap(([column, own]) =>
            unlessRefused(() => this.find(column)) === name ? own : [],
          );
      const cells = this.table.column(name);
      if (codes.length === 0) return cells;
      const meaning = (cell: Cell): string | number =>
        toNumber(typeof cell === "string" ? cell.replace(/,0{1,2}$/, "") : cell) ?? toLabel(cell);
      const missing = new Set(codes.map(meaning));
      for (const [code, label] of this.table.about?.(name)?.valueLabels ?? [])
        if (missing.has(label)) missing.add(code);
      return Array.from(cells, (cell) => (missing.has(meaning(cell)) ? null : cell));
    });
  }

  /** Whether any value stands in two rows. */
  repeats(name: string): boolean {
    return cached(
      this.repeatsOf,
      name,
      () => new Set(Array.from(this.cells(name), toLabel)).size < this.table.rowCount,
    );
  }

  parsed(name: string): Parsed {
    return cached(this.parsedOf, name, () => {
      const cells = this.cells(name);
      if (holdsDates(cells)) return this.times(name);
      const column = parseNumbers(this.table, name, cells, this.reading.decimal);
      const { duration, valueLabels } = this.table.about?.(name) ?? {};
      if (duration) return this.inUnit(column.values);
      if (valueLabels) column.warnings.push(...strayCodes(name, column.values, valueLabels));
      const sentinel = this.table.generated ? undefined : likelySentinel(column.values);
      if (sentinel !== undefined) {
        column.warnings.push(
          `The column "${name}" holds ${sentinel}, which is taken as a number. If it stands for a missing value or an open end, set missingCodes: [${sentinel}].`,
        );
      }
      return { ...column, dated: false, least: finiteRange(column.values)[0] };
    });
  }

  /**
   * As `parsed`, for a column that is known to hold times: there, months and numbers may be dates
   * too.
   */
  times(name: string): Parsed {
    if (this.table.generated || this.table.about?.(name)?.duration) return this.parsed(name);
    return cached(this.timesOf, name, () => {
      const days = writtenDays(this.cells(name));
      if (days) return this.inUnit(days);
      const times = timesSinceOrigin(this, name);
      if (times) return { ...times, dated: true, least: finiteRange(times.values)[0] };
      const column = this.parsed(name);
      return { ...column, warnings: [...column.warnings, ...datesInDisguise(name, column.values)] };
    });
  }

  /** Milliseconds since 1970; undefined unless the column holds dates. */
  dates(name: string): NumberColumn | undefined {
    const spell = (cell: Cell): Cell => spellCompact(cell, this.reading.dateOrder);
    if (!holdsDates(this.cells(name), spell)) return undefined;
    const cells = localDays(this.cells(name), this.table.about?.(name)?.zone) ?? this.cells(name);
    return parseDates(this.table, name, Array.from(cells, spell), this.reading);
  }

  private inUnit(days: Float64Array): Parsed {
    const values = days.map(
      (value) => (value * UNIT_MS.days) / UNIT_MS[this.reading.unit ?? "days"],
    );
    return {
      values,
      unreadable: new Set(),
      warnings: [],
      dated: true,
      least: finiteRange(values)[0],
    };
  }

  /** The column that `origin` names, unless it is a date. */
  get originColumn(): string | undefined {
    const { origin } = this.reading;
    return origin === undefined || parseIsoDate(origin) !== undefined
      ? undefined
      : this.find(origin);
  }
}

const READER = Symbol("reader");

/**
 * The table itself holds its reader. In a WeakMap, each data set of a study would outlive the
 * collector's quick passes.
 */
export function columnReader(
  table: Table & { [READER]?: ColumnReader },
  reading: Reading,
): ColumnReader {
  // Not enumerable, so that a copy of the table does not take it along.
  if (table[READER]?.reading !== reading)
    Object.defineProperty(table, READER, {
      value: new ColumnReader(table, reading),
      writable: true,
    });
  return table[READER]!;
}
