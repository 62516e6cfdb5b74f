import { tableFromIPC } from "apache-arrow";
import { tableOfArrow } from "../from-arrow.ts";
import type { Table } from "../table.ts";

export function readArrow(bytes: Uint8Array, file: string): Table {
  return tableOfArrow(tableFromIPC(bytes), file);
}
