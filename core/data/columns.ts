// A table's columns as cells and as numbers, under a job's reading keys. Every group of a job shares them.
import { cached } from "../collections.ts";
import { finiteRange } from "../numeric/vectors.ts";
import { InputError, suggest } from "../results/errors.ts";
import { listOf } from "../text.ts";
import { toLabel, toNumber } from "./cells.ts";
import { UNIT_MS, holdsDates, parseDates, parseIsoDate } from "./dates.ts";
import { type NumberColumn, likelySentinel, parseNumbers } from "./numbers.ts";
import type { Reading } from "./reading.ts";
import { nameKey } from "./roles.ts";
import { type Cell, type Table, cellError } from "./table.ts";

export interface Parsed extends NumberColumn {
  /** The least finite value. */
  least: number;
  /** The values are times from `origin`, made from dates. */
  dated: boolean;
  /** Rows whose origin is missing. */
  adrift?: Set<number>;
}

export class ColumnReader {
  private readonly cellsOf = new Map<string, ArrayLike<Cell>>();
  private readonly parsedOf = new Map<string, Parsed>();
  private readonly repeatsOf = new Map<string, boolean>();

  constructor(
    readonly table: Table,
    readonly reading: Reading,
  ) {}

  /** The table's own name for a column that the job names, whatever its case, spaces and accents. */
  find(name: string): string {
    const { names, file } = this.table;
    const exact = names.filter((each) => each === name);
    const found =
      exact.length > 0 ? exact : names.filter((each) => nameKey(each) === nameKey(name));
    if (found.length === 1) return found[0];
    if (found.length === 0)
      throw new InputError({
        file,
        cause: `There is no column "${name}".`,
        remedy: suggest(name, names),
      });
    throw new InputError({
      file,
      cause: `The columns ${listOf(found.map((each) => `"${each}"`))} could each be "${name}".`,
      remedy: "Rename one.",
    });
  }

  /** With null for the job's `missingCodes`. */
  cells(name: string): ArrayLike<Cell> {
    return cached(this.cellsOf, name, () => {
      const { missingCodes = [] } = this.reading;
      const codes = Array.isArray(missingCodes)
        ? missingCodes
        : Object.entries(missingCodes).flatMap(([column, own]) =>
            this.find(column) === name ? own : [],
          );
      const cells = this.table.column(name);
      if (codes.length === 0) return cells;
      const meaning = (cell: Cell): string | number =>
        toNumber(typeof cell === "string" ? cell.replace(/,0{1,2}$/, "") : cell) ?? toLabel(cell);
      const missing = new Set(codes.map(meaning));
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
      const dated = holdsDates(cells);
      const column = dated
        ? this.timesSinceOrigin(name)
        : parseNumbers(this.table, name, cells, this.reading.decimal);
      const sentinel = dated || this.table.generated ? undefined : likelySentinel(column.values);
      if (sentinel !== undefined) {
        column.warnings.push(
          `The column "${name}" holds ${sentinel}, which is taken as a number. If it stands for a missing value or an open end, set missingCodes: [${sentinel}].`,
        );
      }
      return { ...column, dated, least: finiteRange(column.values)[0] };
    });
  }

  /** The column that `origin` names, unless it is a date. */
  get originColumn(): string | undefined {
    const { origin } = this.reading;
    return origin === undefined || parseIsoDate(origin) !== undefined
      ? undefined
      : this.find(origin);
  }

  private timesSinceOrigin(name: string): NumberColumn & Pick<Parsed, "adrift"> {
    const { table, reading, originColumn } = this;
    if (reading.origin === undefined) {
      const remedy =
        "Say where time starts with `origin` (a column, or a date such as 2020-01-31), and give a `unit`: days, weeks, months or years.";
      throw new InputError({
        file: table.file,
        column: name,
        cause: "The column holds dates.",
        remedy,
      });
    }
    const column = parseDates(table, name, this.cells(name), reading);
    const origins =
      originColumn === undefined
        ? undefined
        : parseDates(table, originColumn, this.cells(originColumn), reading);
    for (const row of origins?.unreadable ?? []) {
      const cause = `"${toLabel(this.cells(originColumn!)[row])}" is not a date.`;
      throw cellError(table, row, originColumn, cause, "The origin must be a date in every row.");
    }

    const [fixed, unit, adrift] = [
      parseIsoDate(reading.origin),
      UNIT_MS[reading.unit ?? "days"],
      new Set<number>(),
    ];
    const { values, warnings } = column;
    for (let row = 0; row < values.length; row++) {
      const origin = fixed ?? origins!.values[row];
      if (!Number.isFinite(origin)) adrift.add(row);
      values[row] = (values[row] - origin) / unit;
    }
    const early = values.filter((value) => value < 0 && value > -Infinity).length;
    if (early > 0)
      warnings.push(
        `In the column "${name}", ${early} of the dates lie before the origin, and so are negative times.`,
      );
    // Databases write "never" as the last date that they can hold.
    if (values.some((value) => value < Infinity && value * unit > 500 * UNIT_MS.years)) {
      warnings.push(
        `The column "${name}" holds a date centuries after the origin. If it stands for an open end, list it in missingCodes.`,
      );
    }
    return { ...column, adrift };
  }
}

const readers = new WeakMap<Table, ColumnReader>();

export function columnReader(table: Table, reading: Reading): ColumnReader {
  if (readers.get(table)?.reading !== reading) readers.set(table, new ColumnReader(table, reading));
  return readers.get(table)!;
}
