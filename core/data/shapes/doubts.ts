// Signs that a file means something else than it is read as. Each gives a warning with the key that
// settles it.
import { finiteRange } from "../../numeric/vectors.ts";
import { unlessRefused } from "../../results/errors.ts";
import { formatValue, listOf, plural } from "../../text.ts";
import { isMissing, toFlag, toNumber } from "../cells.ts";
import type { Input } from "../input.ts";
import { inExpression } from "../prepare/syntax.ts";
import type { ReadRecord } from "../read-record.ts";
import { CLUSTER, ENTRY, EVENT, ID, LEFT, RIGHT, STATUS, headerKey } from "../roles.ts";
import type { Ends } from "./ends.ts";

const SUBJECT =
  /^(u?subj|subject|patient|pat|pt|p|participant|person|individual|respondent|animal|child)(id|no|nr|number)$|^(participant|person|individual|respondent|animal)$/;
const OTHER_ID =
  /(?<!site|cent(er|re)|hospital)([ _.](id|ID|Id)|(?<=[a-z])I[dD])$|^(cow|mouse|rat|litter|household|family)(id)?$/;
const PARAMETER = /^(paramcd|param|parameter|endpoint)$/;
const KIND = /^(e|event|outcome)?type$|^outcome$/;
const CENSORING = /^(is|right)?cens(or|ored|oring)?(flag|fl|ind|indicator|status)?$|^cnsr/;

/** With fewer subjects, nothing can be told from when they were seen. */
const FEW_SUBJECTS = 20;

const isCensoringFlag = (column: string): boolean => CENSORING.test(headerKey(column));

/** What is doubtful in a method's rows, once it has read them. `rows` is a fresh view of those. */
export function doubtsOf(rows: Input, record: ReadRecord): string[] {
  if (rows.table.generated) return [];
  const standing = [...record.doubts].filter(([, isSettled]) => !isSettled());
  const pooled = stackedParameters(rows, record) ?? repeatedSubjects(rows, record);
  return [
    pooled ?? [],
    reversedFlag(rows, record) ?? [],
    standing.map(([warning]) => warning),
  ].flat();
}

function labelsOf(rows: Input, column: string): string[] {
  return (unlessRefused(() => rows.labels(column)) ?? []).filter((label) => label !== null);
}

function stackedParameters(rows: Input, { roles, columns }: ReadRecord): string | undefined {
  const levelsOf = (name: string): string[] => [...new Set(labelsOf(rows, name))];
  // Other names tell of stacking only where each subject of a visit log has just one row of each
  // level.
  const isStacked = (name: string): boolean =>
    PARAMETER.test(headerKey(name))
      ? levelsOf(name).some((level) => Number.isNaN(Number(level)))
      : ID.name in roles &&
        KIND.test(headerKey(name)) &&
        levelsOf(name).length * levelsOf(roles[ID.name]).length === rows.length;
  const named = rows.columnNames.filter(isStacked);
  if (named.some((name) => columns.has(name))) return undefined;
  const column = named.find((name) => headerKey(name) === "paramcd") ?? named[0];
  const levels = column === undefined ? [] : levelsOf(column);
  if (levels.length < 2) return undefined;
  return `The rows of ${listOf(levels)} in the column "${column}" are pooled, as if they were one outcome. Keep one with where: ${inExpression(column)} == "${levels[0]}", or take each in turn with by: ${column}.`;
}

function repeatedSubjects(rows: Input, { roles, columns }: ReadRecord): string | undefined {
  if (ID.name in roles || CLUSTER.name in roles) return undefined;
  const isSubject = (name: string): boolean => SUBJECT.test(headerKey(name));
  const named = rows.columnNames.filter((name) => isSubject(name) || OTHER_ID.test(name));
  const known = rows.candidates(ID);
  for (const column of [...known, ...named].filter((name) => !columns.has(name))) {
    const ids = (unlessRefused(() => rows.cells(column)) ?? []).filter((id) => !isMissing(id));
    const count = new Set(ids).size;
    // Under another name, only small sets of rows suggest a subject or a litter, and not a site or
    // a study.
    const isUnit =
      known.includes(column) ||
      isSubject(column) ||
      (count >= FEW_SUBJECTS && ids.length <= 8 * count);
    if (isUnit && count < ids.length)
      return `The column "${column}" repeats: ${ids.length} rows have ${plural(count, "id")}, but each row counts as an independent subject, so standard errors may be far too small. If the rows of an id belong together, set columns: { cluster: ${column} } in a regression such as parametric; if they are its visits, map it to \`id\`; if they are different outcomes, choose with \`where\` or \`by\`.`;
  }
  return undefined;
}

function reversedFlag(rows: Input, { roles }: ReadRecord): string | undefined {
  const status = roles[STATUS.name] ?? roles[EVENT.name];
  const column = status && rows.nameInFile(status);
  if (!column || !isCensoringFlag(column)) return undefined;
  return `In the column "${column}", 1 or yes is read as an event, though its name suggests censoring. Say which with eventCodes: [0] or eventCodes: [1].`;
}

/** Some layouts mark in another column what the ends alone do not show. */
export function doubtUnreadStatus(input: Input, { left, right }: Ends): void {
  const flags = input.columnNames.filter(isCensoringFlag);
  const [start, end] = [LEFT, RIGHT].map((role) => inExpression(input.columnOf(role)));
  for (const column of [...input.candidates(EVENT), ...input.candidates(STATUS), ...flags]) {
    const codes = input.cells(column).map((cell) => toFlag(cell) ?? toNumber(cell));
    const count = (code: number, isOpen: boolean): number =>
      codes.filter(
        (each, i) => each === code && (right[i] === Infinity) === isOpen && left[i] > -Infinity,
      ).length;
    const doubt = (finding: string): void =>
      input.doubt(`The column "${column}" is not read. ${finding}`);
    const rightEnd = (code: number, value: string): string =>
      `derive: { ${input.columnOf(RIGHT)}: "if(${inExpression(column)} == ${code}, ${value}, ${end})" }`;
    const censored = Number(flags.includes(column));
    // A flag of censoring may also tell intervals from exact times, if open ends are written as
    // such.
    if (censored && right.includes(Infinity)) continue;
    if (count(2, true) > 0 || (codes.includes(3) && count(1, true) > 0))
      doubt(
        `Rows without a right end count as right-censored. If it has the codes of R's Surv (1 exact, 2 left-censored, 3 an interval), set columns: { status: ${column} }.`,
      );
    else if (count(censored, false) > 0)
      doubt(
        `It is ${censored} in ${plural(count(censored, false), "row")} whose right end is filled in, and those count as events. If they are censored, open that end with ${rightEnd(censored, "1 / 0")}.`,
      );
    else if (count(1, true) > 0 && codes.every((code) => code === 0 || code === 1))
      doubt(
        `It is 1 in ${plural(count(1, true), "row")} without a right end, and those count as censored. If they are exact events, set ${rightEnd(1, `if(missing(${end}), ${start}, ${end})`)}.`,
      );
  }
}

/**
 * Nobody had the event before being seen, though time started long before: they may have been
 * chosen for that.
 */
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

/**
 * At least so many would have been positive at their first visit, had all been followed from time
 * 0.
 */
function expectedAtFirstVisit(right: Float64Array, firstVisit: Float64Array): number {
  const events = right.toSorted();
  let [before, total] = [0, 0];
  for (const time of firstVisit.filter(Number.isFinite).sort()) {
    while (events[before] <= time) before++;
    total += before / events.length;
  }
  return total;
}
