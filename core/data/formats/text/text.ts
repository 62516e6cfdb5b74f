import { InputError } from "../../../results/errors.ts";
import type { Reading } from "../../reading.ts";
import type { Table } from "../../table.ts";
import { readCsv } from "./csv.ts";
import { decodeText } from "../decode.ts";
import { readJson } from "./json.ts";
import { isJson, textMeter } from "./text-size.ts";

export function readText(bytes: Uint8Array, file: string, reading: Reading): Table {
  textMeter(file)(bytes);
  const text = decodeText(bytes, reading.encoding);
  if (text.includes("\0")) {
    throw new InputError({
      file,
      cause:
        "The file holds NUL characters, so it is neither text nor any other format that betwixt reads.",
      remedy: "Export it as CSV, Parquet, Arrow or xlsx.",
    });
  }
  return isJson(bytes) ? readJson(text, file) : readCsv(text, file, reading);
}
