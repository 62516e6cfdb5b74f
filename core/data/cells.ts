import type { Cell } from "./table.ts";

const MISSING = new Set(["", "na", "nan", ".", "null", "n/a", "#n/a", "<na>", "\\n"]);
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const INFINITE = /^[+-]?(inf|infinity|∞)$/i;
const FLAGS = new Map([
  ...["true", "t", "yes", "y", "positive", "pos"].map((word) => [word, 1] as const),
  ...["false", "f", "no", "n", "negative", "neg"].map((word) => [word, 0] as const),
]);

export function isMissing(cell: Cell): boolean {
  if (typeof cell === "string") return MISSING.has(cell.trim().toLowerCase());
  return cell === null || Number.isNaN(Number(cell));
}

/** For numbers with a decimal point and no grouping. NaN for a missing value; undefined for what is not a number. */
export function toNumber(cell: Cell): number | undefined {
  if (typeof cell === "number") return cell;
  if (typeof cell !== "string") return cell === null ? NaN : undefined;
  const text = cell.trim();
  if (DECIMAL.test(text)) return Number(text);
  if (INFINITE.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  return isMissing(text) ? NaN : undefined;
}

/** 1 or 0; undefined for anything else. */
export function toFlag(cell: Cell): number | undefined {
  const value =
    typeof cell === "number"
      ? cell
      : (FLAGS.get(String(cell).trim().toLowerCase()) ??
        toNumber(String(cell).replace(/,0{1,2}$/, "")));
  return value === 0 || value === 1 ? value : undefined;
}

export function toLabel(cell: Cell): string {
  if (cell instanceof Date)
    return isMissing(cell) ? "" : cell.toISOString().replace("T00:00:00.000Z", "");
  return String(cell).replaceAll("\u00a0", " ").trim().normalize();
}
