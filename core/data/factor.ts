import { cached } from "../collections.ts";
import { compareText, listOf } from "../text.ts";
import { isMissing, toLabel, toNumber } from "./cells.ts";
import type { Cell } from "./table.ts";

/** Labels as codes into their sorted levels. */
export interface Factor {
  levels: string[];
  codes: Int32Array;
  /** The levels as numbers, if all are. */
  values?: number[];
}

/**
 * With `decimalComma`, labels such as 0,5 are numbers too. `order` is the labels' own, if they have
 * one.
 */
export function toFactor(
  cells: Cell[],
  column: string,
  decimalComma: boolean,
  order?: string[],
): Factor & { missing: boolean; warnings: string[] } {
  const { distinct, codes } = inOrderSeen(cells);
  const labels = distinct.map(toLabel);
  const numbers = new Map<string, number>();
  const numberOf = (label: string): number =>
    cached(numbers, label, () => toNumber(decimalComma ? withPoint(label) : label) ?? NaN);
  const numeric = labels.every((label) => Number.isFinite(numberOf(label)));
  // 1.0 is the level 1, as it would be in a typed file; but 01 and 1.10 may be codes, which must
  // stay apart.
  const names =
    numeric && new Set(labels.map(numberOf)).size === new Set(labels).size
      ? labels.map((label) => (/[.,]/.test(label) ? String(numberOf(label)) : label))
      : labels;
  const levels = [...new Set(names)].sort(compareText);
  if (numeric) levels.sort((a, b) => numberOf(a) - numberOf(b));
  if (order) levels.sort((a, b) => order.indexOf(a) - order.indexOf(b));

  const codeOfLevel = new Map(levels.map((level, code) => [level, code]));
  const recoded = names.map((name) => codeOfLevel.get(name)!);
  for (let i = 0; i < codes.length; i++) codes[i] = recoded[codes[i]];

  const warnings: string[] = [];
  if (distinct.some((cell) => Number.isInteger(cell) && !Number.isSafeInteger(cell)))
    warnings.push(
      `The column "${column}" holds numbers too long for the file to keep their last digits, so different labels may count as one. Store them as text.`,
    );
  const padded = alike(
    distinct.filter((cell) => typeof cell === "string"),
    toLabel,
  );
  if (padded)
    warnings.push(
      `In the column "${column}", ${padded} differ only in padding, and count as one label.`,
    );
  const cased = alike(levels, (level) =>
    numeric ? numberOf(level) : level.toLowerCase().replace(/\s+/g, " "),
  );
  if (cased)
    warnings.push(
      `In the column "${column}", ${cased} differ only in ${numeric ? "spelling" : "case or spacing"}, but count as different labels.`,
    );
  return {
    levels,
    codes,
    values: numeric ? levels.map(numberOf) : undefined,
    missing: distinct.some(isMissing),
    warnings,
  };
}

function inOrderSeen(cells: Cell[]): { distinct: Cell[]; codes: Int32Array } {
  const [seen, codes] = [new Map<Cell, number>(), new Int32Array(cells.length)];
  for (let i = 0; i < cells.length; i++) {
    // A subject's rows mostly stand together.
    const known = i > 0 && cells[i] === cells[i - 1] ? codes[i - 1] : seen.get(cells[i]);
    codes[i] = known ?? seen.set(cells[i], seen.size).size - 1;
  }
  return { distinct: [...seen.keys()], codes };
}

function withPoint(label: string): string {
  return label.replace(/^(-?\d+),(\d\d?|\d{4,})$|^(-?0),(\d+)$/, "$1$3.$2$4");
}

/** The first labels that share a key, quoted. */
function alike(labels: string[], keyOf: (label: string) => unknown): string | undefined {
  const seen = new Map<unknown, string>();
  for (const label of labels) {
    const twin = seen.get(keyOf(label));
    if (twin !== undefined) return listOf([twin, label].map((each) => JSON.stringify(each)));
    seen.set(keyOf(label), label);
  }
  return undefined;
}

/** The rows of each level, in order. */
export function rowsByLevel({ levels, codes }: Pick<Factor, "levels" | "codes">): number[][] {
  const rows = levels.map((): number[] => []);
  codes.forEach((code, row) => rows[code].push(row));
  return rows;
}

/** Without strata, all rows are one. */
export function rowsByStratum(length: number, strata?: Factor): number[][] {
  return rowsByLevel(strata ?? { levels: [""], codes: new Int32Array(length) });
}
