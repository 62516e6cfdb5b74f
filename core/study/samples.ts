import { Input, type ReadRecord } from "../data/input.ts";
import type { Reading } from "../data/reading.ts";
import { CAUSE, ENTRY, GROUP } from "../data/roles.ts";
import type { Table } from "../data/table.ts";
import { InputError, suggest } from "../errors.ts";
import type { Method } from "../methods/method.ts";
import type { Step } from "./job.ts";

export interface GroupSample {
  group: string | null;
  sample: unknown;
  record: ReadRecord;
}

/** What a method reads from a table: one sample, or one for each group of `by`. */
export function readSamples(table: Table, method: Method, step: Step, reading: Reading): GroupSample[] {
  return splitRows(table, reading, step.by ?? []).map(({ group, rows }) => {
    const input = new Input(table, reading, rows);
    const sample = inGroup(group, () => method.read(input, step));
    refuseIgnoredRoles(input, method);
    return { group, sample, record: input.record };
  });
}

function inGroup<Value>(group: string | null, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    if (group === null || !(error instanceof InputError) || error.problem.row !== undefined) throw error;
    throw new InputError({ ...error.problem, cause: `In the group "${group}": ${error.problem.cause}` });
  }
}

function splitRows(
  table: Table,
  reading: Reading,
  by: string[],
): { group: string | null; rows?: Int32Array }[] {
  if (by.length === 0) return [{ group: null }];
  const input = new Input(table, reading);
  let groups = [{ labels: [] as string[], rows: Array.from({ length: input.length }, (_, row) => row) }];
  for (const { levels, codes } of by.map((column) => input.factor(column))) {
    groups = groups.flatMap(({ labels, rows }) => {
      const parts = new Map<number, number[]>();
      for (const row of rows) (parts.get(codes[row]) ?? parts.set(codes[row], []).get(codes[row])!).push(row);
      return [...parts]
        .sort(([a], [b]) => a - b)
        .map(([code, part]) => ({ labels: [...labels, levels[code]], rows: part }));
    });
  }
  const named = groups.map(({ labels, rows }) => ({ group: labels.join(", "), rows: Int32Array.from(rows) }));
  if (new Set(named.map(({ group }) => group)).size < named.length)
    input.fail("Commas in the labels of `by` make two groups look alike.", "Remove them.");
  return named;
}

/** A role that is silently ignored gives an answer to another question than the one asked. */
function refuseIgnoredRoles(input: Input, method: Method): void {
  const { roles, sought } = input.record;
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

export function refuseIgnoredGroup(mapped: string | undefined, samples: GroupSample[], file?: string): void {
  if (mapped === undefined || samples.some(({ record }) => GROUP.name in record.roles)) return;
  throw new InputError({
    file,
    cause: `The role "group" is mapped to the column "${mapped}", but no method here compares groups.`,
    remedy: `For one estimate per group use by: [${mapped}] in the job, or --by ${mapped}.`,
  });
}
