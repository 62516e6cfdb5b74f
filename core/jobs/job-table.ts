import type { DataFile } from "../data/data-file.ts";
import { readTable } from "../data/formats/read-table.ts";
import type { Table } from "../data/table.ts";
import { type Job, readingOf } from "./job.ts";

export async function tableOf(job: Job, data: DataFile): Promise<Table> {
  const reading = readingOf(job);
  const table = await readTable(data.bytes, data.name, reading);
  const others = new Map<string, Table>();
  // The sheet and the delimiter describe one file only.
  for (const [key, { name, bytes }] of data.others ?? [])
    others.set(
      key,
      await readTable(bytes, name, { ...reading, sheet: undefined, delimiter: undefined }),
    );
  return others.size > 0 ? { ...table, others } : table;
}
