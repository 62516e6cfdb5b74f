// Two formats are zip archives: a workbook, and a folder of Parquet files, which travels as one.
import { type Unzipped, unzipSync } from "fflate";
import { InputError } from "../../results/errors.ts";
import { requireWithin } from "../limits.ts";
import type { Reading } from "../reading.ts";
import type { Table } from "../table.ts";
import { Guard } from "./guard.ts";
import { isParquet, isPartName } from "./parquet/parts.ts";

export async function readZip(bytes: Uint8Array, file: string, reading: Reading): Promise<Table> {
  const guard = new Guard(file, "a workbook or zip archive");
  const sizes: { name: string; originalSize: number }[] = [];
  guard.decode(bytes.length, () => unzipSync(bytes, { filter: (entry) => !sizes.push(entry) }));

  /** The declared sizes are checked first, and no entry is unpacked beyond its own. */
  const unzip = (limit: "bytes" | "bytes of text", wanted: (name: string) => boolean): Unzipped => {
    const size = sizes.reduce((sum, each) => sum + (wanted(each.name) ? each.originalSize : 0), 0);
    requireWithin(limit, size, file);
    return guard.decode(size, () => unzipSync(bytes, { filter: ({ name }) => wanted(name) }));
  };

  if (sizes.some(({ name }) => name === "xl/workbook.xml")) {
    const parts = unzip("bytes of text", (name) => /\.(xml|rels)$/.test(name));
    return (await import("./workbook.ts")).readWorkbook(parts, guard, reading);
  }
  const parts = unzip("bytes", isPartName);
  if (Object.values(parts).some(isParquet))
    return (await import("./parquet/folder.ts")).readFolder(parts, guard);
  throw new InputError({
    file,
    cause: "This zip archive is not an xlsx workbook.",
    remedy: "Unpack it, or save the data as xlsx or CSV.",
  });
}
