// Dates and timestamps, read without the machine's time zone: one that names no zone is taken as
// UTC.
import { cached } from "../collections.ts";
import { unlessRefused } from "../results/errors.ts";
import { isMissing, toNumber } from "./cells.ts";
import { DAY_MS } from "./durations.ts";
import type { NumberColumn } from "./numbers.ts";
import type { Reading } from "./reading.ts";
import { type Cell, type Table, cellError } from "./table.ts";

type Order = NonNullable<Reading["dateOrder"]>;

export const UNIT_MS = {
  days: DAY_MS,
  weeks: 7 * DAY_MS,
  months: 30.4375 * DAY_MS,
  years: 365.25 * DAY_MS,
};

const MONTHS =
  "january february march april may june july august september october november december".split(
    " ",
  );
const CLOCK =
  /[T :,]{1,2}(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d{1,9})?))? ?([ap]m)? ?(?:Z|UTC|GMT|([+-])(\d\d):?(\d\d)?)?$/i;
const DIGITS = /^(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d{1,2})$/;
const DAY_FIRST = /^(\d{1,2})(?:st|nd|rd|th)?[-/. ]{0,2}([a-z]{3,9})[-/., ]{0,2}(\d{4}|\d\d)$/i;
const MONTH_FIRST = /^([a-z]{3,9})[-/. ]{1,2}(\d{1,2})(?:st|nd|rd|th)?[-/, ]{1,2}(\d{4}|\d\d)$/i;

const YEAR_MONTH = /^(\d{4})[-/](0[1-9]|1[0-2])(?:-(?:-|un|uk|unk|xx))?$/i;
const MONTH_YEAR =
  /^(?:(?:un|uk|unk)[-/ ]?)?(?:(0?[1-9]|1[0-2])[-/]|([a-z]{3,9})[-/. ]{0,2})(\d{4})$/i;

/**
 * The three numbers of a date as written, their order if the writing shows it, and the time of day.
 */
interface Written {
  numbers: number[];
  order?: Order;
  clockMs: number;
}

function splitDate(cell: Cell): Written | undefined {
  if (typeof cell !== "string" || cell.length > 60) return undefined;
  const text = cell.trim().replace(/[\u00a0\u202f]/g, " ");
  const clock = CLOCK.exec(text);
  const clockMs = clock ? readClock(clock) : 0;
  const date = text.slice(0, clock?.index);
  const digits = DIGITS.exec(date);
  if (digits) {
    // No custom puts the month first between dots.
    const order =
      digits[1].length === 4
        ? "ymd"
        : digits[2] === "." && digits[4].length === 4
          ? "dmy"
          : undefined;
    return { numbers: [digits[1], digits[3], digits[4]].map(Number), order, clockMs };
  }
  const [dayFirst, monthFirst] = [DAY_FIRST.exec(date), MONTH_FIRST.exec(date)];
  const [day, name, year] =
    dayFirst?.slice(1) ?? (monthFirst ? [monthFirst[2], monthFirst[1], monthFirst[3]] : []);
  const month = name === undefined ? 0 : monthCalled(name);
  return month > 0
    ? { numbers: [Number(day), month, Number(year)], order: "dmy", clockMs }
    : undefined;
}

/** From 1; 0 if there is none. */
function monthCalled(name: string): number {
  return 1 + MONTHS.findIndex((each) => each.startsWith(name.toLowerCase()));
}

/** The first and last day of a month that is written without a day, as 2020-11 or Nov 2020. */
export function daysOfMonth(cell: Cell): [first: Date, last: Date] | undefined {
  if (typeof cell !== "string") return undefined;
  const [iso, other] = [YEAR_MONTH.exec(cell.trim()), MONTH_YEAR.exec(cell.trim())];
  if (!iso && !other) return undefined;
  const [year, month] = (iso ? iso.slice(1) : [other![3], other![1] ?? monthCalled(other![2])]).map(
    Number,
  );
  if (month === 0) return undefined;
  return [new Date(Date.UTC(year, month - 1, 1)), new Date(Date.UTC(year, month, 0))];
}

/**
 * A number such as 20201120 as the date that it spells, and 202011 as the month; else the cell
 * itself.
 */
export function spellCompact(cell: Cell, order: Order = "ymd"): Cell {
  const number = toNumber(cell) ?? NaN;
  if (!Number.isInteger(number) || number < 100_000) return cell;
  const text = String(number);
  if (/^(19|20)\d\d(0[1-9]|1[0-2])$/.test(text)) return `${text.slice(0, 4)}-${text.slice(4)}`;
  const forms = { ymd: /^((?:19|20)\d\d)(\d\d)(\d\d)$/, other: /^(\d\d?)(\d\d)((?:19|20)\d\d)$/ };
  const instant = (["ymd", order] as const)
    .map((own) => {
      const numbers = forms[own === "ymd" ? own : "other"].exec(text)?.slice(1).map(Number);
      return numbers ? toInstant({ numbers, clockMs: 0 }, own) : NaN;
    })
    .find(Number.isFinite);
  return instant === undefined ? cell : new Date(instant);
}

/** The serial number of 1970-01-01 in a spreadsheet, which counts days from 1899-12-30. */
export const SERIAL_1970 = 25_569;

