import { expect, test } from "vitest";
import { fit } from "../../../core/library.ts";
import { fitFile, workbook } from "../../support/files.ts";
import { describeShared, sharedData } from "../../support/shared.ts";

const DAYS = "left,right\n14,42\n0,7\n28,\n";
const DATES = [
  ["2020-01-01", "2020-01-15", "2020-02-12"],
  ["2020-03-28", "", "2020-04-04"],
  ["2019-12-31", "2020-01-28", ""],
];
const dated = (write) =>
  `start,left,right\n${DATES.map((row) => row.map((date) => date && write(...date.split("-")))).join("\n")}`;
const MONTHS = " Jan Feb Mar Apr . . . . . . . Dec".split(" ");

test.each(
  Object.entries({
    ISO: dated((y, m, d) => `${y}-${m}-${d}`),
    "day first": dated((y, m, d) => `${d}/${m}/${y}`),
    "month first": dated((y, m, d) => `${+m}/${+d}/${y} 12:00 AM`),
    dotted: dated((y, m, d) => `${d}.${m}.${y}`),
    "as SAS writes them": dated((y, m, d) => `${d}${MONTHS[+m].toUpperCase()}${y}`),
    "timestamps in several zones": dated(
      (y, m, d) => `${y}-${m}-${d}T0${+m % 5}:30:00+0${+m % 5}:30`,
    ),
    "in a workbook": workbook({
      A: [
        ["start", "left", "right"],
        ...DATES.map((row) => row.map((date) => (date ? new Date(date) : null))),
      ],
    }),
  }),
)("dates become times: %s", async (_, content) => {
  expect(await fitFile(content, { origin: "start" })).toEqual(await fitFile(DAYS));
});

test("an origin may be a date, and the unit weeks", async () => {
  expect(
    await fitFile("left,right\n2020-01-08,2020-01-22\n", { origin: "2020-01-01", unit: "weeks" }),
  ).toEqual(await fitFile("left,right\n1,3\n"));
});

test.each([
  ["02/01/2020,03/01/2020", {}, /holds dates.*`origin`/],
  ["02/01/2020,03/01/2020", { origin: "2020-01-01" }, /Nothing in the file settles.*dateOrder/],
  ["13/01/2020,01/14/2020", { origin: "2020-01-01" }, /day first and dates with the month first/],
  ["13/01/20,14/01/20", { origin: "2020-01-01", dateOrder: "dmy" }, /century.*firstYear/],
  ["2020-01-02,2020-02-30", { origin: "2020-01-01" }, /"2020-02-30" is not a date/],
  ["2020-01-02,40", { origin: "2020-01-01" }, /one holds dates and the other numbers/],
  ["1,2", { unit: "years" }, /numbers already/],
])("dates are never guessed: %s %j", async (row, keys, message) => {
  await expect(fitFile(`left,right\n${row}\n`, keys)).rejects.toThrow(message);
});

test("the keys settle an ambiguous date", async () => {
  expect(
    await fitFile("left,right\n02/01/20,03/01/20\n", {
      origin: "2020-01-01",
      dateOrder: "mdy",
      firstYear: 1950,
    }),
  ).toEqual(await fitFile("left,right\n31,60\n"));
});

const LOG =
  "id,time,status,group\n1,6,positive,\n1,2,negative,a\n1,9,yes,\n2,3,TRUE,b\n3,1,0,b\n3,4,no,b\n";

test("a visit log becomes one interval a subject", async () => {
  expect(await fitFile(LOG, {}, "logrank")).toEqual(
    await fitFile("left,right,group\n2,6,a\n0,3,b\n4,,b\n", {}, "logrank"),
  );
});

test("a visit log's faults are reported", async () => {
  await expect(fitFile(`${LOG}2,5,0,b\n`)).rejects.toThrow(
    /row 7.*negative after a positive.*reversals/,
  );
  const kept = await fitFile(`${LOG}2,5,0,b\n`, { reversals: "first-positive" });
  expect(kept).toEqual({
    ...(await fitFile(LOG)),
    warnings: [expect.stringContaining("1 of 3 subjects")],
  });
  await expect(fitFile(`${LOG}2,5,1,a\n`, {}, "logrank")).rejects.toThrow(
    /row 7.*of the same subject/,
  );
  await expect(fitFile(LOG, { by: "group", missing: "drop" })).rejects.toThrow(
    /differs from that at the subject's last visit/,
  );
  await expect(fitFile("id,time,status\n1,2,0\n2,3,1\n")).rejects.toThrow(/censoring/);
});

test("missing values are counted, and dropped only on request", async () => {
  const [complete, gaps] = ["left,right,group\n1,2,a\n2,5,b\n3,4,b\n", "1,3,\n4,5,NA\n"];
  await expect(fitFile(complete + gaps, {}, "logrank")).rejects.toThrow(
    /row 4.*"group".*2 rows in all.*missing: drop/,
  );
  for (const [method, keys] of [
    ["logrank", {}],
    ["npmle", { by: "group" }],
  ]) {
    const dropped = await fitFile(complete + gaps, { ...keys, missing: "drop" }, method);
    expect(dropped.estimates).toEqual((await fitFile(complete, keys, method)).estimates);
    expect(dropped.warnings).toContain("2 of 5 rows were dropped for a missing value in group.");
  }
});

test.each([
  ["left,right\n1,999\n2,5\n", {}, /holds 999.*missingCodes: \[999\]/],
  ["left,right\n-1,3\n2,5\n", {}, /holds -1/],
  ["left,right,arm\n1,2,a\n1,2,A\n", { by: "arm" }, /"A" and "a" differ only in case/],
  ["left,right,arm\n1,2,a\n1,2,a \n", { by: "arm" }, /differ only in padding/],
  ["time1,time2,status\n1,2,0\n", {}, /"status" is not read/],
])("what looks like a slip gets a warning: %#", async (content, keys, warning) => {
  expect((await fitFile(content, keys)).warnings).toEqual([expect.stringMatching(warning)]);
});

test("a declared code is an open end", async () => {
  expect(await fitFile("left,right\n-1,999\n2,5\n6,999.0\n", { missingCodes: [999, -1] })).toEqual(
    await fitFile("left,right\nNA,NA\n2,5\n6,\n"),
  );
});

describeShared("a cohort with dates", () => {
  test("Danish seroconversions equal the same times worked out by Date", () => {
    const rows = sharedData("hiv-denmark");
    const years = (row, column) =>
      row[column] ? (new Date(row[column]) - new Date(row.entry)) / 864e5 / 365.25 : null;
    const result = fit("npmle", rows, {
      interval: "none",
      columns: { left: "well", right: "ill" },
      origin: "entry",
      unit: "years",
    });
    const plain = fit(
      "npmle",
      rows.map((row) => ({ left: years(row, "well"), right: years(row, "ill") })),
      { interval: "none" },
    );
    expect(result.diagnostics).toEqual(plain.diagnostics);
  });
});
