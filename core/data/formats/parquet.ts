import { parquetMetadata, parquetReadObjects, parquetSchema } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { type Table, tableOfRows } from "../table.ts";

export async function readParquet(bytes: Uint8Array, file: string): Promise<Table> {
  const buffer = new Uint8Array(bytes).buffer;
  const names = parquetSchema(parquetMetadata(buffer)).children.map(({ element }) => element.name);
  return { ...tableOfRows(await parquetReadObjects({ file: buffer, compressors })), names, file };
}
