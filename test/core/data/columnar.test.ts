import { readFileSync, readdirSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { DateDay, Table, tableFromArrays, tableToIPC, vectorFromArray } from "apache-arrow";
import { parquetReadObjects } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { expect, test } from "vitest";
import { readTable } from "../../../core/data/formats/read-table.ts";
import { toCell } from "../../../core/data/table.ts";
import { readJob } from "../../../core/jobs/job-file.ts";
import { toParquet } from "../../../core/report/summary.ts";
import * as library from "../../../infra/library.ts";
import { fitFile, survivesDamage, workbook } from "../../support/files.ts";
import { describeShared, sharedPath } from "../../support/shared.ts";

const rows = Array.from({ length: 30 }, (_, i) => ({
  left: i % 7,
  right: i % 4 ? (i % 7) + 2.5 : null,
  arm: "ab"[i % 2],
}));
const text = `left,right,arm\n${rows.map((row) => Object.values(row).join(",")).join("\n")}`;
const arrow = tableFromArrays(
  Object.fromEntries(["left", "right", "arm"].map((name) => [name, rows.map((row) => row[name])])),
);
const FILES = {
  csv: Buffer.from(text),
  gzip: gzipSync(text),
  JSON: Buffer.from(JSON.stringify(rows)),
  xlsx: workbook({ A: [Object.keys(rows[0]), ...rows.map(Object.values)] }),
  parquet: await toParquet({ left: "number", right: "number", arm: "text" }, rows),
  "Arrow file": tableToIPC(arrow, "file"),
  "Arrow stream": tableToIPC(arrow, "stream"),
};

test.each(Object.keys(FILES))(
  "%s reads as the text does, and damage to it is no crash",
  async (format) => {
    expect(await fitFile(FILES[format], { by: "arm" })).toEqual(await fitFile(text, { by: "arm" }));
    await survivesDamage(FILES[format]);
  },
);

test("damage to a job file is no crash", async () => {
  const job = Buffer.from(
    "design: two-arm-visits\nvary: &v { n: [10, 20] }\nmethods:\n  - { method: logrank, scores: sun }\n",
  );
  expect(readJob(job, "job.yaml").replicates).toBe(1000);
  await survivesDamage(job, (damaged) => readJob(damaged, "job.yaml"));
});

test.each(["gzip", "xlsx", "parquet", "Arrow file", "Arrow stream"])(
  "%s that is cut short is refused",
  async (format) => {
    for (const lost of [1, 8, 60])
      await expect(fitFile(FILES[format].subarray(0, -lost))).rejects.toThrow(/cut short/);
  },
);

test("32-bit floats tie with doubles, dates are dates, and a nested column is no obstacle", async () => {
  const floats = tableFromArrays({
    left: Float32Array.of(0, 0.7),
    right: [0.7, 1],
    nested: [[1], [2]],
  });
  expect(await fitFile(tableToIPC(floats))).toEqual(await fitFile("left,right\n0,0.7\n0.7,1"));
  const day = (date) => vectorFromArray([new Date(date)], new DateDay());
  expect(
    await fitFile(tableToIPC(new Table({ left: day("2020-01-02"), right: day("2020-01-05") })), {
      origin: "2020-01-01",
    }),
  ).toEqual(await fitFile("left,right\n1,4"));
});

test("the library's table has typed columns", async () => {
  const table = await library.readTable(Buffer.from("left;right;arm\n1,5;;a\n"));
  expect(table.get(0).toJSON()).toEqual({ left: 1.5, right: null, arm: "a" });
});

describeShared("files that other software wrote", () => {
  const files = (folder) =>
    readdirSync(sharedPath(folder))
      .filter((file) => /\.(parquet|arrows?|feather)$/.test(file))
      .map((file) => [file, readFileSync(sharedPath(`${folder}/${file}`))]);

  test("every sample equals the clean one, and damage to it is no crash", async () => {
    const clean = await fitFile(readFileSync(sharedPath("data/formats/clean.csv")), { by: "arm" });
    expect(files("data/formats")).toHaveLength(18);
    for (const [file, bytes] of files("data/formats")) {
      expect(await fitFile(bytes, { by: "arm" }), file).toEqual(clean);
      if (/v2|lz4\.|zstd/.test(file)) await survivesDamage(bytes);
    }
  });

  test("Apache's test files read a column at a time as they do whole", async () => {
    for (const [file, bytes] of files("data/formats/parquet-testing")) {
      const [table, whole] = [
        await readTable(bytes, file),
        await parquetReadObjects({ file: new Uint8Array(bytes).buffer, compressors }),
      ];
      const single = (cell) => (typeof cell === "number" ? Math.fround(cell) : (cell ?? NaN));
      for (const name of table.names) {
        if (whole.some((row) => Array.isArray(row[name])))
          expect(() => table.column(name)).toThrow(/lists or records/);
        else
          expect(Array.from(table.column(name), single), `${file} ${name}`).toEqual(
            whole.map((row) => single(toCell(row[name]))),
          );
      }
    }
  });
});
