import type { Row } from "../results/rows.ts";
import { plural } from "../text.ts";
import { gridOf } from "./grid.ts";
import { type Html, markup } from "./html.ts";

const OPEN_UP_TO = 16;
const MOST_ROWS = 600;

/** A long table is folded away, and a very long one cut short. */
export function drawTable(title: string, rows: readonly Row[], omit: readonly string[] = []): Html {
  const { header, numeric, cells } = gridOf(rows.slice(0, MOST_ROWS), omit);
  const align = (column: number): Html | false => numeric[column] && markup` class="number"`;
  return markup`<details${rows.length <= OPEN_UP_TO && markup` open`}><summary>${title} <span class="quiet">${plural(rows.length, "row")}</span></summary>
<div class="scroll" tabindex="0"><table><thead><tr>${header.map((name, column) => markup`<th${align(column)}>${name}</th>`)}</tr></thead><tbody>
${cells.map((row) => markup`<tr>${row.map((cell, column) => markup`<td${align(column)}>${cell}</td>`)}</tr>\n`)}</tbody></table></div>
${rows.length > MOST_ROWS && markup`<p class="quiet">The first ${MOST_ROWS} rows; summary.csv has them all.</p>`}</details>`;
}
