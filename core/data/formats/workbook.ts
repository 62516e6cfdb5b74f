import { type Unzipped, strFromU8, zipSync } from "fflate";
import { type Sheet, readXlsx } from "hucre/xlsx";
import { InputError, suggest } from "../../results/errors.ts";
import { listOf } from "../../text.ts";
import { requireWithin } from "../limits.ts";
import type { Reading } from "../reading.ts";
import { type Cell, type Table, cellError, lazyTable } from "../table.ts";
import type { Guard } from "./guard.ts";
import { MOST_TITLE_ROWS, isBlankRow, knownNames, tableOfSheet } from "./sheet.ts";

/** Stands in a cell until its column is read. No text in a workbook has a NUL. */
const UNCOMPUTED = "\0";
const STRAY_CELLS = "Delete stray cells far from the table, or save it as CSV.";

/** `parts` are the XML files of the archive. */
export async function readWorkbook(
  parts: Unzipped,
  guard: Guard,
  reading: Reading,
): Promise<Table> {
  const { file } = guard;
  const area = Object.values(parts).reduce((cells, xml) => cells + areaOf(strFromU8(xml)), 0);
  requireWithin("cells in a workbook", area, file, STRAY_CELLS);
  const { sheets } = await readXlsx(zipSync(parts, { level: 0 })).catch((error) =>
    Promise.reject(guard.blame(error)),
  );
  if (sheets.length === 0) throw guard.damaged("it has no sheet");
  const sheet = chooseSheet(sheets, file, reading);
  markUncomputed(sheet, /fullCalcOnLoad=["'](1|true)/.test(strFromU8(parts["xl/workbook.xml"])));
  fillMerged(sheet, file);

  const table = tableOfSheet(sheet.rows, file, reading, (index) => index + 1);
  return lazyTable({
    ...table,
    notes: [`sheet "${sheet.name}"`, ...table.notes!],
    column(name) {
      const cells = Array.from(table.column(name), withIsoDate);
      const row = cells.indexOf(UNCOMPUTED);
      if (row < 0) return cells;
      const remedy = "Open the workbook in Excel or LibreOffice, recalculate it, and save it.";
      throw cellError(table, row, name, "The cell has a formula without a saved value.", remedy);
    },
  });
}

/** The library leaves as text the dates that a workbook stores in ISO form. They have no zone. */
function withIsoDate(cell: Cell): Cell {
  const isIso = typeof cell === "string" && /^\d{4}-\d\d-\d\dT[\d:.]+$/.test(cell);
  const date = isIso && new Date(`${cell}Z`);
  return date && date.toJSON()?.startsWith(cell.slice(0, 10)) ? date : cell;
}

/** The rectangle that the library would lay out for a sheet, from the addresses of its cells. */
function areaOf(xml: string): number {
  let [rows, columns] = [0, 0];
  for (const [, letters, digits] of xml.matchAll(/\sr\s*=\s*["']([A-Z]+)(\d+)["']/gi)) {
    const column = [...letters].reduce((index, letter) => 26 * index + parseInt(letter, 36) - 9, 0);
    [rows, columns] = [Math.max(rows, Number(digits)), Math.max(columns, column)];
  }
  return rows * columns;
}

/**
 * A program that writes formulas cannot compute them. It stores nothing; or it stores 0 for each,
 * and asks for the workbook to be `recalculated` when it is opened.
 */
function markUncomputed({ rows, cells }: Sheet, recalculated: boolean): void {
  const formulas = [...(cells ?? [])]
    .filter(([, { formula }]) => formula !== undefined)
    .map(([address]) => address.split(",").map(Number));
  const computed = new Set(formulas.filter(([row, at]) => rows[row][at]).map(([, at]) => at));
  for (const [row, at] of formulas)
    if (rows[row][at] === null || (recalculated && !computed.has(at))) rows[row][at] = UNCOMPUTED;
}

/** A merged range holds its value in every cell; but a title that spans columns is one title. */
function fillMerged({ rows, merges = [] }: Sheet, file: string): void {
  const firstData = rows.findIndex((row) =>
    row.some((cell) => cell !== null && typeof cell !== "string"),
  );
  let filled = 0;
  for (const { startRow, endRow, startCol, endCol } of merges) {
    const value = rows[startRow]?.[startCol] ?? null;
    const end = 1 + (startRow < firstData ? startCol : endCol);
    for (const row of rows.slice(startRow, endRow + 1)) {
      requireWithin(
        "cells in a workbook",
        (filled += Math.max(1, Math.min(end, row.length) - startCol)),
        file,
        STRAY_CELLS,
      );
      row.fill(value, startCol, end);
    }
  }
}

function chooseSheet(sheets: Sheet[], file: string, reading: Reading): Sheet {
  const { sheet } = reading;
  const names = sheets.map((each) => each.name);
  if (sheet !== undefined) {
    const chosen =
      sheets.find((each) => each.name.trim().toLowerCase() === String(sheet).toLowerCase()) ??
      (typeof sheet === "number" ? sheets[sheet - 1] : undefined);
    if (chosen) return chosen;
    throw new InputError({
      file,
      cause: `There is no sheet "${sheet}".`,
      remedy: suggest(String(sheet), names),
    });
  }
  const filled = sheets.filter(({ rows }) => !rows.every(isBlankRow));
  const likely = filled.filter(({ rows }) =>
    rows.slice(0, MOST_TITLE_ROWS).some((row) => knownNames(row, reading) > 1),
  );
  const candidates = likely.length > 0 ? likely : filled;
  if (candidates.length < 2) return candidates[0] ?? sheets[0];
  const cause = `The sheets ${listOf(candidates.map((each) => `"${each.name}"`))} could each hold the data.`;
  throw new InputError({ file, cause, remedy: "Choose one with `sheet`." });
}
