// Data sets and peers' answers that may not be redistributed lie beside the checkout. Tests that need them skip without.
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parse } from "csv-parse/sync";
import { describe } from "vitest";

export const sharedPath = (path) =>
  fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));
export const describeShared = describe.skipIf(!existsSync(sharedPath("reference")));

/** Rows of a CSV text, as strings. */
export const csv = (text) => parse(text.trim(), { columns: true, trim: true });
export const sharedData = (name) => csv(readFileSync(sharedPath(`data/${name}.csv`), "utf8"));

/** The fits in `reference/peers/<name>.json`. */
export function peerFits(name) {
  const revive = (_, value) => (value === "Inf" ? Infinity : value === "-Inf" ? -Infinity : value);
  return JSON.parse(readFileSync(sharedPath(`reference/peers/${name}.json`), "utf8"), revive).fits;
}

/** The rows of a peer's `subset`: "all" or "column=value". */
export function subsetOf(rows, subset = "all") {
  const [column, value] = subset.split("=");
  return subset === "all" ? rows : rows.filter((row) => row[column] === value);
}
