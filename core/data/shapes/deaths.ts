// Death beside an event that only a visit can find, as in progression-free survival.
import { formatValue, plural } from "../../text.ts";
import type { Input } from "../input.ts";
import { DEATH } from "../roles.ts";
import type { Intervals } from "./ends.ts";

/**
 * Under `deaths: event`, one who died with no positive visit had the event between the last
 * negative one and death.
 */
export function withDeaths(input: Input, intervals: Intervals): Intervals {
  const rule = input.key("deaths");
  if (rule === undefined) return intervals;
  const { left, right, weight } = intervals;
  const othersDated = Boolean(input.record.dated);
  const death = input.numbers(DEATH, Infinity, "last");
  const { dated, least, values } = input.parsed(DEATH);
  if (least < Infinity && dated !== othersDated)
    input.refuse(
      `Of the column "${input.columnOf(DEATH)}" and the other times, one holds dates and the other numbers.`,
      "Write both alike.",
    );
  if (values.includes(0) && values.includes(1) && values.every((value) => !value || value === 1))
    input.refuse(
      `The column "${input.columnOf(DEATH)}" holds only 0 and 1, but \`death\` is a time, and empty for a survivor.`,
      "Map death to the column with its time.",
    );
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
