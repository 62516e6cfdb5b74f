// Times that are recorded only to the day, or to some other unit.
import { plural } from "../../text.ts";
import { UNIT_MS } from "../dates.ts";
import type { Input } from "../input.ts";
import type { Role } from "../roles.ts";
import { type Ends, withOpenStart } from "./ends.ts";

/** Under `resolution`, each exact time becomes the window that starts at it. */
export function withResolution<Read extends Ends>(input: Input, ends: Read): Read {
  const resolution = input.key("resolution");
  if (resolution === undefined) return ends;
  const { left, right } = ends;
  const isExact = (time: number, i: number): boolean => time === left[i];
  const { dated } = input.record;
  if (resolution === "day" && !dated && !right.filter(isExact).every(Number.isInteger))
    input.refuse(
      "`resolution: day` needs dates or whole days, but the times have fractions.",
      "Give the length of a day in the unit of the times, as in resolution: 0.03285 for months.",
    );
  const length = resolutionOf(input);
  const widened = right.map((time, i) => (isExact(time, i) ? time + length : time));
  return { ...ends, ...withOpenStart({ ...ends, left: left.slice(), right: widened }) };
}

/** The length of the window that a recorded time stands for. */
export function resolutionOf({ reading: { resolution = 0, unit = "days" } }: Input): number {
  return resolution === "day" ? UNIT_MS.days / UNIT_MS[unit] : resolution;
}

/** How many rows have one date, with no time of day, as both ends. */
export function bareDates(input: Input, { left, right }: Ends, rightRole: Role): number {
  if (input.reading.resolution !== undefined || !input.parsed(rightRole).dated) return 0;
  return input.isBareDate(rightRole).filter((isBare, i) => isBare && left[i] === right[i]).length;
}

/**
 * Beside ends that are padded to take in their day, a bare date is hardly meant as the stroke of
 * midnight.
 */
export function doubtPadding(input: Input, ends: Ends, rightRole: Role, isPadded: boolean): void {
  const count = isPadded ? bareDates(input, ends, rightRole) : 0;
  if (count > 0)
    input.doubt(
      `Some ends are padded to 23:59, but in ${plural(count, "row")} "${input.columnOf(rightRole)}" is a bare date, which is read as an exact time at 00:00. If it stands for that whole day, set resolution: day.`,
    );
}
