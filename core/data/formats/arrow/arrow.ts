import {
  CompressionType,
  type Data,
  DataType,
  RecordBatchReader,
  Table as ArrowTable,
  compressionRegistry,
} from "apache-arrow";
import { Endianness } from "apache-arrow/fb/endianness";
import { Type } from "apache-arrow/fb/type";
import { decompressZstd } from "hyparquet-compressors";
import { InputError } from "../../../results/errors.ts";
import { requireWithin } from "../../limits.ts";
import type { Table } from "../../table.ts";
import { startsWith } from "../decode.ts";
import { CELL_BYTES, Guard, unreadType } from "../guard.ts";
import { tableOfArrow } from "./from-arrow.ts";
import { decompressLz4Frame } from "./lz4.ts";
import { fieldsOf, schemaOfFile, schemaOfMessage } from "./schema.ts";

type Decompress = (input: Uint8Array) => Uint8Array;

/** The library reads no file that has a column of these types. */
const UNKNOWN_TYPES = [Type.RunEndEncoded, Type.ListView, Type.LargeListView];

/** An IPC file (Feather) or stream. */
export function readArrow(bytes: Uint8Array, file: string): Table {
  const guard = new Guard(file, "Arrow");
  requireReadable(bytes, guard);

  // A first pass decompresses nothing, and only adds up the sizes.
  let packed = 0;
  const measure: Decompress = (input) => {
    packed += declaredSize(input);
    return new Uint8Array(0);
  };
  let arrow = guard.decode(bytes.length, () => parse(bytes, measure, measure));
  const rows = arrow.batches.reduce((total, batch) => total + Math.abs(batch.numRows), 0);
  requireWithin("rows", rows, file);
  requireWithin("columns", arrow.numCols, file);
  guard.reserve({ kept: packed });
  if (packed > 0) {
    const zstd: Decompress = (input) => {
      const size = declaredSize(input);
      // Some writers declare the compressed size. A copy starts where an array of doubles can.
      return size === input.length
        ? decompressZstd(input).slice()
        : decompressZstd(input, new Uint8Array(size));
    };
    const [lz4Counted, zstdCounted] = [decompressLz4Frame, zstd].map(
      (decompress) => (input: Uint8Array) => {
        const output = decompress(input);
        guard.reserve({ kept: Math.max(0, output.length - declaredSize(input)) });
        return output;
      },
    );
    arrow = guard.decode(bytes.length + packed, () => parse(bytes, lz4Counted, zstdCounted));
  }

  const table = tableOfArrow(arrow, file, (read) =>
    guard.decode(bytes.length + packed + 8 * rows, read),
  );
  return guard.table(table, (name) => ({
    kept: guard.decode(bytes.length + packed, () => sizeOfCells(arrow.getChild(name)?.data ?? [])),
  }));
}

function requireReadable(bytes: Uint8Array, guard: Guard): void {
  // A stream that is cut between two batches would otherwise read as a shorter table.
  const isFile = startsWith(bytes, "ARROW1");
  const ending = isFile
    ? "ARROW1"
    : `${startsWith(bytes, "\xff\xff\xff\xff") ? "\xff\xff\xff\xff" : ""}\0\0\0\0`;
  if (bytes.length < 20 || !startsWith(bytes, ending, bytes.length - ending.length))
    throw guard.damaged("its end is missing");

  guard.decode(bytes.length, () => {
    const schema = isFile ? schemaOfFile(bytes) : schemaOfMessage(bytes);
    if (schema.endianness() === Endianness.Big)
      throw new InputError({
        file: guard.file,
        cause: "This is a big-endian Arrow file, which betwixt does not read.",
        remedy: "Export it as Parquet.",
      });
    for (const field of fieldsOf(schema, guard.file))
      if (UNKNOWN_TYPES.includes(field.typeType()))
        throw unreadType(guard.file, field.name() ?? "", `the type ${Type[field.typeType()]}`);
  });
}

/** A compressed buffer's size stands in the eight bytes before it. */
function declaredSize(input: Uint8Array): number {
  return Math.abs(Number(new DataView(input.buffer).getBigInt64(input.byteOffset - 8, true)));
}

/** The memory that a column's cells will take. Views may all point at one long text. */
function sizeOfCells(chunks: readonly Data[]): number {
  let size = 0;
  for (const dictionary of new Set(chunks.map((chunk) => chunk.dictionary)))
    size += sizeOfCells(dictionary?.data ?? []);
  for (const { type, length, values, valueOffsets } of chunks as Data<DataType>[]) {
    const isView = DataType.isUtf8View(type) || DataType.isBinaryView(type);
    const isDate = DataType.isDate(type) || DataType.isTimestamp(type);
    size +=
      Math.abs(length) * CELL_BYTES[isDate ? "date" : isView || valueOffsets ? "text" : "number"];
    const views = isView && new DataView(values.buffer, values.byteOffset, values.byteLength);
    for (let i = 0; i < length && (views || valueOffsets); i++)
      size += Math.abs(
        views ? views.getInt32(16 * i, true) : Number(valueOffsets[i + 1] - valueOffsets[i]) || 0,
      );
  }
  return size;
}

/** The registry of codecs is shared with the user's own code, so it is put back as it was. */
function parse(bytes: Uint8Array, lz4: Decompress, zstd: Decompress): ArrowTable {
  const codecs = [
    [CompressionType.LZ4_FRAME, lz4],
    [CompressionType.ZSTD, zstd],
  ] as const;
  const before = codecs.map(([type]) => compressionRegistry.get(type));
  for (const [type, decode] of codecs) compressionRegistry.set(type, { decode });
  try {
    return new ArrowTable(RecordBatchReader.from(bytes).readAll());
  } finally {
    codecs.forEach(([type], i) => compressionRegistry.set(type, before[i]!));
  }
}
