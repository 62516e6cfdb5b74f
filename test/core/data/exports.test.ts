import { zipSync } from "fflate";
import { parquetWriteBuffer } from "hyparquet-writer";
import { expect, test, vi } from "vitest";
import { readTable } from "../../../core/data/formats/read-table.ts";
import { InputError } from "../../../core/results/errors.ts";
import * as library from "../../../infra/library.ts";
import { columnsOf, fitFile, fixture, workbook } from "../../support/files.ts";
import { describeShared, sharedPath } from "../../support/shared.ts";

const FROM_PYARROW = ["pyarrow.parquet", "pyarrow-zstd.feather"];
const parquet = (columns, options = {}) =>
  new Uint8Array(
    parquetWriteBuffer({
      columnData: Object.entries(columns).map(([name, data]) => ({ name, data })),
      ...options,
    }),
  );

/** The exact times that a column gives. */
async function timesIn(content, column, keys = {}) {
  const data = await library.readTable(Buffer.from(content));
  const columns = { left: column, right: column };
  const { estimates } = library.fit("npmle", data, { interval: "none", columns, ...keys });
  return [...new Set(estimates.flatMap(({ to }) => to ?? []))];
}

test.each([...FROM_PYARROW, "duckdb.parquet"])(
  "the durations of %s are in `unit`",
  async (file) => {
    expect(await timesIn(fixture(file), "span")).toEqual([1.5, 30]);
    expect(await timesIn(fixture(file), "span", { unit: "weeks" })).toEqual([1.5 / 7, 30 / 7]);
  },
);

test("local midnights are whole days apart across daylight saving, and other times are not", async () => {
  for (const file of FROM_PYARROW) {
    expect(await timesIn(fixture(file), "seen", { origin: "entry" })).toEqual([29]);
    expect(await timesIn(fixture(file), "seen", { origin: "2020-01-31" })).toEqual([30, 70]);
    expect(await timesIn(fixture(file), "t", { derive: { t: "seen - entry" } })).toEqual([29]);
  }
  const text = "entry,seen\n2020-03-28 00:00:00+01:00,2020-03-30 00:00:00+02:00\n";
  expect(await timesIn(text, "seen", { origin: "entry" })).toEqual([2]);
  expect(await timesIn(text.replace("30 00", "30 13"), "seen", { origin: "entry" })).toEqual([2.5]);
});

test.each(FROM_PYARROW)("%s: ids and decimals are exact, and rare types refused", async (file) => {
  const table = await readTable(fixture(file), file);
  expect([table.column("wide")[0], ...table.column("narrow")]).toEqual([-1.25, -0.3, 7]);
  expect(() => table.column("clock")).toThrow(/holds.* time/i);
  expect(() => table.column("blob")).toThrow(/holds binary data/);
  const ids = ["12345678901234567", "12345678901234568"];
  expect([...(await library.readTable(fixture(file))).getChild("id")]).toEqual(ids);
  expect(await columnsOf(`[${ids.map((id) => `{"id":${id}}`)}]`)).toEqual({ id: ids });
});

test("a column is refused by the memory that it would take, before it is decoded", async () => {
  const table = await readTable(fixture("shared-prefixes.parquet"), "file");
  expect(() => table.column("group")).toThrow(/limit of \d+ bytes once decoded/);
  expect(table.column("left")).toHaveLength(1200);
  await expect(library.readTable(fixture("shared-prefixes.parquet"))).rejects.toThrow(/limit/);
});

test("a run that is longer than its page ends with the page", async () => {
  const arms = (a, b) => [...Array(a).fill("a"), ...Array(b).fill("b")];
  const bytes = Buffer.from(parquet({ arm: arms(3000, 3000) }, { codec: "UNCOMPRESSED" }));
  // The last page has runs of 2,000 a and 3,000 b. They become one run of 100,000 b.
  bytes.write("c09a0c01", bytes.indexOf("a01f00f02e01", "hex"), "hex");
  expect(await columnsOf(bytes)).toEqual({ arm: arms(1000, 5000) });
});

