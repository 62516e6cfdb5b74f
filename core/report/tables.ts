import { plural } from "../text.ts";
import type { Grid } from "./grid.ts";
import { type Content, type Html, markup } from "./html.ts";

/** A table as a reader sees it, on the page and in every export. */
export interface Table extends Grid {
  title: string;
  note?: string;
}

export const OPEN_UP_TO = 16;
export const MOST_ROWS = 600;

/** Columns that are empty throughout are left out. The first `labels` hold text, the rest figures. */
export function tableOf(
  title: string,
  header: string[],
  rows: string[][],
  labels: number,
  note?: string,
): Table {
  const kept = [...header.keys()].filter((column) => rows.some((row) => row[column]));
  return {
    title,
    note,
    header: kept.map((column) => header[column]),
    numeric: kept.map((column) => column >= labels),
    cells: rows.map((row) => kept.map((column) => row[column])),
  };
}

export function fold(title: string, size: string, content: Content): Html {
  return markup`<details><summary>${title} <span class="quiet">${size}</span></summary>${content}</details>`;
}

/** A long table is folded away, and a very long one cut short. */
export function drawTable(
  { title, note, header, numeric, cells }: Table,
  openUpTo = OPEN_UP_TO,
): Html {
  const align = (column: number): Html | false => numeric[column] && markup` class="number"`;
  const cut = cells.length > MOST_ROWS && `The first ${MOST_ROWS} rows; summary.csv has them all.`;
  const notes = [note, cut].filter(Boolean).join(" ");
  const table = markup`<div class="table"><div class="scroll" tabindex="0"><table><caption>${title}</caption><thead><tr>${header.map((name, column) => markup`<th${align(column)}>${name}</th>`)}</tr></thead><tbody>
${cells.slice(0, MOST_ROWS).map((row) => markup`<tr>${row.map((cell, column) => markup`<td${align(column)}>${cell}</td>`)}</tr>\n`)}</tbody></table></div>${notes && markup`<p class="quiet">${notes}</p>`}</div>`;
  return cells.length <= openUpTo ? table : fold(title, plural(cells.length, "row"), table);
}
