// Columns of dates as times from the job's `origin`, however the dates are written.
import { finiteRange } from "../numeric/vectors.ts";
import { JobError } from "../results/errors.ts";
import { toLabel, toNumber } from "./cells.ts";
import {
  SERIAL_1970,
  UNIT_MS,
  daysOfMonth,
  holdsDates,
  parseDates,
  parseIsoDate,
  spellCompact,
  spellSerial,
} from "./dates.ts";
import { localDays } from "./local-days.ts";
import type { NumberColumn } from "./numbers.ts";
import type { Reading } from "./reading.ts";
import { type Cell, type Table, cellError } from "./table.ts";

export interface Times extends NumberColumn {
  /**
   * If some dates are only months: the times by their last days, as `values` has those by their
   * first.
   */
  last?: Float64Array;
  /** Rows whose origin is missing. */
  adrift: Set<number>;
  /** Rows whose date has no time of day. */
  isBare(row: number): boolean;
  /** Some dates have the time 23:59, which takes in their whole day. */
  padded: boolean;
}

/** A table's cells, under a job's reading keys. */
interface Reader {
  table: Table;
  reading: Reading;
  originColumn: string | undefined;
  cells(name: string): ArrayLike<Cell>;
}

const GIVE_ORIGIN =
  "Say where time starts with `origin` (a column, or a date such as 2020-01-31), and give a `unit`: days, weeks, months or years.";

/**
 * Undefined unless the column holds dates. Numbers may be dates only if the job has an `origin`.
 */
export function timesSinceOrigin(reader: Reader, name: string): Times | undefined {
  const { table, reading } = reader;
  const spell = (cell: Cell): Cell =>
    reading.origin === undefined ? cell : spellSerial(spellCompact(cell, reading.dateOrder));
  if (!holdsDates(reader.cells(name), (cell) => daysOfMonth(spell(cell))?.[0] ?? spell(cell)))
    return undefined;
  if (reading.origin === undefined)
    throw new JobError({
      file: table.file,
      column: name,
      cause: "The column holds dates.",
      remedy: GIVE_ORIGIN,
    });

  const [cells, originCells] = datesAndOrigins(reader, name);
  const spelt = Array.from(cells, spell);
  const months = spelt.map(daysOfMonth);
  const daysBy = (end: 0 | 1): NumberColumn =>
    parseDates(
      table,
      name,
      spelt.map((cell, row) => months[row]?.[end] ?? cell),
      reading,
    );
  const { values: instants, unreadable, warnings } = daysBy(0);
  const origins = originsOf(reader, originCells, spell);
  const unit = UNIT_MS[reading.unit ?? "days"];
  const since = (dates: Float64Array): Float64Array =>
    dates.map((date, row) => (date - origins[row]) / unit);
  const last = months.some(Boolean) ? since(daysBy(1).values) : undefined;
  // The month in which time starts has no days before that.
  const values = since(instants).map((time, row) =>
    last && last[row] >= 0 ? Math.max(time, 0) : time,
  );

  const early = values.filter((value) => value < 0 && value > -Infinity).length;
  requireKnownEpoch(reader, name, 2 * early > values.filter(Number.isFinite).length);
  if (early > 0)
    warnings.push(
      `In the column "${name}", ${early} of the dates lie before the origin, and so are negative times.`,
    );
  // Databases write "never" as the last date that they can hold.
  if (values.some((value) => value < Infinity && value * unit > 500 * UNIT_MS.years))
    warnings.push(
      `The column "${name}" holds a date centuries after the origin. If it stands for an open end, list it in missingCodes.`,
    );
  const clock = (instant: number): number =>
    instant - Math.floor(instant / UNIT_MS.days) * UNIT_MS.days;
  return {
    values,
    last,
    unreadable,
    warnings,
    adrift: new Set(spelt.flatMap((_, row) => (Number.isFinite(origins[row]) ? [] : row))),
    isBare: (row) => clock(instants[row]) === 0,
    padded: instants.some((instant) => clock(instant) >= UNIT_MS.days - 60_000),
  };
}

/** The cells of a column, and of its origin: as plain dates, if both hold only local midnights. */
function datesAndOrigins(reader: Reader, name: string): ArrayLike<Cell>[] {
  const { table, reading, originColumn } = reader;
  const cells = [name, originColumn].map((column) =>
    column === undefined ? [reading.origin!] : reader.cells(column),
  );
  const days = [name, originColumn].map((column, i) =>
    localDays(cells[i], column && table.about?.(column)?.zone),
  );
  return days.every((each) => each !== undefined) ? days : cells;
}

/** Each row's origin, in milliseconds since 1970. */
function originsOf(
  reader: Reader,
  cells: ArrayLike<Cell>,
  spell: (cell: Cell) => Cell,
): Float64Array {
  const { table, reading, originColumn } = reader;
  if (originColumn === undefined)
    return new Float64Array(table.rowCount).fill(parseIsoDate(cells[0] as string)!);
  const { values, unreadable } = parseDates(table, originColumn, Array.from(cells, spell), reading);
  for (const row of unreadable) {
    const cause = `"${toLabel(cells[row])}" is not a date.`;
    throw cellError(
      table,
      row,
      originColumn,
      cause,
      "The origin must be a whole date in every row.",
    );
  }
  return values;
}

/**
 * SAS, Stata and R count days from other dates than spreadsheets do. That cancels if the origin is
 * such a number too.
 */
function requireKnownEpoch(reader: Reader, name: string, mostlyEarly: boolean): void {
  const serials = (column?: string): number[] =>
    Array.from(column === undefined ? [] : reader.cells(column))
      .filter((cell) => !Object.is(spellSerial(cell), cell))
      .map((cell) => toNumber(cell)!);
  const [own, ofOrigin] = [serials(name), serials(reader.originColumn)];
  if (own.length > 0 === ofOrigin.length > 0) return;
  if (!mostlyEarly && [...own, ...ofOrigin].every((days) => days >= SERIAL_1970)) return;
  const column = own.length > 0 ? name : reader.originColumn!;
  throw new JobError({
    file: reader.table.file,
    column,
    cause: "The column holds numbers, and nothing settles which date they count days from.",
    remedy: `Say so with derive: { ${column}: '"1960-01-01" + ${column}' }, as for SAS and Stata; R counts from 1970-01-01, and spreadsheets from 1899-12-30.`,
  });
}

/** A warning about times that are read as numbers, but look like dates. */
export function datesInDisguise(name: string, values: Float64Array): string[] {
  const [least, largest] = finiteRange(values);
  const all = (holds: (value: number) => boolean): boolean =>
    least <= largest && values.every((value) => !Number.isFinite(value) || holds(value));
  // From 1982 to 2036.
  const isSerial = least >= 30_000 && largest <= 50_000 && all(Number.isInteger);
  const isCompact = least > 100_000 && all((value) => spellCompact(value) !== value);
  if (!isSerial && !isCompact) return [];
  return [
    `The column "${name}" is read as plain numbers, but ${least} looks like ${isSerial ? "a spreadsheet's date" : "a date"}. If it is one: ${GIVE_ORIGIN.replace("Say", "say")}`,
  ];
}
