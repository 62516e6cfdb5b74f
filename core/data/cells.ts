import type { Cell } from "./table.ts";

const MISSING = new Set(["", "na", "nan"]);
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const INFINITE = /^[+-]?inf(inity)?$/i;

export function isMissing(cell: Cell): boolean {
  return (
    cell === null || (typeof cell === "string" ? MISSING.has(cell.trim().toLowerCase()) : Number.isNaN(cell))
  );
}

/** NaN for a missing value; undefined for what is not a number. */
export function toNumber(cell: Cell): number | undefined {
  if (typeof cell === "number") return cell;
  if (isMissing(cell)) return NaN;
  if (typeof cell !== "string") return undefined;
  const text = cell.trim();
  if (DECIMAL.test(text)) return Number(text);
  return INFINITE.test(text) ? (text.startsWith("-") ? -Infinity : Infinity) : undefined;
}

/** 1 or 0; undefined for anything else. */
export function toFlag(cell: Cell): number | undefined {
  const text = typeof cell === "number" ? "" : String(cell).trim().toLowerCase();
  const value = text === "true" ? 1 : text === "false" ? 0 : toNumber(cell);
  return value === 0 || value === 1 ? value : undefined;
}

export function toLabel(cell: Cell): string {
  return cell instanceof Date ? cell.toISOString() : String(cell).trim();
}
