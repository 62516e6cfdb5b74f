import { groupBy } from "../collections.ts";
import { isMissing, toLabel } from "../data/cells.ts";
import { Input } from "../data/input.ts";
import { LIMITS } from "../data/limits.ts";
import type { Prepared } from "../data/prepare/prepare.ts";
import { MissingValues } from "../data/prepare/selection.ts";
import type { ReadRecord } from "../data/read-record.ts";
import { ID } from "../data/roles.ts";
import { doubtsOf } from "../data/shapes/doubts.ts";
import type { Method } from "../methods/method.ts";
import { InputError, JobError } from "../results/errors.ts";
import { listOf } from "../text.ts";
import { refuseIgnored } from "./ignored.ts";
import type { Step } from "./job.ts";
import { withLevelsOfData } from "./typed-levels.ts";

export interface GroupSample {
  group: string | null;
  sample: unknown;
  /** The table's rows that it was read from; all of them if there are none. */
  rows?: Int32Array;
  record: ReadRecord;
  /** Signs that the file means something else. */
  doubts: string[];
  dropped: Dropped;
}

/** The table's rows that `missing: drop` took away, and the columns that they lacked. */
interface Dropped {
  rows: number[];
  columns: string[];
}

/** A group of which a method can make nothing. */
export interface Gap {
  group: string | null;
  error: InputError;
}

/**
 * What a method reads from a table: one sample, or one for each group of `by`. A fault in the job
 * is thrown.
 */
export function readSamples(
  prepared: Prepared,
  method: Method,
  given: Step,
): (GroupSample | Gap)[] {
  const { table, reading } = prepared;
  const by = given.by ?? [];
  const step = withLevelsOfData(given, new Input(table, reading));
  const read = (rows?: Int32Array): Complete<unknown> =>
    readComplete(prepared, rows, (input) => method.read(input, step));
  const split =
    by.length === 0
      ? undefined
      : readComplete(prepared, undefined, (input, rows) => splitRows(input, rows, by));
  const samples = (split?.value ?? [{ group: null, rows: undefined }]).map(({ group, rows }) => {
    try {
      const { value, input, dropped, rows: complete } = read(rows);
      refuseIgnored(input, method);
      const doubts = doubtsOf(new Input(table, reading, rows), input.record);
      return { group, sample: value, rows: complete, record: input.record, doubts, dropped };
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof JobError) throw error;
      return { group, error: split ? overAllGroups(error, read) : error };
    }
  });
  const { record } = samples.find((sample) => "record" in sample) ?? {};
  if (!split || !record) return samples;

  for (const warning of split.input.record.warnings) {
    record.warnings.add(warning);
    record.general.add(warning);
  }
  for (const [what, count] of Object.entries(split.input.record.counts))
    record.counts[what] = (record.counts[what] ?? 0) + count;
  if (record.merged) requireWholeSubjects(new Input(table, reading), by);
  return samples;
}

/**
 * An error in cells counts those of the whole file, not only those of the group that met it first.
 */
function overAllGroups(error: InputError, readAll: () => unknown): InputError {
  const { row, column, remedy } = error.problem;
  try {
    if (row !== undefined) readAll();
  } catch (whole) {
    if (
      whole instanceof InputError &&
      whole.problem.column === column &&
      whole.problem.remedy === remedy
    )
      return whole;
  }
  return error;
}

/**
 * A subject whose label changes between visits, or is missing at some, would be split or lose
 * visits.
 */
function requireWholeSubjects(input: Input, by: string[]): void {
  input.select(input.cells(ID).flatMap((id, row) => (isMissing(id) ? [] : row)));
  const ids = input.factor(ID).codes;
  for (const column of by) {
    const labels = input.cells(column).map(toLabel);
    const labelOf = new Map(labels.map((label, row) => [ids[row], label]));
    input.require(
      column,
      (row) => labels[row] === labelOf.get(ids[row]),
      () => "The value differs from that at the subject's last visit.",
      "Give each subject one group, at every visit, and an id of its own.",
    );
  }
}

interface Complete<Value> {
  value: Value;
  input: Input;
  rows?: Int32Array;
  dropped: Dropped;
}

/** Under `missing: drop`, reads again without the rows that lack a value, until none does. */
function readComplete<Value>(
  prepared: Prepared,
  rows: Int32Array | undefined,
  read: (input: Input, rows?: Int32Array) => Value,
): Complete<Value> {
  const { table, reading } = prepared;
  const before = rows?.length ?? table.rowCount;
  const [columns, cautions, gone] = [new Set<string>(), new Set<string>(), new Set<number>()];
  for (;;) {
    const input = new Input(table, reading, rows);
    try {
      const dropped = before - input.length;
      input.count("rows dropped for missing values", dropped);
      if (dropped > 0) {
        const account = `${dropped} of ${before} rows were dropped for a missing value in ${listOf([...columns])}.`;
        if (cautions.size > 0) input.doubt([account, ...cautions].join(" "));
        else input.warn(account);
      }
      return {
        value: read(input, rows),
        rows,
        input,
        dropped: { rows: [...gone], columns: [...columns] },
      };
    } catch (error) {
      if (!(error instanceof MissingValues)) throw error;
      if (reading.missing !== "drop") {
        const cause = [error.problem.cause, prepared.noMatch].filter(Boolean).join(" ");
        throw new MissingValues({ ...error.problem, cause }, error.column, error.rows);
      }
      for (const row of error.rows) gone.add(row);
      for (const column of prepared.partsOf(error.column)) columns.add(column);
      if (error.caution) cautions.add(error.caution);
      rows = (rows ?? new Int32Array(table.rowCount).map((_, row) => row)).filter(
        (row) => !gone.has(row),
      );
      if (rows.length === 0)
        input.fail(`Every row has a missing value in ${listOf([...columns])}.`);
    }
  }
}

function splitRows(
  input: Input,
  tableRows: Int32Array | undefined,
  by: string[],
): { group: string; rows: Int32Array }[] {
  let groups = [
    { labels: [] as string[], rows: Array.from({ length: input.length }, (_, row) => row) },
  ];
  for (const { levels, codes } of by.map((column) => input.factor(column))) {
    groups = groups.flatMap(({ labels, rows }) =>
      groupBy(rows, (row) => codes[row])
        .sort(([a], [b]) => a - b)
        .map(([code, part]) => ({ labels: [...labels, levels[code]], rows: part })),
    );
  }
  if (groups.length > LIMITS.groups)
    input.fail(
      `\`by\` makes ${groups.length} groups; the limit is ${LIMITS.groups}.`,
      "Split by a column with fewer values.",
    );
  const named = groups.map(({ labels, rows }) => ({
    group: labels.join(", "),
    rows: Int32Array.from(rows, (row) => tableRows?.[row] ?? row),
  }));
  if (new Set(named.map(({ group }) => group)).size < named.length)
    input.fail("Commas in the labels of `by` make two groups look alike.", "Remove them.");
  return named;
}
