// Which values of the status column mean the event.
import { suggest } from "../../results/errors.ts";
import { listOf } from "../../text.ts";
import { toFlag, toNumber } from "../cells.ts";
import type { Input } from "../input.ts";
import type { Level } from "../reading.ts";
import { nameKey } from "../roles.ts";

const UNREAD = /^(ne|nd|unk|unknown|missing|indeterminate|not[ _-]?(evaluable|evaluated|done))$/i;

/** CDISC's flag is 0 for an event, and above 0 for each reason of censoring. */
export function isCdiscFlag(input: Input, column: string): boolean {
  const name = input.nameInFile(column);
  return (
    name !== undefined &&
    nameKey(name) === "cnsr" &&
    input.isNumeric(column) &&
    input.least(column) >= 0
  );
}

/**
 * The labels that a level in a job stands for: itself as typed, or else those that mean the same.
 */
export function labelsMeant(level: Level, labels: string[]): string[] {
  const typed = String(level).trim();
  const meaning = (label: string): string | number =>
    toNumber(label.replace(/,0{1,2}$/, "")) ?? toFlag(label) ?? label.toLowerCase();
  // Beside 1.1 or 1, the labels 1.10 and 01 are other codes; but 1.0 is 1.
  const isCode = (label: string): boolean => /^0\d|\.\d*[1-9]/.test(label);
  const alike = labels.filter((label) => meaning(label) === meaning(typed));
  return alike.includes(typed) && alike.some(isCode) ? [typed] : alike;
}

/**
 * 1 for an event, 0 for none, NaN where the status is missing. `whole` has the rows from before
 * `where`.
 */
export function eventFlags(
  input: Input,
  whole: Input,
  column: string,
  given: Level[],
): Float64Array {
  // A value label stands for its number.
  const labelled = [...(input.table.about?.(column)?.valueLabels ?? [])];
  const codes = given.flatMap((code) => {
    const meant = labelled.filter(
      ([, label]) => label.toLowerCase() === String(code).toLowerCase(),
    );
    return meant.length > 0 ? meant.map(([number]) => number) : code;
  });
  const labels = input.labels(column);
  const levels = [...new Set(whole.labels(column))].filter((label) => label !== null);
  const events = new Set(codes.flatMap((code) => labelsMeant(code, levels)));
  for (const code of codes.filter((each) => labelsMeant(each, levels).length === 0)) {
    const cause = `\`eventCodes\` has "${code}", but the column "${column}" never does.`;
    if (events.size === 0) input.refuse(cause, suggest(String(code), levels));
    input.warn(`${cause} ${suggest(String(code), levels)}`);
  }
  const unread = levels.filter(
    (level) => UNREAD.test(level) && !events.has(level) && labels.includes(level),
  );
  if (unread.length > 0)
    input.warn(
      `In the column "${column}", ${listOf(unread)} counts as free of the event. If it is no finding at all, set missingCodes: [${unread.join(", ")}] and missing: drop.`,
    );
  return Float64Array.from(labels, (label) => (label === null ? NaN : Number(events.has(label))));
}
