import { groupBy } from "../collections.ts";
import { isMissing, toLabel } from "../data/cells.ts";
import { Input, type ReadRecord } from "../data/input.ts";
import { LIMITS } from "../data/limits.ts";
import { MissingValues } from "../data/prepare/selection.ts";
import type { Reading } from "../data/reading.ts";
import { CAUSE, ENTRY, GROUP, ID } from "../data/roles.ts";
import type { Table } from "../data/table.ts";
import type { Method } from "../methods/method.ts";
import { InputError, suggest } from "../results/errors.ts";
import { listOf } from "../text.ts";
import type { Step } from "./job.ts";

export interface GroupSample {
  group: string | null;
  sample: unknown;
  record: ReadRecord;
}

/** What a method reads from a table: one sample, or one for each group of `by`. */
export function readSamples(
  table: Table,
  method: Method,
  step: Step,
  reading: Reading,
): GroupSample[] {
  const by = step.by ?? [];
  const split =
    by.length === 0
      ? undefined
      : readComplete(table, reading, undefined, (input, rows) => splitRows(input, rows, by));
  const samples = (split?.value ?? [{ group: null, rows: undefined }]).map(({ group, rows }) => {
    const { value, input } = inGroup(group, () =>
      readComplete(table, reading, rows, (each) => method.read(each, step)),
    );
    refuseIgnored(input, method);
    return { group, sample: value, record: input.record };
  });
  if (!split) return samples;

  const [{ record }] = samples;
  for (const warning of split.input.record.warnings) record.warnings.add(warning);
  for (const [what, count] of Object.entries(split.input.record.counts))
    record.counts[what] = (record.counts[what] ?? 0) + count;
  if (record.merged) requireWholeSubjects(new Input(table, reading), by);
  return samples;
}

/** A subject whose label changes between visits, or is missing at some, would be split or lose visits. */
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

/** Under `missing: drop`, reads again without the rows that lack a value, until none does. */
function readComplete<Value>(
  table: Table,
  reading: Reading,
  rows: Int32Array | undefined,
  read: (input: Input, rows?: Int32Array) => Value,
): { value: Value; input: Input } {
  const before = rows?.length ?? table.rowCount;
  for (const columns = new Set<string>(); ;) {
    const input = new Input(table, reading, rows);
    try {
      const dropped = before - input.length;
      input.count("rows dropped for missing values", dropped);
      if (dropped > 0)
        input.warn(
          `${dropped} of ${before} rows were dropped for a missing value in ${listOf([...columns])}.`,
        );
      return { value: read(input, rows), input };
    } catch (error) {
      if (!(error instanceof MissingValues) || reading.missing !== "drop") throw error;
      const gone = new Set(error.rows);
      columns.add(error.problem.column!);
      rows = (rows ?? new Int32Array(table.rowCount).map((_, row) => row)).filter(
        (row) => !gone.has(row),
      );
      if (rows.length === 0)
        input.fail(`Every row has a missing value in ${listOf([...columns])}.`);
    }
  }
}

function inGroup<Value>(group: string | null, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    if (group === null || !(error instanceof InputError) || error.problem.row !== undefined)
      throw error;
    throw new InputError({
      ...error.problem,
      cause: `In the group "${group}": ${error.problem.cause}`,
    });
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

/** A role that is silently ignored gives an answer to another question than the one asked. */
function refuseIgnored(input: Input, method: Method): void {
  const { roles, sought, dated } = input.record;
  if (!dated && (input.reading.origin ?? input.reading.unit) !== undefined) {
    input.fail(
      "`origin` and `unit` turn dates into times, but the times are numbers already.",
      "Remove them, or export the times as dates.",
    );
  }
  if (input.reading.entry === "first-visit" && !input.record.keys.has("entry"))
    input.refuse(
      `${method.name} would ignore \`entry\`.`,
      "Use a method that allows for delayed entry, such as parametric.",
    );
  for (const [role, column] of Object.entries(input.reading.columns ?? {})) {
    // A job may pair a test with curves, so `group` is checked over all its methods.
    if (role in roles || role === GROUP.name) continue;
    const remedy = `Remove it, or map it in the entry of a method that uses it. ${suggest(
      role,
      [...sought].filter((name) => name !== role),
    )}`;
    input.fail(
      `${method.name} would ignore the role "${role}", which is mapped to the column "${column}".`,
      remedy,
    );
  }
  for (const role of [ENTRY, CAUSE]) {
    if (role.name in roles) continue;
    for (const column of input.candidates(role))
      input.warn(`${method.name} takes no account of the column "${column}".`);
  }
}

export function refuseIgnoredGroup(
  mapped: string | undefined,
  samples: GroupSample[],
  file?: string,
): void {
  if (mapped === undefined || samples.some(({ record }) => GROUP.name in record.roles)) return;
  throw new InputError({
    file,
    cause: `The role "group" is mapped to the column "${mapped}", but no method here compares groups.`,
    remedy: `For one estimate per group use by: [${mapped}] in the job, or --by ${mapped}.`,
  });
}
