// Delayed entry: subjects who are in the data only because they were free of the event when they
// joined.
import { formatValue, plural } from "../../text.ts";
import type { Input } from "../input.ts";
import { ENTRY } from "../roles.ts";
import type { Intervals } from "./ends.ts";

/**
 * Entry times, unless all are 0, and left ends that are no earlier. They come from the role `entry`
 * or from `entry: first-visit`; a method that does not call this refuses both. With `byName`, a
 * column called entry counts though `columns` does not map it.
 */
export function readEntry(
  input: Input,
  { left, right, firstVisit }: Intervals,
  byName = false,
): { entry?: Float64Array; left: Float64Array } {
  const [mapped, key] = [input.isMapped(ENTRY), input.key("entry")];
  if (mapped && key)
    input.refuse(
      `The role "entry" is mapped, but the job says entry: ${key}.`,
      "Keep one of them.",
    );
  if (key === "first-visit" && !firstVisit)
    input.refuse(
      "`entry: first-visit` needs a visit log: id, time and status, with a row for each visit.",
      "Give each subject's entry time in a column, with columns: { entry: … }.",
    );
  if (firstVisit?.some((time) => time < 0))
    input.fail("Some first visits are at negative times.", "Measure time from an earlier origin.");
  const inColumn = mapped || (byName && !key && input.has(ENTRY));
  const entry = inColumn ? readEntryColumn(input, left, right) : firstVisit;
  if (!entry || entry.every((time) => time === 0)) return { left };
  return { entry, left: left.map((time, i) => (entry[i] > 0 ? Math.max(time, entry[i]) : time)) };
}

function readEntryColumn(input: Input, left: Float64Array, right: Float64Array): Float64Array {
  const entry = input.nonNegative(
    ENTRY,
    "entry time",
    "Write 0 for a subject who was followed from the start.",
  );
  input.require(
    ENTRY,
    (i) => entry[i] < right[i],
    (cell, i) => `The subject enters at ${cell}, but had the event by ${formatValue(right[i])}.`,
    "A subject must be free of the event at entry. Correct or remove the row.",
  );
  const early = left.filter((time, i) => time > 0 && time < entry[i]).length;
  if (early > 0)
    input.warn(
      `In ${plural(early, "row")} the left end precedes the entry, and is moved up to it.`,
    );
  return entry;
}
