// The pages of a flat column in one row group. The library trusts a page's counts and run lengths,
// so the counts are checked first, and runs are decoded into arrays that cannot grow.
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import type { ColumnMetaData, Compressors, Encoding, PageHeader, SchemaElement } from "hyparquet";
import { compressors, decompressZstd } from "hyparquet-compressors";
import { parquetHeader } from "hyparquet/src/column.js";
import { decompressPage, readDataPage } from "hyparquet/src/datapage.js";
import { deltaBinaryUnpack } from "hyparquet/src/delta.js";
import { readRleBitPackedHybrid } from "hyparquet/src/encoding.js";

// No page may grow beyond the size that its header declares.
const CODECS: Compressors = {
  ...compressors,
  GZIP: (input, length) => gunzipSync(input, { maxOutputLength: length + 1 }),
  BROTLI: (input, length) => brotliDecompressSync(input, { maxOutputLength: length + 1 }),
  ZSTD: (input, length) => decompressZstd(input, new Uint8Array(length)),
};

export class Page {
  readonly isDictionary: boolean;
  readonly encoding: Encoding;
  /** Its rows, or the entries of a dictionary. */
  readonly count: number;
  /** Its bytes after decompression. */
  readonly size: number;

  constructor(
    private readonly header: PageHeader,
    private readonly body: Uint8Array,
    private readonly chunk: ColumnMetaData,
    private readonly element: SchemaElement,
  ) {
    const data = header.data_page_header ?? header.data_page_header_v2;
    this.isDictionary = !data;
    this.encoding = data?.encoding ?? "PLAIN";
    this.count = (data ?? header.dictionary_page_header)?.num_values ?? NaN;
    this.size = Math.max(header.uncompressed_page_size, body.length);
  }

  /** Its values are indices into the dictionary. */
  get isIndexed(): boolean {
    return this.encoding.endsWith("_DICTIONARY");
  }

  /**
   * The bytes that its texts copy from the one before, which can be far more than the page's own.
   */
  copiedBytes(): number {
    if (this.encoding !== "DELTA_BYTE_ARRAY") return 0;
    const { bytes, count } = this.open();
    const prefixes = new Int32Array(count);
    if (count > 0) deltaBinaryUnpack(readerOf(bytes), count, prefixes);
    return prefixes.reduce((total, length) => total + Math.abs(length), 0);
  }

  /** The values that are not null, and which rows have them, unless all do. */
  read(): { values: ArrayLike<unknown>; present?: Uint8Array } {
    const { bytes, count, present } = this.open();
    const { element, encoding } = this;
    if (count === 0) return { values: [], present };
    if (this.isIndexed)
      return { values: runs(bytes.subarray(1), bytes[0], new Uint32Array(count)), present };
    if (encoding === "RLE")
      return {
        values: Array.from(runs(bytes.subarray(4), 1, new Uint8Array(count)), Boolean),
        present,
      };
    // With no path, the library looks for no levels.
    const decoder = { type: this.chunk.type, element, schemaPath: [] };
    const { dataPage } = readDataPage(
      bytes,
      { num_values: count, encoding } as never,
      decoder as never,
    );
    return { values: dataPage, present };
  }

  /** The bytes of the values, after the levels that say which rows have one. */
  private open(): { bytes: Uint8Array; count: number; present?: Uint8Array } {
    const { data_page_header_v2: second, uncompressed_page_size: size } = this.header;
    const inflate = (bytes: Uint8Array, length: number): Uint8Array =>
      length === 0 || second?.is_compressed === false
        ? bytes
        : decompressPage(bytes, length, this.chunk.codec, CODECS);
    const hasLevels = !this.isDictionary && this.element.repetition_type !== "REQUIRED";
    let levels: Uint8Array;
    let bytes: Uint8Array;
    if (second) {
      // Version 2 leaves the levels uncompressed.
      const end = second.repetition_levels_byte_length + second.definition_levels_byte_length;
      if (!(end >= 0)) throw new Error("a page's header is damaged");
      levels = this.body.subarray(second.repetition_levels_byte_length, end);
      bytes = inflate(this.body.subarray(end), size - end);
    } else {
      const page = inflate(this.body, size);
      const end = hasLevels ? 4 + readerOf(page).view.getUint32(0, true) : 0;
      [levels, bytes] = [page.subarray(4, end), page.subarray(end)];
    }
    if (!hasLevels) return { bytes, count: this.count };
    const present = runs(levels, 1, new Uint8Array(this.count));
    return {
      bytes,
      count: present.reduce((total, level) => total + Number(level > 0), 0),
      present,
    };
  }
}

function readerOf(bytes: Uint8Array): { view: DataView; offset: number } {
  return { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
}

function runs<Output extends Uint8Array | Uint32Array>(
  bytes: Uint8Array,
  bitWidth: number,
  output: Output,
): Output {
  if (bitWidth !== 0) readRleBitPackedHybrid(readerOf(bytes), bitWidth, output, bytes.length);
  return output;
}

/** Only their headers are read. */
export function pagesOf(
  file: Uint8Array,
  chunk: ColumnMetaData,
  element: SchemaElement,
  rows: number,
): Page[] {
  const bytes = file.subarray(Number(chunk.dictionary_page_offset || chunk.data_page_offset));
  const pages: Page[] = [];
  for (const reader = readerOf(bytes); rows > 0;) {
    const header = parquetHeader(reader);
    const length = header.compressed_page_size;
    const page = new Page(
      header,
      bytes.subarray(reader.offset, (reader.offset += length)),
      chunk,
      element,
    );
    const most = page.isDictionary ? 8 * page.size : rows;
    if (
      ![length, header.uncompressed_page_size, page.count, most - page.count].every(
        (count) => count >= 0,
      )
    )
      throw new Error("a page's header is damaged");
    if (!page.isDictionary) rows -= page.count;
    pages.push(page);
  }
  return pages;
}
