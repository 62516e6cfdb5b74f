// The library, but for `run`: all that a plugin may use. Every name here is a promise to keep.
import type { Table as ArrowTable } from "apache-arrow";
import { readTable as readBytes } from "../core/data/formats/read-table.ts";
import { type Reading, readingSchema, toReading } from "../core/data/reading.ts";
import { sourceTables } from "../core/library.ts";
import { check } from "../core/options/schema.ts";
import { readUserData } from "./files.ts";

export { type Npmle, isotonic, npmle, quantile } from "../core/building-blocks.ts";
export { normalCdf, normalQuantile } from "../core/numeric/probability/distributions.ts";
export { InputError } from "../core/results/errors.ts";
export { type FitOptions, type MethodName, type Study, fit, simulate } from "../core/library.ts";
export { defineDesign, defineMethod } from "../core/plugins.ts";
export type {
  AnalysisResult,
  Diagnostics,
  Estimate,
  Performance,
  SimulationResult,
} from "../core/results/rows.ts";

/**
 * Reads a data file, given by its path or its bytes, or a folder of Parquet files. The format is
 * told by the content.
 */
export async function readTable(
  source: string | Uint8Array,
  options: Pick<Reading, "sheet" | "delimiter" | "encoding" | "decimal" | "columns"> = {},
): Promise<ArrowTable> {
  const reading = toReading(check(readingSchema, options, { within: "the options of readTable" }));
  const table = await (typeof source === "string"
    ? readBytes(await readUserData(source), source, reading)
    : readBytes(source, "data", reading));
  const arrow = (await import("../core/data/formats/arrow/to-arrow.ts")).toArrow(table, reading);
  sourceTables.set(arrow, table);
  return arrow;
}
