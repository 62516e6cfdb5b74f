import { InputError } from "../../results/errors.ts";
import { requireWithin } from "../limits.ts";
import type { Reading } from "../reading.ts";
import type { Table } from "../table.ts";
import { startsWith } from "./decode.ts";

type Reader = (bytes: Uint8Array, file: string, reading: Reading) => Table | Promise<Table>;

/* eslint-disable no-control-regex */
// Each format's library loads only when it is needed. What has none of these starts is text.
const BINARY: [start: RegExp, load: () => Promise<Reader>][] = [
  [/^PAR1/, async () => (await import("./parquet/parquet.ts")).readParquet],
  [
    // A file, a stream, or a stream from before version 0.15.
    /^ARROW1|^\xff{4}|^..\0\0[\x10\x14]\0{5,9}\n\0/s,
    async () => (await import("./arrow/arrow.ts")).readArrow,
  ],
  [/^PK\x03\x04/, async () => (await import("./zip.ts")).readZip],
  [/^<stata_dta>/, async () => (await import("./stata.ts")).readStata],
  [/^HEADER RECORD\*{7}LIB/, async () => (await import("./sas-transport.ts")).readSasTransport],
];

const FROM_R = 'In R: write.csv(data, "data.csv") or arrow::write_parquet(data, "data.parquet").';

/**
 * Formats without a reader that we trust: how their bytes start, what they are, and how to export
 * them.
 */
const REFUSED: [start: RegExp, what: string, remedy: string][] = [
  [/^\$FL[23]|^.{0,200}SPSS PORT FILE/s, "an SPSS file", "In SPSS: File > Export > CSV Data."],
  [
    /^[f-s][\x01\x02]\x01\0/,
    "a file in the format of Stata 12 or earlier",
    "In Stata: save it again, or export delimited using data.csv. In pandas: to_stata(…, version=118).",
  ],
  [
    /^\0{12}\xc2\xea\x81\x60|^\*\*COMPRESSED\*\*/,
    "a SAS data set (sas7bdat or CPORT)",
    'In SAS: proc export data=… outfile="data.csv" dbms=csv; run;',
  ],
  [
    /^[XB]\n\0{0,3}[\x02\x03]\0|^RD[XAB][23]\n|^A\n[23]\n\d{6}\n/,
    "an R data file (RDS or RData)",
    FROM_R,
  ],
  [
    /^BZh[1-9]1AY&SY|^\xfd7zXZ|^\(\xb5\/\xfd/,
    "compressed with bzip2, xz or zstd, as RDS files can be",
    `Decompress it, or export it. ${FROM_R}`,
  ],
  [
    /^\xd0\xcf\x11\xe0/,
    "an old or password-protected Excel workbook",
    "Save it as .xlsx without a password, or as CSV.",
  ],
  [/^FEA1/, "a Feather file of version 1", "Write it again with a current Arrow."],
  [/^PARE/, "an encrypted Parquet file", "Export it without encryption."],
  [
    /^%PDF-|^\s*<(\?xml|!doctype|html)/i,
    "a document, not a table",
    "Export the data as CSV or Parquet.",
  ],
];
/* eslint-enable no-control-regex */

function match<Entry extends [RegExp, ...unknown[]]>(
  entries: Entry[],
  bytes: Uint8Array,
): Entry | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, 300));
  return entries.find(([start]) => start.test(head));
}

/** Reads a data file, telling its format by its content. */
export async function readTable(
  bytes: Uint8Array,
  file: string,
  reading: Reading = {},
): Promise<Table> {
  requireWithin("bytes", bytes.length, file);
  const content = startsWith(bytes, "\x1f\x8b")
    ? await (
        await import("./gzip.ts")
      ).gunzip(bytes, file, (start) => Boolean(match(BINARY, start)))
    : bytes;
  const refused = match(REFUSED, content);
  if (refused)
    throw new InputError({
      file,
      cause: `This is ${refused[1]}, which betwixt does not read.`,
      remedy: refused[2],
    });

  const read = (await match(BINARY, content)?.[1]()) ?? (await import("./text/text.ts")).readText;
  return read(content, file, reading);
}
