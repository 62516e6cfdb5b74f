// Death beside an event that only a visit can find, as in progression-free survival.
import { formatValue, plural } from "../../text.ts";
import type { Input } from "../input.ts";
import { DEATH, type Role } from "../roles.ts";
import type { Intervals } from "./ends.ts";

/**
 * Under `deaths: event`, one who died with no positive visit had the event between the last
 * negative one and death.
 */
export function withDeaths(input: Input, intervals: Intervals): Intervals {
  const rule = input.key("deaths");
  if (rule === undefined) return intervals;
  const { left, right, weight } = intervals;
  const death = readVitalTimes(input, DEATH);
  const alive = (i: number): number => Math.max(left[i], intervals.origin);
  input.require(
    DEATH,
    (i) => death[i] >= alive(i),
    (cell, i) => `The subject died at ${cell}, but was alive at time ${formatValue(alive(i))}.`,
    "Correct the death or the visit.",
  );
  const late = right.filter((end, i) => end < Infinity && end > death[i]).length;
  if (late > 0)
    input.warn(
      `For ${plural(late, "subject")} the event was found after death, and is taken to have come by then.`,
    );
  const closes = (i: number): boolean => right[i] === Infinity && death[i] < Infinity;
  input.count(
    `deaths ${rule === "event" ? "counted as events" : "censored at the last visit"}`,
    weight.reduce((total, each, i) => total + (closes(i) ? each : 0), 0),
  );
  const closed = right.map((end, i) =>
    closes(i) && rule === "censor" ? end : Math.min(end, death[i]),
  );
  return { ...intervals, right: closed };
}

/**
 * The times of `death` or of `alive`, and Infinity where there is none. Read the other times first.
 */
export function readVitalTimes(input: Input, role: Role): Float64Array {
  const othersDated = Boolean(input.record.dated);
  const times = input.numbers(role, Infinity, role === DEATH ? "last" : "first");
  const { dated, least, values } = input.parsed(role);
  if (least < Infinity && dated !== othersDated)
    input.refuse(
      `Of the column "${input.columnOf(role)}" and the other times, one holds dates and the other numbers.`,
      "Write both alike.",
    );
  if (values.includes(0) && values.includes(1) && values.every((value) => !value || value === 1))
    input.refuse(
      `The column "${input.columnOf(role)}" holds only 0 and 1, but \`${role.name}\` is a time${role === DEATH ? ", and empty for a survivor" : ""}.`,
      `Map ${role.name} to the column with its time.`,
    );
  return times;
}
