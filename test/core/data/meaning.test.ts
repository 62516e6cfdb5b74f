// What a file is: read so where it settles that, refused or warned of where it does not.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Input } from "../../../core/data/input.ts";
import { readEntry } from "../../../core/data/shapes/entry.ts";
import { readIntervals } from "../../../core/data/shapes/intervals.ts";
import { tableOfColumns } from "../../../core/data/table.ts";
import { fit } from "../../../core/library.ts";
import { fitFile } from "../../support/files.ts";
import { columnOf, expectClose } from "../../support/results.ts";
import { describeShared, sharedPath } from "../../support/shared.ts";

const npmle = (data, keys = {}) => fit("npmle", data, { interval: "none", ...keys });
const same = (found, wanted) => expect(found.estimates).toEqual(wanted.estimates);
const rows = (count, row) => Array.from({ length: count }, (_, i) => row(i));
const ends = (i) => ({
  left: 1 + ((i * 7) % 11),
  right: i % 5 ? ((i * 7) % 11) + 2 + (i % 4) : null,
});
const timed = (i) => ({ time: 1 + ((i * 7) % 11), status: Number(i % 3 > 0) });
const visits = (start) =>
  rows(120, (i) => ({
    id: i >> 2,
    time: start + (i % 4) + (i >> 2) / 30,
    status: Number(i % 12 === 3),
  }));
const right = { censoring: "right" };

