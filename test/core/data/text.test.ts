import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { readJob } from "../../../core/jobs/job-file.ts";
import { fitFile, workbook } from "../../support/files.ts";

const CLEAN = "left,right,arm\n0,1.5,Zürich\n1,1200,Zürich\n2.25,Inf,€\n2,3,€\n";
const ROWS = [
  ["left", "right", "arm"],
  [0, 1.5, "Zürich"],
  [1, 1200, "Zürich"],
  [2.25, null, "€"],
  [2, 3, "€"],
];
const RECORDS = ROWS.slice(1).map(([left, right, arm]) => ({ left, right, arm }));
const lines = (change) => CLEAN.trim().split("\n").map(change).join("\n");
const european = CLEAN.replaceAll(",", ";").replaceAll(".", ",");
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each(
  Object.entries({
    "a byte-order mark": `\ufeff${CLEAN}`,
    "UTF-16 with tabs": utf16(`\ufeff${CLEAN.replaceAll(",", "\t")}`),
    "big-endian UTF-16 without a mark": utf16(CLEAN).swap16(),
    "Windows-1252": Buffer.from(CLEAN.replaceAll("€", "\x80"), "latin1"),
    "UTF-8 with a line in Windows-1252": Buffer.concat([
      Buffer.from(CLEAN.slice(0, 28), "latin1"),
      Buffer.from(CLEAN.slice(28)),
    ]),
    "old Mac line ends": CLEAN.replaceAll("\n", "\r"),
    gzip: gzipSync(CLEAN),
    "semicolons and decimal commas": european,
    "European thousands": european.replace("1200", "1.200"),
    "quoted thousands": CLEAN.replace("1200", '"1,200"'),
    "spaced thousands": european.replace("1200", "1\u202f200,0"),
    "a title": `Cohort 7, left and right eyes\nExported,2024-01-31\n\n${CLEAN}`,
    "Excel's separator line": `sep=;\r\n${european}`,
    "empty rows and columns": `,,,,\n${lines((line) => `,${line},\n,,,,`)}`,
    "row names from write.csv": lines((line, i) => `"${i || ""}",${line}`),
    "row names from write.table": lines(
      (line, i) => (i ? `"${i}" ` : "") + line.replaceAll(",", " "),
    ),
    "headers with case, units and accents": CLEAN.replace(
      "left,right,arm",
      " LEFT (months),Right ,Ärm",
    ),
    "other names for the ends": CLEAN.replace("left,right", "Time 1,time_2"),
    "one column of intervals":
      'when,arm\n"(0, 1.5]",Zürich\n(1,1200],Zürich\n(2.25, ∞),€\n(2; 3],€\n',
    "UTF-32": iconv.encode(CLEAN, "utf-32"),
    "a title, semicolons and decimal commas": `Cohort 7, both eyes\n${european}`,
    "a space before quoted cells": lines((line) => line.replace(/,([^,]*)$/, ', "$1"')),
    "semicolons in a note": lines((line, i) => `${line},${i ? "seen; well" : "note"}`),
    "a note that starts with a quotation": lines(
      (line, i) => `${line},${i ? '"big" lump' : "note"}`,
    ),
    "JSON records": JSON.stringify(RECORDS, null, 1),
    "JSON lines without their nulls": RECORDS.map((record) =>
      JSON.stringify(record, (_, value) => value ?? undefined),
    ).join("\r\n"),
    "JSON columns": JSON.stringify(
      Object.fromEntries(
        ROWS[0].map((name) => [name, { ...RECORDS.map((record) => record[name]) }]),
      ),
    ),
    "JSON split into names and rows": JSON.stringify({ columns: ROWS[0], data: ROWS.slice(1) }),
    "JSON with Python's NaN": JSON.stringify(RECORDS).replace("null", "NaN"),
    "durations as pandas and ISO write them":
      "left,right,arm\n0 days,1 days 12:00:00,Zürich\n1 day,P1200D,Zürich\nP2DT6H0M0S,,€\n2 days,3 days,€\n",
    "a workbook with a page of notes": workbook({
      Notes: [["Read me"]],
      Data: [["A title"], [], ...ROWS],
    }),
    ...Object.fromEntries(
      ["inf", "Infinity", "∞", "NA", ".", "NULL", ""].map((open) => [
        `"${open}" as an open end`,
        CLEAN.replace("Inf", open),
      ]),
    ),
  }),
)("%s changes nothing", async (_, content) => {
  expect(await fitFile(content, { by: "arm" })).toEqual(await fitFile(CLEAN, { by: "arm" }));
});

