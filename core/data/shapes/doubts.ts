// Signs that a file means something else than it is read as. Each gives a warning with the key that settles it.
import { finiteRange } from "../../numeric/vectors.ts";
import { unlessRefused } from "../../results/errors.ts";
import { formatValue, listOf, plural } from "../../text.ts";
import type { Input, ReadRecord } from "../input.ts";
import { CLUSTER, ENTRY, EVENT, ID, STATUS, headerKey } from "../roles.ts";
import type { Ends } from "./ends.ts";

const SUBJECT =
  /^(u?subj|subject|patient|pat|pt|p|participant|person|individual|respondent|animal|child)(id|no|nr|number)$|^(participant|person|individual|respondent|animal)$/;
const PARAMETER = /^(paramcd|param|parameter|endpoint)$/;
const CENSORING = /^(is|right)?cens(or|ored|oring)?(flag|fl|ind|indicator|status)?$|^cnsr/;

/** With fewer subjects, nothing can be told from when they were seen. */
const FEW_SUBJECTS = 20;

export const isCensoringFlag = (column: string): boolean => CENSORING.test(headerKey(column));

/** What is doubtful in a method's rows, once it has read them. `rows` is a fresh view of those. */
export function doubtsOf(rows: Input, record: ReadRecord): string[] {
  if (rows.table.generated) return [];
  const standing = [...record.doubts].filter(([, isSettled]) => !isSettled());
  const pooled = stackedParameters(rows, record) ?? repeatedSubjects(rows, record);
  return [pooled ?? [], reversedFlag(record) ?? [], standing.map(([warning]) => warning)].flat();
}

function labelsOf(rows: Input, column: string): string[] {
  return (unlessRefused(() => rows.labels(column)) ?? []).filter((label) => label !== null);
}

function stackedParameters(rows: Input, { columns }: ReadRecord): string | undefined {
  const named = rows.columnNames.filter((name) => PARAMETER.test(headerKey(name)));
  if (named.some((name) => columns.has(name))) return undefined;
  const column = named.find((name) => headerKey(name) === "paramcd") ?? named[0];
  const levels = column === undefined ? [] : [...new Set(labelsOf(rows, column))];
  // A column of measurements may have such a name too.
  if (levels.length < 2 || levels.some((level) => Number.isFinite(Number(level)))) return undefined;
  return `The rows of ${listOf(levels)} in the column "${column}" are pooled, as if they were one outcome. Keep one with where: ${column} == "${levels[0]}", or take each in turn with by: ${column}.`;
}

function repeatedSubjects(rows: Input, { roles, columns }: ReadRecord): string | undefined {
  if (ID.name in roles || CLUSTER.name in roles) return undefined;
  const named = rows.columnNames.filter((name) => SUBJECT.test(headerKey(name)));
  for (const column of [...rows.candidates(ID), ...named].filter((name) => !columns.has(name))) {
    const ids = labelsOf(rows, column);
    const count = new Set(ids).size;
    if (count < ids.length)
      return `The column "${column}" repeats: ${ids.length} rows have ${plural(count, "id")}, but each row counts as an independent subject, so standard errors may be far too small. If the rows of an id belong together, set columns: { cluster: ${column} } in a regression such as parametric; if they are its visits, map it to \`id\`; if they are different outcomes, choose with \`where\` or \`by\`.`;
  }
  return undefined;
}

/** Under `eventCodes` the role is played by a column of another name. */
function reversedFlag({ roles }: ReadRecord): string | undefined {
  const column = roles[STATUS.name] ?? roles[EVENT.name];
  if (column === undefined || !isCensoringFlag(column) || column.endsWith("]")) return undefined;
  return `In the column "${column}", 1 or yes is read as an event, though its name suggests censoring. Say which with eventCodes: [0] or eventCodes: [1].`;
}

/** Nobody had the event before being seen, though time started long before: they may have been chosen for that. */
export function doubtLateEntry(
  input: Input,
  { left, right, origin }: Ends,
  firstVisit?: Float64Array,
): void {
  if (input.table.generated || input.reading.entry || origin < 0 || left.length < FEW_SUBJECTS)
    return;
  if (left.some((time, i) => time === -Infinity && right[i] < Infinity)) return;
  const [least, largest] = finiteRange(left, right, firstVisit ?? left);
  const isLate = least > (firstVisit ? 1 : 1.5) * (largest - least);
  if (!isLate && !(firstVisit && expectedAtFirstVisit(right, firstVisit) > 7)) return;
  const key = firstVisit ? "entry: first-visit" : "columns: { entry: … }";
  input.doubt(
    `Every subject counts as at risk from time 0, but ${isLate ? `none was seen before ${formatValue(least)}` : "many were first seen late"}, and none had had the event when first seen. If they were enrolled only while free of it, the risk is understated: set ${key} for delayed entry, in a method that takes it, such as parametric. If not, set entry: origin.`,
    () => ENTRY.name in input.record.roles,
  );
}

/** At least so many would have been positive at their first visit, had all been followed from time 0. */
function expectedAtFirstVisit(right: Float64Array, firstVisit: Float64Array): number {
  const events = right.toSorted();
  let [before, total] = [0, 0];
  for (const time of firstVisit.filter(Number.isFinite).sort()) {
    while (events[before] <= time) before++;
    total += before / events.length;
  }
  return total;
}
