import { CsvError, parse } from "csv-parse/sync";
import { InputError } from "../../results/errors.ts";
import type { Reading } from "../reading.ts";
import type { Table } from "../table.ts";
import { decodeText } from "./decode.ts";
import { filledWidth, isBlankRow, isHeaderLike, tableOfSheet } from "./sheet.ts";
import { textMeter } from "./text-size.ts";

/** In order of preference: a comma or a space may also stand inside a number. */
const DELIMITERS = ["\t", ";", ",", "|", " "];
const SAMPLE_LINES = 200;

export function readCsv(bytes: Uint8Array, file: string, reading: Reading): Table {
  textMeter(file)(bytes);
  const text = decodeText(bytes, reading.encoding);
  if (text.includes("\0")) {
    throw new InputError({
      file,
      cause:
        "The file holds NUL characters, so it is neither text nor any other format that betwixt reads.",
      remedy: "Export it as CSV, Parquet, Arrow or xlsx.",
    });
  }
  const sample = text.split("\n", SAMPLE_LINES).join("\n");
  const delimiter = reading.delimiter ?? findDelimiter(sample);
  try {
    const rows = split(text, delimiter, sample);
    // A quoted cell can span lines.
    const lineOf = (index: number): number =>
      rows.slice(0, index).reduce((line, row) => line + row.join("").split("\n").length, 1);
    return {
      ...tableOfSheet(
        rows,
        file,
        reading,
        text.includes('"') ? lineOf : (index) => index + 1,
        /^\s*"/.test(text),
      ),
      delimiter,
    };
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new InputError({
      file,
      line: Number(error.records) + 1,
      cause: "A quotation mark at or after this line is never closed.",
      remedy: "Close or remove it.",
    });
  }
}

function split(text: string, delimiter: string, sample: string): string[][] {
  const aligned = delimiter === " ";
  const source = aligned
    ? text.replace(/"[^"]*"| +/g, (part) => (part[0] === " " ? " " : part)).replace(/^ | $/gm, "")
    : text;
  // Without quotes there is nothing to parse, and splitting is many times faster.
  const rows = !source.includes('"')
    ? source.split("\n").map((line) => line.split(delimiter))
    : parse(source, {
        delimiter,
        record_delimiter: "\n",
        relax_quotes: true,
        relax_column_count: true,
        ltrim: !aligned && sample.includes(`${delimiter} "`),
      });
  return /[([]/.test(sample) ? rows.map((row) => rejoinIntervals(row, delimiter)) : rows;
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

/** The delimiter that splits a header and the most rows into equally many cells. */
function findDelimiter(sample: string): string {
  const score = (delimiter: string): number => {
    const rows = splitSample(sample, delimiter).filter((row) => !isBlankRow(row));
    const agreeing = rows.slice(0, 40).map((header, index) => {
      const width = filledWidth(header);
      if (header.length < 2 || width < 2 || !isHeaderLike(header)) return 0;
      const fits = (row: string[]): boolean => row.length >= width && filledWidth(row) <= width + 1;
      // A header alone still counts, so that ragged rows are reported as such.
      return (
        rows.slice(index + 1).filter(fits).length + (index === 0 && delimiter !== " " ? 0.5 : 0)
      );
    });
    return Math.max(0, ...agreeing);
  };
  const scores = DELIMITERS.map(score);
  const best = Math.max(...scores.slice(0, -1));
  if (best > 0) return DELIMITERS[scores.indexOf(best)];
  if (scores.at(-1)! > 0) return " ";
  // A single column; but if its first line is numbers apart, the header is what is missing.
  return (
    DELIMITERS.find(
      (delimiter) =>
        delimiter !== " " && /^[-\d.]/.test(sample) && sample.split("\n", 1)[0].includes(delimiter),
    ) ?? "\t"
  );
}

function splitSample(sample: string, delimiter: string): string[][] {
  // The sample may end inside a quoted cell.
  for (const ending of ["", '"']) {
    try {
      return split(sample + ending, delimiter, sample);
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
    }
  }
  return [];
}
