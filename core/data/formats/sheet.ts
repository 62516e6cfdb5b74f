// Finds the table in the rows of a text file or a worksheet.
import { InputError } from "../../results/errors.ts";
import { plural } from "../../text.ts";
import { toLabel } from "../cells.ts";
import { requireWithin } from "../limits.ts";
import type { Reading } from "../reading.ts";
import { isRoleName, nameKey } from "../roles.ts";
import { type Cell, type Table, lazyTable } from "../table.ts";

/** How far down the header may stand. */
export const MOST_TITLE_ROWS = 40;
const SUMMARY = /^\s*((grand )?totals?|sum|mean|average):?\s*$/i;

const isBlank = (cell: Cell): boolean =>
  cell === null || (typeof cell === "string" && cell.trim() === "");
const isDatum = (cell: Cell): boolean =>
  typeof cell === "string"
    ? /^\s*([-+]?[.,]?\d[-\d.,/: ]*|[([][-\d\s].*)$/.test(cell)
    : cell !== null;

export const isBlankRow = (row: Cell[]): boolean => row.every(isBlank);
export const filledWidth = (row: Cell[]): number => row.findLastIndex((cell) => !isBlank(cell)) + 1;
const filledCount = (row: Cell[]): number => row.filter((cell) => !isBlank(cell)).length;

/** Mostly words. A few numbers may be names, such as years. */
export function isHeaderLike(row: Cell[]): boolean {
  return 2 * row.filter(isDatum).length < filledCount(row);
}

/** How many cells of a row name a role, or a column that the job maps. */
export function knownNames(row: Cell[], reading: Reading): number {
  const mapped = [
    ...Object.values(reading.columns ?? {}),
    ...Object.keys(reading.rename ?? {}),
    ...(reading.join?.on ?? []),
  ].map(nameKey);
  return row.filter(
    (cell) => typeof cell === "string" && (isRoleName(cell) || mapped.includes(nameKey(cell))),
  ).length;
}

/**
 * The header is the row of words that names the most roles, else the first that is as wide as the
 * data.
 */
function findHeader(rows: Cell[][], reading: Reading): number {
  const head = rows.slice(0, MOST_TITLE_ROWS);
  const widest = Math.max(...head.map(filledCount));
  const wide = (row: Cell[]): boolean =>
    filledCount(row) >= Math.max(Math.min(2, widest), widest - 1);
  // Only what stands above the data can be the header: labels such as "left" and "positive" occur
  // in data too.
  const isData = (row?: Cell[]): boolean => row !== undefined && wide(row) && row.some(isDatum);
  const dataStart = head.findIndex(
    (row, i) =>
      isData(row) &&
      !head
        .slice(i + 1)
        .some(
          (below) =>
            !below.some(isDatum) &&
            knownNames(below, reading) >
              Math.max(1, ...head.slice(0, i + 1).map((above) => knownNames(above, reading))),
        ),
  );
  const candidates = [...head.keys()].filter(
    (i) => (dataStart < 0 || i <= dataStart) && isHeaderLike(head[i]),
  );
  const known = candidates.map((i) => knownNames(head[i], reading));
  const most = Math.max(0, ...known);
  const best = candidates.filter((_, k) => known[k] === most);
  return best.find((i) => wide(head[i])) ?? (most > 0 ? best[0] : best.at(-1)) ?? 0;
}

/** `quoted` says that the header is in quotation marks, as R writes it. */
export function tableOfSheet(
  sheet: Cell[][],
  file: string,
  reading: Reading,
  lineOf: (index: number) => number,
  quoted = false,
): Table {
  const filled: number[] = [];
  sheet.forEach((row, index) => isBlankRow(row) || filled.push(index));
  if (filled.length === 0)
    throw new InputError({
      file,
      cause: "The file is empty.",
      remedy: "Check that the export is complete.",
    });
  const top = filled.slice(0, MOST_TITLE_ROWS).map((index) => sheet[index]);
  for (const row of top) requireWithin("columns", filledWidth(row), file);

  const skipped = findHeader(top, reading);
  let header = top[skipped];
  if (header.every((cell) => isBlank(cell) || isDatum(cell))) {
    throw new InputError({
      file,
      line: lineOf(filled[skipped]),
      cause: "The first row holds data, not names.",
      remedy: "Add a header row, such as left,right.",
    });
  }
  const indices = filled.slice(skipped + 1);
  const rows = indices.map((index) => sheet[index]);
  const line = (row: number): number => lineOf(indices[row]);
  if (hasRowNames(header, rows, quoted)) header = ["", ...header];

  const width = filledWidth(header);
  const ragged = rows.findIndex(
    (row) => row.length < width || (row.length > header.length && filledWidth(row) > header.length),
  );
  if (ragged >= 0) {
    const short = rows[ragged].length < width;
    throw new InputError({
      file,
      row: ragged + 1,
      line: line(ragged),
      cause: `The row has ${plural(rows[ragged].length, "cell")}, but the header has ${width}.`,
      remedy: short
        ? "Complete the row, or remove it if it is a note; the file may also be cut short."
        : "Put any cell that holds the delimiter in quotation marks, or set `delimiter`.",
    });
  }

  const last = rows.at(-1)?.find((cell) => !isBlank(cell));
  if (
    typeof last === "string" &&
    SUMMARY.test(last) &&
    rows.length > 2 &&
    !rows.slice(0, -1).some((row) => row.includes(last))
  ) {
    throw new InputError({
      file,
      row: rows.length,
      line: line(rows.length - 1),
      cause: `The last row, "${last}", looks like a summary of the others.`,
      remedy: "Remove it.",
    });
  }

  const named = header.flatMap((cell, index) =>
    isBlank(cell) ? [] : [{ name: toLabel(cell), index }],
  );
  const column = (name: string): Cell[] => {
    const { index } = named.find((each) => each.name === name)!;
    return rows.map((row) => row[index]);
  };
  const empty = filled.at(-1)! - filled[skipped] - rows.length;
  const notes = [
    ...(skipped > 0 ? [`${plural(skipped, "line")} above the header skipped`] : []),
    ...(empty > 0 ? [`${plural(empty, "empty row")} skipped`] : []),
  ];
  return lazyTable({
    file,
    names: named.map(({ name }) => name),
    rowCount: rows.length,
    column,
    line,
    notes,
  });
}

/**
 * R's write.table leaves the row names out of the header. A decimal comma makes a cell too many as
 * well, so be sure.
 */
function hasRowNames(header: Cell[], rows: Cell[][], quoted: boolean): boolean {
  if (
    rows.length === 0 ||
    !rows.every((row) => row.length === header.length + 1) ||
    rows.every((row) => isBlank(row.at(-1)!))
  )
    return false;
  const names = rows.map(([name]) => String(name));
  return (
    new Set(names).size === names.length &&
    (quoted || names.every((name, i) => name === String(i + 1)) || !names.some(isDatum))
  );
}
