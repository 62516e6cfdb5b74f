import { InputError, messageOf } from "../errors.ts";
import type { Table } from "./table.ts";

/** Reads a data file, telling its format by its content. Each format's library loads only when it is needed. */
export async function readTable(bytes: Uint8Array, file: string): Promise<Table> {
  const startsWith = (magic: string): boolean =>
    [...magic].every((letter, i) => bytes[i] === letter.charCodeAt(0));
  const [format, read] = startsWith("PAR1")
    ? ["Parquet", (await import("./formats/parquet.ts")).readParquet]
    : startsWith("ARROW1") || startsWith("\xff\xff\xff\xff")
      ? ["Arrow", (await import("./formats/arrow.ts")).readArrow]
      : ["CSV", (await import("./formats/csv.ts")).readCsv];
  try {
    return await read(bytes, file);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError({
      file,
      cause: `The file cannot be read as ${format}: ${messageOf(error)}.`,
      remedy: "Export it again.",
    });
  }
}