test("the parts of a folder must be Parquet files with the same columns", async () => {
  const part = parquet({ left: [1], right: [2] });
  const folder = (files) => columnsOf(zipSync({ "arm=a%2Fb/0.parquet": part, ...files }));
  expect(
    await folder({ "arm=__HIVE_DEFAULT_PARTITION__/1": part, _SUCCESS: new Uint8Array() }),
  ).toEqual({ left: [1, 1], right: [2, 2], arm: [null, "a/b"] });
  await expect(folder({ "arm=c/1.parquet": parquet({ left: [1] }) })).rejects.toThrow(
    /1.parquet.*lacks the column "right"/,
  );
  await expect(folder({ "arm=c/1.parquet": new Uint8Array() })).rejects.toThrow(/not Parquet/);
});

test("merged cells hold their value in every row, but a merged title is a title", async () => {
  const rows = [["Cohort"], ["from", "to"], [1, 2], [null, 3], [4, null]];
  const ranges = ["A1:B1", "A3:A4", "A5:B5"].map((range) => `<mergeCell ref="${range}"/>`);
  const sheet = `<mergeCells>${ranges.join("")}</mergeCells>`;
  expect(await columnsOf(workbook({ A: rows }, { sheet }))).toEqual({
    from: [1, 1, 4],
    to: [2, 3, 4],
  });
});

test("formulas of 0 are refused where they were never computed, and are in use", async () => {
  const formula = (value) => ({ xml: `><f>B2-1</f><v>${value}</v>` });
  const book = (values, flag, name = "left") =>
    workbook(
      {
        A: [
          [name, "right", name === "left" ? "note" : "left"],
          ...values.map((value) => [formula(value), 5, 1]),
        ],
      },
      { workbook: `<calcPr fullCalcOnLoad="${flag}"/>` },
    );
  await expect(fitFile(book([0, 0], 1))).rejects.toThrow(/row 1.*"left".*save it/);
  expect((await columnsOf(book([0, 0], 0))).left).toEqual([0, 0]);
  expect((await columnsOf(book([0, 2], 1))).left).toEqual([0, 2]);
  expect(await fitFile(book([0, 0], 1, "note"))).toEqual(await fitFile("left,right\n1,5\n1,5"));
});

test("a workbook's dates may count from 1904, or be ISO text", async () => {
  const rows = [
    ["left", "right"],
    [{ xml: ' t="d"><v>2020-01-03T00:00:00</v>' }, { xml: ' s="1"><v>42373</v>' }],
  ];
  const book = workbook({ A: rows }, { workbook: '<workbookPr date1904="true"/>' });
  expect(await fitFile(book, { origin: "2020-01-01" })).toEqual(await fitFile("left,right\n2,4"));
});

test("labels that a workbook may have rounded draw a warning", async () => {
  const book = workbook({
    A: [
      ["left", "right", "arm"],
      [1, 2, { xml: "><v>12345678901234567</v>" }],
    ],
  });
  expect((await fitFile(book, { by: "arm" })).warnings.join()).toMatch(/"arm".*as text/);
});

test("a reader that cannot be loaded is no fault of the file", async () => {
  vi.doMock("../../../core/data/formats/stata.ts", () => Promise.reject(new Error("not found")));
  const error = await readTable(fixture("haven-118.dta"), "file").catch((thrown) => thrown);
  expect(error).toBeInstanceOf(Error);
  expect(error).not.toBeInstanceOf(InputError);
});

describeShared("the breast cosmesis data from other software", () => {
  test.each([
    ...[
      "hive",
      "spark.parquet",
      "interval-duck.parquet",
      "timedelta.parquet",
      "pa-binary.arrow",
      "pa-dec256.arrow",
      "pd-zstd.feather",
      "pd.json",
      "pd.jsonl",
      "sheets2.xlsx",
    ].map((file) => [`exports/${file}`]),
    ["exports/date-tz.parquet", "entry"],
    ["exports/date.xlsx", "entry"],
    ["workbooks/merged.xlsx"],
    ["workbooks/long-ids.parquet"],
    ["workbooks/epoch-1904.xlsx", "2020-01-01"],
    ["workbooks/iso-dates.xlsx", "2020-01-01"],
  ])("%s gives the clean file's median and p-value", async (file, origin = undefined) => {
    const data = await library.readTable(sharedPath(`cases/${file}`));
    const { estimates } = library.fit("parametric", data, { origin });
    expect(
      estimates.find(({ term, at }) => term === "quantile" && at === 0.5).estimate,
    ).toBeCloseTo(29.2805, 4);
    const test = library.fit("logrank", data, { origin, columns: { group: "treatment" } });
    expect(test.estimates.find(({ p }) => p !== null).p).toBeCloseTo(0.00762, 5);
  });
});
