import {
  CompressionType,
  RecordBatchReader,
  Table as ArrowTable,
  compressionRegistry,
} from "apache-arrow";
import { decompressZstd } from "hyparquet-compressors";
import { requireWithin } from "../limits.ts";
import { type Table, lazyTable } from "../table.ts";
import { startsWith } from "./decode.ts";
import { tableOfArrow } from "./from-arrow.ts";
import { asDamaged, bounded } from "./guard.ts";
import { decompressLz4Frame } from "./lz4.ts";

type Decompress = (input: Uint8Array) => Uint8Array;

/** An IPC file (Feather) or stream. */
export function readArrow(bytes: Uint8Array, file: string): Table {
  // A stream that is cut between two batches would otherwise read as a shorter table.
  const ending = startsWith(bytes, "ARROW1") ? "ARROW1" : "\xff\xff\xff\xff\0\0\0\0";
  if (bytes.length < 20 || !startsWith(bytes, ending, bytes.length - ending.length))
    throw new Error("its end is missing");

  // A first pass decompresses nothing, and only adds up the sizes.
  let size = bytes.length;
  const measure: Decompress = (input) => {
    // A buffer's size stands in the eight bytes before it.
    size += Math.abs(Number(new DataView(input.buffer).getBigInt64(input.byteOffset - 8, true)));
    return new Uint8Array(0);
  };
  let arrow = bounded(size, () => parse(bytes, measure, measure));
  requireWithin(
    "rows",
    arrow.batches.reduce((rows, batch) => rows + Math.abs(batch.numRows), 0),
    file,
  );
  requireWithin("columns", arrow.numCols, file);
  requireWithin("bytes", size, file);
  if (size > bytes.length) {
    // Some writers declare the compressed size, so the true sizes are held against the limit too.
    let unpacked = 0;
    const [lz4, zstd] = [decompressLz4Frame, decompressZstd].map(
      (decompress: Decompress) => (input: Uint8Array) => {
        const output = decompress(input);
        requireWithin("bytes", (unpacked += output.length), file);
        return output;
      },
    );
    arrow = bounded(size, () => parse(bytes, lz4, zstd));
    size = Math.max(size, unpacked);
  }

  const table = tableOfArrow(arrow, file);
  return lazyTable({
    ...table,
    column(name) {
      try {
        return bounded(size, () => table.column(name));
      } catch (error) {
        throw asDamaged(error, file, "Arrow");
      }
    },
  });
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
