// A table's columns as an expression sees them, and an expression's values as a column.
import { cached } from "../../collections.ts";
import { suggest, unlessRefused } from "../../results/errors.ts";
import { isMissing, toFlag, toLabel, toNumber } from "../cells.ts";
import { ColumnReader } from "../columns.ts";
import { UNIT_MS } from "../dates.ts";
import type { Reading } from "../reading.ts";
import { type Cell, type Table, placeOf } from "../table.ts";
import type { Scope, Values } from "./expression.ts";
import type { Syntax } from "./syntax.ts";

/** `warn` hears what is doubtful in the columns that are used. */
export function scopeOf(table: Table, reading: Reading, warn: (warning: string) => void): Scope {
  const reader = new ColumnReader(table, reading);
  const known = new Map<string, Values>();
  return {
    length: table.rowCount,
    names: table.names,
    column(typed) {
      const name = unlessRefused(() => reader.find(typed));
      return name === undefined ? name : cached(known, name, () => valuesOf(reader, name, warn));
    },
  };
}

function valuesOf(reader: ColumnReader, name: string, warn: (warning: string) => void): Values {
  const words = reader.words(name);
  const cells = words ?? reader.cells(name);
  let texts: (string | null)[] | undefined;
  const labels = (): (string | null)[] =>
    (texts ??= Array.from(cells, (cell) => (isMissing(cell) ? null : toLabel(cell))));
  // A labelled number is compared with either. A duration is in days, as a difference of dates is.
  if (words || reader.table.about?.(name)?.duration)
    return {
      numbers: Float64Array.from(reader.codes(name), (cell) => toNumber(cell) ?? NaN),
      labels,
    };
  const dates = reader.dates(name);
  const { values, unreadable, warnings } = dates ?? reader.parsed(name);
  warnings.forEach(warn);
  if (unreadable.size === 0)
    return dates
      ? { numbers: values.map((instant) => instant / UNIT_MS.days), dated: true, labels }
      : { numbers: values, labels };
  if (labels().every((label) => label === null || toFlag(label) !== undefined)) {
    const numbers = Float64Array.from(labels(), (label) => toFlag(label) ?? NaN);
    return { numbers, labels, logical: true };
  }
  const [row] = unreadable;
  const example = `"${toLabel(cells[row]).slice(0, 40)}" in row ${placeOf(reader.table, row, name).row}`;
  return { labels, levels: reader.table.about?.(name)?.levels, example };
}

/** Text that a column is compared with, which it never holds, though it holds nearly the same. */
export function misspellings(syntax: Syntax, scope: Scope): string[] {
  if (syntax.kind !== "call") return [];
  const [first, second] = syntax.operands;
  if (!["==", "!=", "in", "not in"].includes(syntax.name) || first.kind !== "column")
    return syntax.operands.flatMap((operand) => misspellings(operand, scope));
  const { labels, dated } = scope.column(first.name)!;
  const levels = [...new Set(labels!())].filter((label) => label !== null);
  return (second.kind === "list" ? second.operands : [second]).flatMap((each) => {
    if (dated || each.kind !== "constant" || typeof each.value !== "string") return [];
    const { value } = each;
    // Short codes, as PR and PD, are all near one another.
    const near = levels.filter(
      (level) => value.length > 3 || level.toLowerCase() === value.toLowerCase(),
    );
    const remedy = suggest(value, near);
    return levels.includes(value) || !remedy.startsWith("Did")
      ? []
      : `The column "${first.name}" never holds "${value}". ${remedy}`;
  });
}

export function cellsOf({ numbers, labels, dated }: Values): ArrayLike<Cell> {
  if (!numbers) return labels!();
  if (!dated) return numbers;
  return Array.from(numbers, (days) =>
    Number.isFinite(days) ? new Date(Math.round(days * UNIT_MS.days)) : days,
  );
}
