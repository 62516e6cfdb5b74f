import { parse } from "csv-parse/sync";
import { InputError } from "../../errors.ts";
import { type Table, lazyTable } from "../table.ts";

export function readCsv(bytes: Uint8Array, file: string): Table {
  const lines: number[] = [];
  const [names = [], ...rows] = parse(Buffer.from(bytes), {
    bom: true,
    trim: true,
    skip_empty_lines: true,
    relax_column_count: true,
    on_record: (record, info) => (lines.push(info.lines), record),
  });
  const line = (row: number): number => lines[row + 1];
  const ragged = rows.findIndex((row) => row.length !== names.length);
  if (ragged >= 0) {
    const cause = `The row has ${rows[ragged].length} cells, but the header has ${names.length}.`;
    throw new InputError({
      file,
      row: ragged + 1,
      line: line(ragged),
      cause,
      remedy: "Quote any cell that holds a comma.",
    });
  }
  const column = (name: string): string[] => {
    const index = names.indexOf(name);
    return rows.map((row) => row[index]);
  };
  return lazyTable({ file, names, rowCount: rows.length, column, line });
}