/**
 * A number that could be a spreadsheet's date between 1927 and 2119, as that date; else the cell
 * itself.
 */
export function spellSerial(cell: Cell): Cell {
  const days = toNumber(cell) ?? NaN;
  return days >= 10_000 && days <= 80_000
    ? new Date(Math.round((days - SERIAL_1970) * DAY_MS))
    : cell;
}

function readClock([
  ,
  hours,
  minutes,
  seconds = "0",
  half,
  sign,
  zoneHours = "0",
  zoneMinutes = "0",
]: RegExpExecArray): number {
  if (Number(hours) > (half ? 12 : 24) || Number(minutes) > 59 || Number(seconds) >= 61) return NaN;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === "pm" ? 12 : 0) : Number(hours);
  const zone = (sign === "-" ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  return 1000 * (60 * (60 * hour + Number(minutes) - zone) + Number(seconds));
}

/** NaN if there is no such day. */
function toInstant({ numbers, clockMs }: Written, order: Order, firstYear = 0): number {
  const [year, month, day] = [..."ymd"].map((part) => numbers[order.indexOf(part)]);
  const fullYear = year < 100 ? firstYear + ((year + 100 - (firstYear % 100)) % 100) : year;
  const date = new Date(Date.UTC(fullYear, month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day
    ? date.getTime() + clockMs
    : NaN;
}

/** An ISO date, as milliseconds. */
export function parseIsoDate(text: string): number | undefined {
  const written = splitDate(text);
  const instant = written?.order === "ymd" ? toInstant(written, "ymd") : NaN;
  return Number.isNaN(instant) ? undefined : instant;
}

/**
 * Whether dates outnumber the other values at the head of a column, once each cell is spelt out.
 */
export function holdsDates(cells: ArrayLike<Cell>, spell?: (cell: Cell) => Cell): boolean {
  if (cells instanceof Float64Array && !spell) return false;
  const votes = new Map<Cell, number>();
  let balance = 0;
  for (let row = 0, seen = 0; row < cells.length && seen < 50; row++) {
    const vote = cached(votes, cells[row], () => {
      const cell = spell ? spell(cells[row]) : cells[row];
      if (isMissing(cell) || Math.abs(toNumber(cell) ?? 0) === Infinity) return 0;
      return cell instanceof Date || splitDate(cell) ? 1 : -1;
    });
    balance += vote;
    seen += Math.abs(vote);
  }
  return balance > 0;
}

/** The order that the cells demand, where a number above 12 can only be a day. */
function demandedOrders(cells: ArrayLike<Cell>): Order[] {
  const orders = new Set<Order>();
  for (let row = 0; row < cells.length; row++) {
    const written = splitDate(cells[row]);
    if (!written || written.order) continue;
    const [dmy, mdy] = (["dmy", "mdy"] as const).map(
      (order) => !Number.isNaN(toInstant(written, order, 2000)),
    );
    if (dmy !== mdy) orders.add(dmy ? "dmy" : "mdy");
  }
  return [...orders];
}

/** Milliseconds since 1970. Infinities stay, as open ends. */
export function parseDates(
  table: Table,
  name: string,
  cells: ArrayLike<Cell>,
  { dateOrder, firstYear }: Reading,
): NumberColumn {
  const refuse = (row: number, cause: string, remedy: string): never => {
    throw cellError(table, row, name, cause, remedy);
  };
  const settleOrder = (row: number, { numbers }: Written): Order => {
    // With two-digit years, 20/01/13 could also start with the year.
    const dated = table.names.filter(
      (other) =>
        other === name ||
        (table.line !== undefined && unlessRefused(() => holdsDates(table.column(other)))),
    );
    const orders = new Set(dated.flatMap((other) => demandedOrders(table.column(other))));
    if (orders.size === 1 && numbers[2] >= 100) return [...orders][0];
    const why =
      orders.size > 1
        ? "The file has dates with the day first and dates with the month first"
        : `Nothing in the file settles the order of day and month in "${cells[row]}"`;
    return refuse(
      row,
      `${why}.`,
      `Set dateOrder: dmy or dateOrder: mdy${numbers[2] < 100 ? " (or ymd), and firstYear" : ""}.`,
    );
  };

  const column: NumberColumn = {
    values: new Float64Array(cells.length),
    unreadable: new Set(),
    warnings: [],
  };
  let order = dateOrder;
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    const written = splitDate(cell);
    let value = cell instanceof Date ? cell.getTime() : NaN;
    if (written) {
      const own = written.order ?? (order ??= settleOrder(row, written));
      if (written.numbers[own.indexOf("y")] < 100 && firstYear === undefined) {
        refuse(
          row,
          `"${cell}" does not say which century it is in.`,
          "Set firstYear: with 1950, two-digit years run from 1950 to 2049.",
        );
      }
      value = toInstant(written, own, firstYear);
    } else if (Math.abs(toNumber(cell) ?? 0) === Infinity) value = toNumber(cell)!;
    if (Number.isNaN(value) && !isMissing(cell)) column.unreadable.add(row);
    column.values[row] = value;
  }
  return column;
}
