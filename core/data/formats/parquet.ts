import { type ColumnMetaData, type SchemaTree, parquetMetadata, parquetSchema } from "hyparquet";
import { compressors, decompressZstd } from "hyparquet-compressors";
import { parquetHeader, readColumn } from "hyparquet/src/column.js";
import { DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { InputError } from "../../results/errors.ts";
import { requireWithin } from "../limits.ts";
import { type Cell, type Table, lazyTable, shortestFloat, toCell } from "../table.ts";
import { asDamaged, bounded } from "./guard.ts";

// No page may grow beyond the size that its header declares.
const CODECS = {
  ...compressors,
  ZSTD: (input: Uint8Array, length: number) => decompressZstd(input, new Uint8Array(length)),
};

/** Only the footer is read here; a column is decoded when a method asks for it. */
export function readParquet(bytes: Uint8Array, file: string): Table {
  const { buffer } = new Uint8Array(bytes);
  const metadata = bounded(bytes.length, () => parquetMetadata(buffer));
  const schema = parquetSchema(metadata);
  const rowCount = metadata.row_groups.reduce((total, group) => total + Number(group.num_rows), 0);
  requireWithin("rows", rowCount, file);
  requireWithin("columns", schema.children.length, file);
  if (rowCount !== Number(metadata.num_rows) || rowCount < 0)
    throw new Error("its counts of rows disagree");
  let decoded = 0;

  const decode = (field: SchemaTree): Cell[] => {
    const chunks = metadata.row_groups.map(({ columns, num_rows }) => {
      const chunk = columns.find(
        ({ meta_data }) => meta_data?.path_in_schema[0] === field.element.name,
      )!.meta_data!;
      const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
      return {
        chunk,
        rows: Number(num_rows),
        view: new DataView(buffer, start, Number(chunk.total_compressed_size)),
      };
    });
    const size = bounded(bytes.length, () =>
      chunks.reduce((total, { view, rows }) => total + checkPages(view, rows), 0),
    );
    requireWithin("bytes", (decoded += size), file);
    return bounded(size + 8 * rowCount, () => {
      const cells: Cell[] = [];
      for (const { chunk, view, rows } of chunks)
        readChunk(view, rows, chunk, [schema, field], cells);
      if (cells.length !== rowCount)
        throw new Error("a column is shorter or longer than the table");
      return cells;
    });
  };

  const column = (name: string): Cell[] => {
    const field = schema.children.find(({ element }) => String(element.name) === name)!;
    if (field.children.length > 0 || field.element.repetition_type === "REPEATED") {
      throw new InputError({
        file,
        column: name,
        cause: "The column holds lists or records.",
        remedy: "Export one value a cell.",
      });
    }
    try {
      return decode(field);
    } catch (error) {
      throw asDamaged(error, file, "Parquet");
    }
  };
  return lazyTable({
    file,
    names: schema.children.map(({ element }) => String(element.name)),
    rowCount,
    column,
  });
}

/** The size of a chunk's pages after decompression. The decoder trusts their counts, so they are checked first. */
function checkPages(view: DataView, rows: number): number {
  let size = 0;
  for (const reader = { view, offset: 0 }; rows > 0 && reader.offset < view.byteLength - 1;) {
    const page = parquetHeader(reader);
    const values = (page.data_page_header ?? page.data_page_header_v2)?.num_values ?? 0;
    const entries = page.dictionary_page_header?.num_values ?? 0;
    const counts = [
      values,
      entries,
      page.compressed_page_size,
      page.uncompressed_page_size,
      values - (page.data_page_header_v2?.num_nulls ?? 0),
    ];
    if (
      !counts.every((count) => count >= 0) ||
      counts[4] > rows ||
      values > rows ||
      entries > 8 * page.uncompressed_page_size
    )
      throw new Error("a page's header is damaged");
    rows -= values;
    size += page.uncompressed_page_size;
    reader.offset += page.compressed_page_size;
  }
  return size;
}

function readChunk(
  view: DataView,
  rows: number,
  chunk: ColumnMetaData,
  schemaPath: SchemaTree[],
  cells: Cell[],
): void {
  const { element } = schemaPath[1];
  const decoder = {
    ...chunk,
    pathInSchema: chunk.path_in_schema,
    element,
    schemaPath,
    parsers: DEFAULT_PARSERS,
    compressors: CODECS,
  };
  for (const page of readColumn(
    { view, offset: 0 },
    { groupStart: 0, selectStart: 0, selectEnd: rows, groupRows: rows },
    decoder,
  ).data) {
    for (const value of page as unknown[]) {
      if (value === undefined) throw new Error("a value is lost");
      cells.push(
        element.type === "FLOAT" && value !== null ? shortestFloat(value as number) : toCell(value),
      );
    }
  }
}