test.each([
  [
    "left;right\n1;1,200\n",
    /row 1 \(line 2\), column "right": 1,200 can be 1200 or 1.2.*decimal/,
    { decimal: "," },
    1.2,
  ],
  ["left;right\n1;1.200\n", /can be 1.2 or 1200/, { decimal: "," }, 1200],
  [
    "left,lower,right\n1,2,3\n",
    /left and lower could each be "left".*columns/,
    { columns: { left: "lower" } },
    3,
  ],
  [
    "left,right\n1,lost\n",
    /"lost" is not a number.*missingCodes/,
    { missingCodes: { right: "lost" } },
    Infinity,
  ],
  [
    workbook({
      A: [
        ["left", "right"],
        [1, 2],
      ],
      B: [
        ["left", "right"],
        [1, 7],
      ],
    }),
    /"A" and "B".*`sheet`/,
    { sheet: "B" },
    7,
  ],
])("an ambiguous file names the key that settles it: %#", async (content, message, keys, end) => {
  await expect(fitFile(content)).rejects.toThrow(message);
  expect((await fitFile(content, keys)).estimates[0].to).toBe(end);
});

test.each([
  ["", /empty/],
  ["left,right\n", /no rows/],
  ["id,left,right\na,1,2\nb,2,3\nTotal,3,5\n", /row 3.*summary/],
  ["1,2\n3,4\n", /Add a header/],
  ["left,right\n1,2\n3\n", /row 2 \(line 3\).*1 cell,/],
  ["left,right\n1,5,2\n7,5,9\n", /3 cells/],
  ['left,right,note\n1,2,"two\nlines"\n5,4,\n', /row 2 \(line 4\)/],
  ['left,right\n1,"2\n3,4\n', /never closed/],
  ["left;right\n1;2,5\n1;3,5\n2;4.5\n", /row 3.*4.5 is not a number/],
  [
    `left,right\n${"2,1\n".repeat(9)}`,
    /row 1 .*row 2 .*row 5 \(line 6\) and others: 9 rows in all/,
  ],
  ["interval\n(1, 2]\n[2, 3)\n", /brackets/],
  ['{"left":[1,2],"right":[3]}', /row 2.*a value for each column/],
  ['{"left":1,"right":2}\n{"left":1,"ri', /line 2.*not valid JSON/],
  ['[{"left":1,"right":[2]}]', /"right".*lists or records/],
  ["left,right\n09:00:00,14:30:00\n", /"09:00:00" is not a number/],
  ["$FL2@(#) IBM SPSS", /SPSS.*Export/],
  ["r\x02\x01\0", /Stata 12.*export delimited/],
  [Buffer.from("00".repeat(12) + "c2ea8160", "hex"), /SAS.*proc export/],
  [gzipSync("X\n\0\0\0\x03\0\x04\x02\x02"), /RDS.*write.csv/],
  [
    workbook({
      A: [
        ["left", "right"],
        [1, { xml: ' t="e"><v>#DIV/0!</v>' }],
      ],
    }),
    /#DIV\/0!" is not a number/,
  ],
  [
    workbook({
      A: [
        ["left", "right"],
        [1, { xml: "><f>A2+1</f><v></v>" }],
      ],
    }),
    /formula without a saved value/,
  ],
  [
    workbook({
      A: [
        ["left", "right"],
        [1, { at: "XFD1048576", xml: "><v>1</v>" }],
      ],
    }),
    /limit of \d+ cells/,
  ],
  [gzipSync(Buffer.alloc(3e6, "a")), /limit of \d+ bytes in one line/],
  [gzipSync(Buffer.alloc(11e6, "\n")), /limit of \d+ rows/],
  [`${"a,".repeat(30_000)}\n`, /limit of \d+ columns/],
])("a bad file is refused with its cause: %#", async (content, message) => {
  await expect(fitFile(content)).rejects.toThrow(message);
});

test("labels in the data are not taken for the header", async () => {
  const result = await fitFile("from,to,eye,other\nNA,NA,left,right\n1,2,left,right\n", {
    columns: { left: "from", right: "to" },
  });
  expect(result.diagnostics[0].n).toBe(2);
});

test("job files may be in any encoding, and are limited in size, nesting and aliases", () => {
  const text = "data: é.csv\nmethods:\n  - npmle\n";
  const job = (content) => readJob(Buffer.from(content), "job.yaml");
  for (const content of [
    utf16(`\ufeff${text}`),
    Buffer.from(text, "latin1"),
    text.replaceAll("\n", "\r"),
    text.replace("é.csv", "“é.csv”"),
  ])
    expect(job(content)).toEqual(job(text));
  const laughs = [..."bcdefgh"]
    .map((name, i) => `${name}: &${name} [${Array(9).fill(`*${"abcdefg"[i]}`)}]`)
    .join("\n");
  for (const content of [
    "#".repeat(300_000),
    "[".repeat(100_000),
    "a: &a [*a]",
    `a: &a [1]\n${laughs}`,
  ])
    expect(() => job(content)).toThrow(/limit|alias/);
});
