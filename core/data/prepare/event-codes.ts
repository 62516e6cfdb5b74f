// Which values of the status column mean the event.
import { suggest } from "../../results/errors.ts";
import { listOf } from "../../text.ts";
import { toFlag, toNumber } from "../cells.ts";
import type { Input } from "../input.ts";
import type { Level } from "../reading.ts";
import { EVENT, type Role, START, STATUS, nameKey } from "../roles.ts";

const UNREAD = /^(ne|nd|unk|unknown|missing|indeterminate|not[ _-]?(evaluable|evaluated|done))$/i;

/** The role that says whether there was an event, and its column if just one can be meant. */
export function statusOf(input: Input): { role: Role; column?: string } {
  const role = input.has(EVENT) && input.has(START) ? EVENT : STATUS;
  const columns = input.columnsFor(role);
  return { role, column: columns.length === 1 ? columns[0] : undefined };
}

/** CDISC's flag is 0 for an event, and above 0 for each reason of censoring. */
export function isCdiscFlag(input: Input, column: string): boolean {
  return nameKey(column) === "cnsr" && input.isNumeric(column) && input.least(column) >= 0;
}

/** The labels that a level in a job stands for: itself as typed, or else those that mean the same. */
export function labelsMeant(level: Level, labels: string[]): string[] {
  const typed = String(level).trim();
  if (typeof level === "string" && labels.includes(typed) && toNumber(typed) !== undefined)
    return [typed];
  const meaning = (label: string): string | number =>
    toNumber(label.replace(/,0{1,2}$/, "")) ?? toFlag(label) ?? label.toLowerCase();
  const alike = labels.filter((label) => meaning(label) === meaning(typed));
  // Beside 1.1, the label 1.10 is another code; but 1.0 is 1.
  const isCode = !Number.isInteger(toNumber(typed) ?? 0) && labels.includes(typed);
  return isCode ? [typed] : alike;
}

/** 1 for an event, 0 for none, NaN where the status is missing. */
export function eventFlags(input: Input, column: string, codes: Level[]): Float64Array {
  const labels = input.labels(column);
  const levels = [...new Set(labels)].filter((label) => label !== null);
  const events = new Set(codes.flatMap((code) => labelsMeant(code, levels)));
  for (const code of codes.filter((each) => labelsMeant(each, levels).length === 0)) {
    const cause = `\`eventCodes\` has "${code}", but the column "${column}" never does.`;
    if (events.size === 0) input.refuse(cause, suggest(String(code), levels));
    input.warn(`${cause} ${suggest(String(code), levels)}`);
  }
  const unread = levels.filter((level) => UNREAD.test(level) && !events.has(level));
  if (unread.length > 0)
    input.warn(
      `In the column "${column}", ${listOf(unread)} counts as free of the event. If it is no finding at all, set missingCodes: [${unread.join(", ")}] and missing: drop.`,
    );
  return Float64Array.from(labels, (label) => (label === null ? NaN : Number(events.has(label))));
}