describe("a doubt stands first among the warnings, and its key settles it", () => {
  const flagged = (name) => rows(30, (i) => ({ time: timed(i).time, [name]: timed(i).status }));
  const weighted = (name, weight) => rows(40, (i) => ({ ...ends(i), [name]: weight(i) }));
  test.each([
    [
      "repeated ids",
      rows(80, (i) => ({ ...ends(i), animal_id: i >> 1 })),
      {},
      /80 rows have 40 ids/,
      { columns: { cluster: "animal_id" } },
    ],
    [
      "ids by another name",
      rows(80, (i) => ({ ...ends(i), herdID: i >> 1 })),
      {},
      /"herdID" repeats/,
      { columns: { cluster: "herdID" } },
    ],
    [
      "stacked parameters",
      rows(60, (i) => ({ ...timed(i), USUBJID: i >> 1, PARAMCD: i % 2 ? "OS" : "PFS" })),
      right,
      /where: PARAMCD == "PFS"/,
      { by: "PARAMCD" },
    ],
    [
      "stacked outcomes read as visits",
      rows(60, (i) => ({
        time: 1 + (i % 7) + 7 * (i % 2),
        status: i % 2 && Number(i % 3 > 0),
        id: i >> 1,
        etype: 1 + (i % 2),
      })),
      {},
      /"etype" are pooled/,
      { ...right, where: "etype == 2" },
    ],
    [
      "a flag of censoring",
      flagged("censored"),
      { ...right, columns: { status: "censored" } },
      /suggests censoring/,
      { eventCodes: 0 },
    ],
    [
      "a renamed flag",
      flagged("CNSR"),
      { ...right, rename: { CNSR: "status" } },
      /as CDISC defines/,
      { eventCodes: 0 },
    ],
    [
      "a flag beside filled ends",
      rows(30, (i) => ({ left: i + 1, right: i + 3, event: i % 2 })),
      {},
      /0 in 15 rows/,
      { derive: { right: "if(event == 0, 1 / 0, right)" } },
    ],
    [
      "fractional weights",
      weighted("w", (i) => 1.5 + i),
      { columns: { weight: "w" } },
      /sampling weights/,
      { weights: "frequency" },
    ],
    [
      "whole survey weights",
      weighted("pweight", (i) => 9 + i),
      { columns: { weight: "pweight" } },
      /sampling weights/,
      { weights: "frequency" },
    ],
    [
      "ages in a visit log",
      visits(60),
      {},
      /none was seen before 60.*entry: first-visit/,
      { entry: "origin" },
    ],
    [
      "ages as intervals",
      rows(30, (i) => ({ left: 70 + ends(i).left, right: 82 + (i % 4), age: 65 })),
      {},
      /columns: { entry/,
      { columns: { entry: "age" } },
    ],
    [
      "rows without an interval",
      rows(30, (i) => (i % 5 ? { ...ends(i), last: 20 } : { last: 20 })),
      {},
      /6 subjects.*columns: { end/,
      { columns: { end: "last" } },
    ],
  ])("%s", (_, data, keys, doubt, settling) => {
    const ofReading = (more) =>
      fit("parametric", data, { ...keys, ...more }).warnings.filter(
        (warning) => !warning.startsWith("parametric"),
      );
    expect(fit("parametric", data, keys).warnings[0]).toMatch(doubt);
    expect(ofReading(settling)).toEqual([]);
  });
});

test.each([
  [
    "intervals with ids",
    rows(40, (i) => ({
      id: i,
      study_id: 7,
      site_id: i >> 1,
      ...ends(i),
      PARAMCD: "PFS",
      status: Number(i % 5 > 0),
    })),
    {},
  ],
  ["a visit log", visits(1), {}],
  ["right-censored times", rows(40, timed), right],
  [
    "counts",
    rows(12, (i) => ({ ...ends(i), count: 40 + 9 * i })),
    { columns: { weight: "count" } },
  ],
  [
    "current status at high ages",
    rows(40, (i) => ({ time: 50 + i / 8, status: timed(i).status })),
    { censoring: "current-status" },
  ],
  [
    "dates",
    rows(28, (i) => ({
      time: `2021-02-${i + 1}`,
      status: timed(i).status,
      from: `2021-01-${(i % 9) + 22}`,
    })),
    { ...right, origin: "from" },
  ],
])("%s draw no warning", (_, data, keys) => expect(npmle(data, keys).warnings).toEqual([]));

test("CNSR is 0 for an event, whatever the reason of censoring", () => {
  same(
    npmle({ time: [1, 2, 3, 4], CNSR: [0, 1, 0, 2] }, { ...right, columns: { status: "CNSR" } }),
    npmle({ time: [1, 2, 3, 4], status: [1, 0, 1, 0] }, right),
  );
});

test("the codes of R's Surv are read where they say more than the ends", () => {
  const wanted = npmle({ left: [7, 4, null, 2], right: [null, 4, 3, 6] });
  const status = [0, 1, 2, 3];
  expect(npmle({ time1: [7, 4, 3, 2], time2: [null, null, null, 6], status })).toEqual(wanted);
  expect(npmle({ time: [7, 4, 3, 2], time2: [1, 1, 1, 6], event: status })).toEqual(wanted);
  expect(npmle({ left: [7, 4, 0, 2], right: [null, 4, 3, 6], status })).toEqual(wanted);
  const unsettled = { left: [4, 2], right: [null, 6], status: [1, 3] };
  expect(npmle(unsettled).warnings[0]).toMatch(/columns: { status: status }/);
  same(npmle(unsettled, { columns: { status: "status" } }), npmle({ left: [4, 2], right: [4, 6] }));
});

describe("dates", () => {
  const wanted = npmle({ left: [30, 60], right: [90, null] });
  const spelt = (left, end, from = ["2020-01-01", "2020-01-01"]) => ({
    from,
    left,
    right: [end, null],
  });
  test.each([
    ["compact", spelt([20200131, 20200301], 20200331, ["20200101", "20200101"]), {}],
    ["compact, day first", spelt([31012020, 1032020], 31032020), { dateOrder: "dmy" }],
    ["serial", spelt([43861, 43891], 43921), {}],
    ["serial among others", spelt(["2020-01-31", "43891"], "31MAR2020"), {}],
    ["all counted from 1960", spelt([21945, 21975], 22005, [21915, 21915]), {}],
    [
      "counted from 1960, as the job says",
      spelt([21945, 21975], "2020-03-31"),
      { derive: { left: '"1960-01-01" + left' } },
    ],
  ])("%s", (_, data, keys) => expect(npmle(data, { origin: "from", ...keys })).toEqual(wanted));

  test("numbers are not taken for dates without cause", () => {
    expect(() => npmle(spelt([21945, 21975], 22005), { origin: "from" })).toThrow(
      /which date they count days from/,
    );
    expect(npmle(spelt([20200131, 20200301], 20200331)).warnings[0]).toMatch(
      /looks like a date.*origin/,
    );
    const incomes = { ...spelt([43861, 43891], 43921), income: [43861, 43861] };
    expect(
      npmle(incomes, { origin: "from", by: "income", where: "income > 5" }).diagnostics[0].group,
    ).toBe("43861");
  });

  test("a month is widened, but not to before the origin", () => {
    const widened = npmle({ left: [0, 22], right: [50, 81] });
    const origin = "2020-01-10";
    same(npmle({ left: ["2020-01", "Feb 2020"], right: ["02/2020", 202003] }, { origin }), widened);
    const log = {
      id: [1, 1, 2, 2],
      time: ["2020-01", "2020-02", "2020-02", "2020-03"],
      status: [0, 1, 0, 1],
    };
    same(npmle(log, { origin }), widened);
    expect(() =>
      fit("parametric", { ...log, entry: log.time.map(() => "2020-02") }, { origin }),
    ).toThrow(/only a month/);
  });
});

test("the time between two dates needs no origin, unless the first has no earliest", () => {
  const day = (n) => `2020-01-${10 + n}`;
  const data = rows(30, (i) => ({
    left1: day(i % 3),
    right1: day(3),
    left2: day(4 + (i % 7)),
    right2: day(5 + (i % 7)),
  }));
  const loglik = (cases, keys) => fit("doubly-interval", cases, keys).diagnostics[0].loglik;
  expectClose(loglik(data), loglik(data, { origin: "2020-01-01" }), 1e-7);
  expect(() => loglik(data.with(2, { ...data[2], left1: null }))).toThrow(
    /row 3.*needs an earliest time/,
  );
});

test("a subject enters at its first visit, if it is then free of the event", () => {
  const log = tableOfColumns({
    id: [1, 1, 1, 2, 3],
    time: [6, 4, 9, 5, 7],
    status: [0, 0, 1, 1, 0],
  });
  const input = new Input(log, { entry: "first-visit" });
  const { entry, left } = readEntry(input, readIntervals(input));
  expect([[...entry], [...left], input.labels("id")]).toEqual([
    [4, 7],
    [6, 7],
    ["1", "3"],
  ]);
  expect([...input.record.warnings][0]).toMatch(/leaves out 1 subject/);
});

test("a remedy never drops the censored unremarked", () => {
  const data = { time: [1, 2, null], status: [1, 1, 0] };
  expect(() => npmle(data, right)).toThrow(/are censored.*derive/);
  expect(npmle(data, { ...right, missing: "drop" }).warnings[0]).toMatch(
    /1 of 3 rows.*overstates the risk/,
  );
});

test("messages count all their rows", () => {
  const log = visits(1).map((row, i) => ({ ...row, dose: i < 80 ? i : 0 }));
  expect(() => fit("parametric", log, { covariates: ["dose"] })).toThrow(
    /within 20 subjects.*60 rows in all/,
  );
  const gaps = log.map((row) => ({ ...row, dose: row.id < 7 ? null : row.id }));
  expect(() => fit("parametric", gaps, { covariates: ["dose"] })).toThrow(/7 subjects in all/);
  const data = rows(40, (i) => ({ ...ends(i), arm: i % 2, x: i < 6 ? null : i % 7 }));
  const keys = { covariates: ["x"], by: "arm" };
  expect(() => fit("parametric", data, keys)).toThrow(/6 rows in all/);
  expect(fit("parametric", data, { ...keys, missing: "drop" }).warnings[0]).toMatch(
    /^In each of the groups "0" and "1": 3 of 20 rows/,
  );
});

describeShared("extracts whose answers R gave", () => {
  const read = (name, file) => readFileSync(sharedPath(`cases/${name}/${file}`), "utf8");
  const windows = (first, last) => ({
    family: "lognormal",
    columns: {
      left1: `exposure_${first}`,
      right1: `exposure_${last}`,
      left2: `onset_${first}`,
      right2: `onset_${last}`,
    },
  });
  const trial = { ...right, columns: { time: "AVAL", status: "CNSR" } };
  test.each([
    ["cnsr-flag", "parametric", trial],
    [
      "age-scale-visits",
      "parametric",
      { family: "exponential", columns: { time: "age" }, entry: "first-visit" },
    ],
    ["surv-interval-codes", "parametric", {}],
    ["compact-dates", "parametric", { origin: "enrolled" }],
    ["compact-dates", "parametric", { origin: "enrolled" }, "input-serial.csv"],
    ["compact-dates", "parametric", { origin: "enrolled" }, "input-month.csv"],
    ["stacked-parameters", "parametric", { ...trial, where: 'PARAMCD == "PFS"' }],
    ["drop-loses-censored", "npmle", { columns: { end: "last_count" } }],
    [
      "blank-rows-counted",
      "bivariate-npmle",
      { where: "not (missing(left1) and missing(right1) and missing(left2) and missing(right2))" },
    ],
    ["visit-log-causes", "competing-risks", { censoring: "current-status" }],
    [
      "whole-day-dates",
      "doubly-interval",
      { ...windows("date", "date"), origin: "2022-06-01", resolution: "day" },
    ],
  ])("%s", async (name, method, keys, file = "input.csv") => {
    const { checks } = JSON.parse(read(name, "case.json"));
    const { n, loglik } = checks.files?.[file] ?? checks.groups?.PFS ?? checks;
    const [found] = (await fitFile(read(name, file), keys, method)).diagnostics;
    expectClose([found.n, found.loglik], [n, loglik], 1e-4);
  });

  test("one-empty-subgroup, aic-different-rows and repeated-ids", async () => {
    const found = (name, keys, method = "parametric") =>
      fitFile(read(name, "input.csv"), keys, method);
    const keys = { covariates: ["treated"], by: "region", pieces: [6] };
    const regions = await found("one-empty-subgroup", keys, "piecewise-exponential");
    expectClose(columnOf(regions, "treated"), [0.44905314, 0.62108433], 1e-5);
    const crude = await found("aic-different-rows", {
      covariates: ["arm"],
      where: "not missing(bmi)",
    });
    expectClose(columnOf(crude, "aic"), 515.64856, 1e-4);
    const clustered = await found("repeated-ids", {
      covariates: ["treated"],
      columns: { cluster: "id" },
    });
    // Between the sandwich without and with the factor for few clusters.
    expectClose(columnOf(clustered, "treated", "se"), 0.1466, 0.0007);
  });

  test.each([
    ["padded-timestamps", /in 54 rows.*resolution: day/, { resolution: "day" }],
    [
      "open-first-event",
      /In 70 rows.*since 2019-12-01/,
      { derive: { exposure_start: 'if(missing(exposure_start), "2019-12-27", exposure_start)' } },
    ],
  ])("%s, once the warning is heeded", async (name, doubt, settling) => {
    const keys = { ...windows("start", "end"), origin: "2019-12-01", quantiles: [0.5] };
    const result = (more) =>
      fitFile(read(name, "input.csv"), { ...keys, ...more }, "doubly-interval");
    expect((await result()).warnings[0]).toMatch(doubt);
    const heeded = await result(settling);
    expectClose(
      columnOf(heeded, "quantile"),
      JSON.parse(read(name, "case.json")).checks.median,
      0.002,
    );
    expect(heeded.warnings).toEqual([]);
  });
});
