// One small table in every format that we read. A format's library is loaded only when needed,
// so each line is also run through the built command, the Lambda bundle and the installed package.
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { tableFromJSON, tableToIPC } from "apache-arrow";
import { fit } from "../../core/library.ts";
import { toCsv, toJson, toParquet } from "../../core/report/summary.ts";
import { workbook } from "./files.ts";

const rows = Array.from({ length: 30 }, (_, i) => ({
  left: i % 7,
  right: (i % 7) + 1.5 + (i % 3),
}));
const names = Object.keys(rows[0]);
/** The same rows, as R's haven wrote them. */
const written = (file) => readFileSync(new URL(`../fixtures/samples/${file}`, import.meta.url));

export const SAMPLES = {
  "sample.csv": toCsv(names, rows),
  "sample.csv.gz": gzipSync(toCsv(names, rows)),
  "sample.xlsx": workbook({ A: [names, ...rows.map(Object.values)] }),
  "sample.parquet": await toParquet({ left: "number", right: "number" }, rows),
  "sample.arrow": tableToIPC(tableFromJSON(rows), "file"),
  "sample.jsonl": rows.map((row) => JSON.stringify(row)).join("\n"),
  "sample.dta": written("sample.dta"),
  "sample.xpt": written("sample.xpt"),
};

export const sampleJob = (file) => `data: ${file}\nmethods: [{ method: npmle, interval: none }]`;

/** What that job must make of each sample. */
export const SAMPLE_ANSWER = JSON.parse(toJson(fit("npmle", rows, { interval: "none" })));
