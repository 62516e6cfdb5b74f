import Papa from "papaparse";
import { InputError } from "../../../results/errors.ts";
import type { Reading } from "../../reading.ts";
import type { Table } from "../../table.ts";
import { MOST_TITLE_ROWS, filledWidth, isBlankRow, isHeaderLike, tableOfSheet } from "../sheet.ts";

/** In order of preference: a comma or a space may also stand inside a number. */
const DELIMITERS = [["\t", ";"], [",", "|"], [" "]];
/** As many as the parser looks at to find a delimiter. */
const SAMPLE_LINES = 10;
const QUOTED = '"([^"]*(?:""[^"]*)*)"';

export function readCsv(text: string, file: string, reading: Reading): Table {
  const delimiter = reading.delimiter ?? findDelimiter(text);
  const { rows, unclosed } = split(text, delimiter);
  // A quoted cell can span lines.
  const lineOf = (index: number): number =>
    rows.slice(0, index).reduce((line, row) => line + row.join("").split("\n").length, 1);
  if (unclosed !== undefined) {
    throw new InputError({
      file,
      line: lineOf(unclosed),
      cause: "A quotation mark at or after this line is never closed.",
      remedy: "Close or remove it.",
    });
  }
  const lines = text.includes('"') ? lineOf : (index: number) => index + 1;
  return { ...tableOfSheet(rows, file, reading, lines, /^\s*"/.test(text)), delimiter };
}

/** `unclosed` is the first row with a quotation mark that is never closed. */
function split(text: string, delimiter: string): { rows: string[][]; unclosed?: number } {
  const parse = (source: string): Papa.ParseResult<string[]> =>
    Papa.parse<string[]>(source, { delimiter, newline: "\n" });
  const source = delimiter === " " ? withoutAlignment(text) : text;
  let { data, errors } = parse(source);
  if (errors.length > 0 || source.includes(`${delimiter} "`))
    ({ data, errors } = parse(withStrictQuotes(source, delimiter)));
  return {
    rows: /[([]/.test(text.slice(0, 20_000))
      ? data.map((row) => rejoinIntervals(row, delimiter))
      : data,
    unclosed: errors[0]?.row,
  };
}

function withoutAlignment(text: string): string {
  return text
    .replace(/("[^"]*")| +/g, (_, quoted?: string) => quoted ?? " ")
    .replace(/^ | $/gm, "");
}

/** People type a space before a quoted cell, and cells such as `"big" tumour`. */
function withStrictQuotes(text: string, delimiter: string): string {
  const ends = `\\n\\u${delimiter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return text.replace(
    new RegExp(`(?<![^${ends}]) *${QUOTED}([^${ends}]*)`, "g"),
    (cell, inside: string, after: string) =>
      after.trim() === "" ? `"${inside}"` : `"${cell.replaceAll('"', '""')}"`,
  );
}

/** An interval such as (3, 7] that was written without quotes. */
function rejoinIntervals(row: string[], delimiter: string): string[] {
  const joined: string[] = [];
  for (const cell of row) {
    const open =
      /^\s*[([]\s*([-+]?[\d.]*|-inf|-∞),?\s*$/i.test(joined.at(-1) ?? "") &&
      /^[^([]*[\])]\s*$/.test(cell);
    joined.push(open ? joined.pop()! + delimiter + cell : cell);
  }
  return joined;
}

/**
 * The parser's guess at the delimiter, from the first line under any titles that starts a table.
 */
function findDelimiter(text: string): string {
  const lines = text.split("\n", 5 * MOST_TITLE_ROWS).filter((line) => line.trim() !== "");
  for (let start = 0; start < Math.min(MOST_TITLE_ROWS, lines.length - 1); start++) {
    const sample = lines.slice(start, start + SAMPLE_LINES).join("\n");
    const found = guesses(sample).find((delimiter) => startsTable(split(sample, delimiter).rows));
    if (found) return found;
  }
  // A single column; or ragged rows or no header, which are then reported as such.
  const header = lines[Math.max(0, lines.findIndex((line) => /^[-\d.]/.test(line)) - 1)] ?? "";
  return guesses(header).find((delimiter) => delimiter !== " ") ?? "\t";
}

function guesses(sample: string): string[] {
  return DELIMITERS.flatMap((delimitersToGuess) => {
    const { meta, errors } = Papa.parse(sample, { delimitersToGuess, newline: "\n" });
    return errors.some(({ type }) => type === "Delimiter") ? [] : meta.delimiter;
  });
}

/** A header, and rows of its width; R's row names make one cell more. */
function startsTable([header, ...rows]: string[][]): boolean {
  const width = filledWidth(header);
  const fits = (row: string[]): boolean =>
    isBlankRow(row) || (row.length >= width && filledWidth(row) <= width + 1);
  return width > 1 && isHeaderLike(header) && rows.every(fits);
}
