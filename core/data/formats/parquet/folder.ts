// A folder of Parquet files as one table, as Spark, Athena, DuckDB and pandas write it. A subfolder
// named `arm=placebo` (a hive partition) gives its files that column.
import { unescape } from "node:querystring";
import { InputError } from "../../../results/errors.ts";
import { plural } from "../../../text.ts";
import { requireWithin } from "../../limits.ts";
import type { Cell, Table } from "../../table.ts";
import { CELL_BYTES, type Guard } from "../guard.ts";
import { parquetTable } from "./parquet.ts";
import { isParquet, partsAmong } from "./parts.ts";

const MISSING_PARTITION = "__HIVE_DEFAULT_PARTITION__";

export function readFolder(files: Record<string, Uint8Array>, guard: Guard): Table {
  const entries = Object.entries(files).map(([path, bytes]) => ({ path, size: bytes.length }));
  const parts = partsAmong(entries, guard.file).map((path) => {
    const file = `${guard.file.replace(/\/$/, "")}/${path}`;
    if (!isParquet(files[path]))
      throw new InputError({
        file,
        cause: "The file lies among the parts of a table, but is not Parquet.",
        remedy: "Move it out of the folder; or copy it again, if it is a part.",
      });
    return withPartitions(parquetTable(files[path], guard.forPart(file, "Parquet")), path);
  });
  const [first] = parts;
  const names = [...new Set(parts.flatMap((part) => part.names))];
  for (const { file, names: own } of parts.filter(
    (part) => new Set(part.names).size < names.length,
  ))
    throw new InputError({
      file,
      cause: `The file lacks the column "${names.find((name) => !own.includes(name))}", which others in its folder have.`,
      remedy:
        "Give each table a folder of its own, or write the parts again with the same columns.",
    });
  const rowCount = parts.reduce((total, part) => total + part.rowCount, 0);
  requireWithin("rows", rowCount, guard.file);

  const column = (name: string): Cell[] => {
    if (new Set(parts.map((part) => Boolean(part.about!(name)?.duration))).size > 1)
      throw new InputError({
        file: guard.file,
        column: name,
        cause: "The column holds durations in some parts, and not in others.",
        remedy: "Write the parts again with the same types.",
      });
    return parts.flatMap((part) => Array.from(part.column(name)));
  };
  const notes = [plural(parts.length, "Parquet file")];
  return guard.table({ names, rowCount, column, about: first.about, notes }, (name) => {
    for (const part of parts) part.reserve!(name);
    return { kept: 2 * CELL_BYTES.number * rowCount };
  });
}

function withPartitions(table: Table, path: string): Table {
  const partitions = new Map<string, Cell>();
  for (const [, name, value] of path.matchAll(/([^/=]+)=([^/]*)\//g))
    if (!table.names.includes(unescape(name)))
      partitions.set(unescape(name), value === MISSING_PARTITION ? null : unescape(value));
  return {
    ...table,
    names: [...table.names, ...partitions.keys()],
    column: (name) =>
      partitions.has(name) ? Array(table.rowCount).fill(partitions.get(name)) : table.column(name),
    reserve: (name) => partitions.has(name) || table.reserve!(name),
  };
}
