import { InputError } from "../../results/errors.ts";
import { requireWithin } from "../limits.ts";
import type { Reading } from "../reading.ts";
import type { Table } from "../table.ts";
import { startsWith } from "./decode.ts";
import { asDamaged } from "./guard.ts";

type Reader = (bytes: Uint8Array, file: string, reading: Reading) => Table | Promise<Table>;

// Each format's library loads only when it is needed.
const FORMATS: { name: string; magic: string[]; load(): Promise<Reader> }[] = [
  {
    name: "Parquet",
    magic: ["PAR1"],
    load: async () => (await import("./parquet.ts")).readParquet,
  },
  {
    name: "Arrow",
    magic: ["ARROW1", "\xff\xff\xff\xff"],
    load: async () => (await import("./arrow.ts")).readArrow,
  },
  {
    name: "a workbook",
    magic: ["PK\x03\x04"],
    load: async () => (await import("./workbook.ts")).readWorkbook,
  },
  { name: "text", magic: [""], load: async () => (await import("./csv.ts")).readCsv },
];

const FROM_R = 'In R: write.csv(data, "data.csv") or arrow::write_parquet(data, "data.parquet").';

/** Formats without a reader that we trust: how their bytes start, what they are, and how to export them. */
/* eslint-disable no-control-regex */
const REFUSED: [start: RegExp, what: string, remedy: string][] = [
  [/^\$FL[23]|^.{0,200}SPSS PORT FILE/s, "an SPSS file", "In SPSS: File > Export > CSV Data."],
  [
    /^<stata_dta>|^[f-s][\x01\x02]\x01\0/,
    "a Stata file",
    "In Stata: export delimited using data.csv.",
  ],
  [
    /^\0{12}\xc2\xea\x81\x60|^HEADER RECORD\*{7}LIB/,
    "a SAS file",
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

/** Reads a data file, telling its format by its content. */
export async function readTable(
  bytes: Uint8Array,
  file: string,
  reading: Reading = {},
): Promise<Table> {
  requireWithin("bytes", bytes.length, file);
  const content = startsWith(bytes, "\x1f\x8b")
    ? await (await import("./gzip.ts")).gunzip(bytes, file)
    : bytes;
  const head = String.fromCharCode(...content.subarray(0, 300));
  const refused = REFUSED.find(([start]) => start.test(head));
  if (refused)
    throw new InputError({
      file,
      cause: `This is ${refused[1]}, which betwixt does not read.`,
      remedy: refused[2],
    });

  const format = FORMATS.find(({ magic }) => magic.some((each) => startsWith(content, each)))!;
  try {
    const read = await format.load();
    return await read(content, file, reading);
  } catch (error) {
    throw asDamaged(error, file, format.name);
  }
}
