import { InputError } from "../results/errors.ts";
import { Input } from "./input.ts";
import { MissingValues } from "./prepare/selection.ts";

/** Reads another file of the job, with the same conventions. None of its rows is ever dropped. */
export function readOther<Value>(input: Input, name: string, read: (other: Input) => Value): Value {
  const table = input.table.others?.get(name);
  if (!table) throw new Error(`The file "${name}" was not gathered with the job.`);
  const other = new Input(table, { ...input.reading, columns: undefined });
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
