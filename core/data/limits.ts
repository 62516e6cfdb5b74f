import { InputError } from "../results/errors.ts";

/** Far above real use. Past them a file is refused before it can exhaust memory. */
export const LIMITS = {
  rows: 10_000_000,
  columns: 20_000,
  /** Of a text file, whose every cell is parsed. */
  cells: 30_000_000,
  "cells in a workbook": 20_000_000,
  "bytes of text": 200_000_000,
  "bytes in one line": 2_000_000,
  /** Of any file or folder. */
  bytes: 1_000_000_000,
  /** The memory that the columns in use take. */
  "bytes once decoded": 1_000_000_000,
  "files in a folder": 20_000,
  "bytes in a job file": 250_000,
  /** In a job file, with its aliases expanded. */
  values: 100_000,
  "levels of nesting": 20,
  groups: 10_000,
};

export class LimitError extends InputError {}

export function requireWithin(
  what: keyof typeof LIMITS,
  count: number,
  file?: string,
  remedy = "Export only the rows and columns that the analysis needs, as Parquet.",
): void {
  if (!(count <= LIMITS[what]))
    throw new LimitError({
      file,
      cause: `The file passes the limit of ${LIMITS[what]} ${what}.`,
      remedy,
    });
}
