import { InputError } from "../results/errors.ts";
import { Input } from "./input.ts";
import { MissingValues } from "./prepare/selection.ts";
import type { Reading } from "./reading.ts";
import { nameKey } from "./roles.ts";
import type { Table } from "./table.ts";

/** Reads another file of the job, with the same conventions. None of its rows is ever dropped. */
export function readOther<Value>(input: Input, name: string, read: (other: Input) => Value): Value {
  const table = input.table.others?.get(name);
  if (!table) throw new Error(`The file "${name}" was not gathered with the job.`);
  const other = new Input(table, {
    ...input.reading,
    columns: undefined,
    missingCodes: codesFor(table, input.reading),
  });
  try {
    return read(other);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const remedy =
      error instanceof MissingValues ? "Fill it in, or remove the row." : error.problem.remedy;
    throw new InputError({ ...error.problem, file: table.file ?? name, remedy });
  } finally {
    for (const warning of other.record.warnings) input.warn(`${name}: ${warning}`);
  }
}

/** The job's missing codes, without those of columns that this table lacks. */
function codesFor({ names }: Table, { missingCodes }: Reading): Reading["missingCodes"] {
  if (missingCodes === undefined || Array.isArray(missingCodes)) return missingCodes;
  const present = names.map(nameKey);
  return Object.fromEntries(
    Object.entries(missingCodes).filter(([column]) => present.includes(nameKey(column))),
  );
}
