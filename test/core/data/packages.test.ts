import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readTable } from "../../../core/data/formats/read-table.ts";
import * as library from "../../../infra/library.ts";
import { fit } from "../../../infra/library.ts";
import { columnsOf, fitFile, fixture, survivesDamage } from "../../support/files.ts";
import { testBucket } from "../../support/pipeline.ts";
import { describeShared, sharedPath } from "../../support/shared.ts";

const FILES = ["haven-117.dta", "haven-118.dta", "haven-119.dta", "haven-5.xpt", "haven-8.xpt"];
const DAYS = ["2020-02-29", "1959-12-31", null, "2021-01-01", "2021-01-02", "2021-01-03"];

test.each(FILES)("%s holds what haven was given, and damage to it is no crash", async (file) => {
  expect(await columnsOf(fixture(file))).toEqual({
    time: [0.1, 2.5, -3, 1e10, 1 / 3, 0],
    status: [1, 0, 1, 0, 1, 1],
    arm: [1, 2, 1, 2, 1, 2],
    // The second is the special missing value .r.
    age: [50, null, null, 99, 61, 70],
    day: DAYS.map((day) => day && new Date(day)),
    stamp: DAYS.map((_, i) => new Date(Date.UTC(2020, 2, 1, 12, 30, 15 + i))),
    [file === "haven-8.xpt" ? "site_of_the_visit" : "site"]: ["Zürich", "", "a b", "x", "x", "x"],
  });
  const { label } = (await readTable(fixture(file), file)).about("time");
  expect(label).toMatch(file === "haven-8.xpt" ? /than forty letters$/ : /^Months from entry$/);
  for (const lost of [1, 80])
    await expect(columnsOf(fixture(file).subarray(0, -lost))).rejects.toThrow(/cut short/);
  await survivesDamage(fixture(file), columnsOf);
});

test("`sheet` chooses among the data sets of a transport file", async () => {
  const one = fixture("haven-5.xpt");
  const other = one
    .subarray(240)
    .toString("latin1")
    .replace("TRIAL", "ADSL ")
    .replace("site", "town");
  const both = Buffer.concat([one, Buffer.from(other, "latin1")]);
  await expect(columnsOf(both)).rejects.toThrow(/TRIAL and ADSL.*`sheet`/);
  expect(await columnsOf(both, { sheet: "trial" })).toEqual(await columnsOf(one));
  expect(await columnsOf(both, { sheet: "adsl" })).toHaveProperty("town");
});

test("value labels are levels, except of a status; a job may name either", async () => {
  const data = await library.readTable(fixture("haven-118.dta"));
  const keys = { censoring: "right", interval: "none", by: "arm", where: "time > 0" } as const;
  const plain = {
    time: [0.1, 2.5, 1e10, 1 / 3],
    status: [1, 0, 0, 1],
    arm: ["Placebo", "Active", "Active", "Placebo"],
  };
  const { estimates } = fit("npmle", plain, keys);
  expect(fit("npmle", data, keys).estimates).toEqual(estimates);
  expect(fit("npmle", data, { ...keys, eventCodes: ["relapsed"] }).estimates).toEqual(estimates);
  for (const arm of ["1", '"Placebo"'])
    expect(fit("npmle", data, { ...keys, where: `time > 0 and arm == ${arm}` }).estimates).toEqual(
      estimates.filter(({ group }) => group === "Placebo"),
    );
});

test("a labelled code among measurements draws a warning, whose remedy works", async () => {
  const keys = { columns: { x: "age" }, missing: "drop" };
  const { warnings } = await fitFile(fixture("haven-118.dta"), keys, "grenander");
  expect(warnings.join()).toMatch(/99 \("refused"\).*missingCodes: \{ age: \[99\] \}/);
  for (const code of [99, "refused"]) {
    const mended = { ...keys, missingCodes: { age: [code] } };
    expect((await fitFile(fixture("haven-118.dta"), mended, "grenander")).diagnostics[0].n).toBe(3);
  }
});

test("the report has the variable labels, unless the job has its own", async () => {
  const bucket = testBucket();
  await bucket.store.put("inbox/trial.dta", fixture("haven-118.dta"));
  const report = async (labels) => {
    const job = { data: "trial.dta", censoring: "right", where: "time > 0", labels };
    const [status] = await bucket.drop("job.json", { ...job, methods: ["npmle"] });
    return bucket.result(status, "report.html");
  };
  expect(await report()).toMatch(/time \(Months from entry\).*Months from entry[^<]*<\/text>/s);
  const own = await report({ time: "Years <b>" });
  expect(own).toMatch(/Years &lt;b&gt;[^<]*<\/text>/);
  expect(own).not.toContain("Months from entry");
});

describeShared("a trial from haven", () => {
  const read = (file) => readFileSync(sharedPath(`cases/statistical-packages/${file}`));

  test("gives the result of its CSV, which is survreg's", async () => {
    const keys = { covariates: ["arm", "age"], missing: "drop" };
    expect(await fitFile(read("input.dta"), keys, "parametric")).toEqual(
      await fitFile(read("clean.csv"), keys, "parametric"),
    );
    const { diagnostics } = await fitFile(read("input.xpt"), {}, "parametric");
    expect(diagnostics[0].loglik).toBeCloseTo(-95.844964, 5);
  });
});
