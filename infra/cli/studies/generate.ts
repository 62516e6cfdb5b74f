import { writeFile } from "node:fs/promises";
import { toCsv, toParquet } from "../../../core/report/summary.ts";
import { InputError } from "../../../core/results/errors.ts";
import type { ColumnTypes, Row } from "../../../core/results/rows.ts";
import { generateTable } from "../../../core/simulation/trial.ts";
import { parseSettings } from "../pairs.ts";
import { findSource } from "./replicate-source.ts";

export interface GenerateFlags {
  set?: string[];
  seed?: number;
  replicate?: number;
  out?: string;
}

/** The data set is that of the same replicate in a study with the same parameters and seed. */
export async function generate(
  source: string,
  { set, seed, replicate = 0, out }: GenerateFlags,
): Promise<void> {
  if (out !== undefined && !/\.(csv|parquet)$/i.test(out))
    throw new InputError({ file: out, cause: "The file must end in .csv or .parquet." });
  const found = await findSource(source, await parseSettings(set));
  const table = generateTable(found.design, found.scenario, seed ?? found.seed, replicate);
  const rows = Array.from(
    { length: table.rowCount },
    (_, row) =>
      Object.fromEntries(table.names.map((column) => [column, table.column(column)[row]])) as Row,
  );
  const types: ColumnTypes = Object.fromEntries(
    table.names.map((column) => [
      column,
      rows.some((row) => typeof row[column] === "number") ? "number" : "text",
    ]),
  );
  if (out === undefined) process.stdout.write(toCsv(table.names, rows));
  else
    await writeFile(
      out,
      /\.csv$/i.test(out) ? toCsv(table.names, rows) : await toParquet(types, rows),
    );
}
