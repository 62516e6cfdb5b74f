// Dates that were stored as midnights in some time zone. As instants, they would be an hour short
// of whole days apart across a change to daylight saving.
import { cached } from "../collections.ts";
import { isMissing, toNumber } from "./cells.ts";
import { DAY_MS } from "./durations.ts";
import type { Cell } from "./table.ts";

const MIDNIGHT = /^(\d{4}-\d\d-\d\d)(?:[T ]00:00(?::00(?:\.0+)?)? ?(?:Z|[+-]\d\d(?::?\d\d)?)?)?$/;

/** The cells as plain dates; undefined unless each starts a day, in `zone` or by its own offset. */
export function localDays(cells: ArrayLike<Cell>, zone = "UTC"): Cell[] | undefined {
  const known = new Map<number, Cell | undefined>();
  let dateAt: ((instant: number) => string | undefined) | undefined;
  const dayOf = (cell: Cell): Cell | undefined => {
    if (isMissing(cell) || Math.abs(toNumber(cell) ?? 0) === Infinity) return cell;
    if (!(cell instanceof Date)) return MIDNIGHT.exec(String(cell).trim())?.[1];
    if (zone === "UTC") return cell.getTime() % DAY_MS === 0 ? cell : undefined;
    return cached(known, cell.getTime(), () => {
      // Where the clocks change at midnight, a day may start at one o'clock.
      const [before, date] = [cell.getTime() - 1, cell.getTime()].map(
        (dateAt ??= calendarOf(zone)),
      );
      return date === before ? undefined : date;
    });
  };
  const days: Cell[] = [];
  for (let row = 0; row < cells.length; row++) {
    const day = dayOf(cells[row]);
    if (day === undefined) return undefined;
    days.push(day);
  }
  return days;
}

/**
 * The date at an instant, in a zone that is a name or an offset; none in a zone that is unknown.
 */
function calendarOf(zone: string): (instant: number) => string | undefined {
  const [, sign, hours = 0, minutes = 0] = /^([+-])(\d\d):?(\d\d)$/.exec(zone) ?? [];
  const offset = (sign === "-" ? -60_000 : 60_000) * (60 * Number(hours) + Number(minutes));
  try {
    // Sweden writes its dates as ISO does.
    const format = new Intl.DateTimeFormat("sv", { timeZone: sign ? "UTC" : zone });
    return (instant) => format.format(instant + offset);
  } catch {
    return () => undefined;
  }
}
