import type { Grid } from "../../core/report/grid.ts";
import type { Headline } from "../../core/report/headlines.ts";

/** Labels come from users' files, and must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, " ");
}

export function printGrid({ header, numeric, cells }: Grid): void {
  const rows = [header, ...cells].map((row) => row.map(printable));
  const widths = header.map((_, column) =>
    rows.reduce((width, row) => Math.max(width, row[column].length), 0),
  );
  const pad = (cell: string, column: number): string =>
    numeric[column] ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  console.log(rows.map((row) => row.map(pad).join("  ").trimEnd()).join("\n"));
}

export function printHeadlines(headlines: Headline[] = []): void {
  for (const { label, text } of headlines) console.log(printable(`${label}: ${text}`));
}

export function printWarnings(warnings: string[]): void {
  for (const warning of warnings) console.error(printable(`Warning: ${warning}`));
}
