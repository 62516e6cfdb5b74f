// Lengths of time, which a file may store as such or write out.
import { isMissing, toNumber } from "./cells.ts";
import type { Cell } from "./table.ts";

export const DAY_MS = 86_400_000;

/** As pandas and DuckDB write them, "3 days 12:00:00"; and as ISO does, "P3DT12H0M0S". */
const WRITTEN = [
  /^(-?\d+) days?,?(?: \+?(\d\d?):(\d\d):(\d\d(?:\.\d+)?))?$/,
  /^P(\d+)D(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$/,
];

/** The days in each cell, NaN if it is missing; undefined unless the cells write out durations. */
export function writtenDays(cells: ArrayLike<Cell>): Float64Array | undefined {
  const values: number[] = [];
  // Clock times alone may be times of day.
  let hasDays = false;
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    const open = isMissing(cell) ? NaN : toNumber(cell);
    if (Number.isFinite(open)) return undefined;
    const days = open ?? daysIn(String(cell).trim());
    if (days === undefined) return undefined;
    hasDays ||= open === undefined && /d/i.test(String(cell));
    values.push(days);
  }
  return hasDays ? Float64Array.from(values) : undefined;
}

function daysIn(text: string): number | undefined {
  // DuckDB leaves out a count of no days.
  const whole = /^\d\d:\d\d:\d\d/.test(text) ? `0 days ${text}` : text;
  const parts = WRITTEN.map((form) => form.exec(whole)).find(Boolean);
  if (!parts) return undefined;
  const [days, hours, minutes, seconds] = parts.slice(1).map((part) => Number(part ?? 0));
  return days + (3600 * hours + 60 * minutes + seconds) / 86_400;
}
