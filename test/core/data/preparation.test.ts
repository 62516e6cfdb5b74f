// Each key of preparation is held against the fit to a table that was prepared without it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { tableOfRows } from "../../../core/data/table.ts";
import { analyse } from "../../../core/jobs/analysis.ts";
import { readJob } from "../../../core/jobs/job-file.ts";
import { fit } from "../../../core/library.ts";
import { defineMethod } from "../../../core/plugins.ts";
import { toCsv, toJson } from "../../../core/report/summary.ts";
import { fitFile, workbook } from "../../support/files.ts";
import { ROOT, betwixt, scratch, testBucket } from "../../support/pipeline.ts";
import { expectClose, rowsOf } from "../../support/results.ts";
import { csv } from "../../support/shared.ts";

const people = Array.from({ length: 60 }, (_, i) => ({
  id: i,
  left: (i * 7) % 11,
  right: i % 5 ? ((i * 7) % 11) + 1 + (i % 4) : null,
  age: 30 + ((i * 13) % 50),
  arm: i % 2 ? "a" : "b",
  site: i % 3 ? "1.1" : "1.10",
}));
const weibull = (data, keys = {}) => fit("parametric", data, keys);
const npmle = (data, keys = {}) => fit("npmle", data, { interval: "none", ...keys });
const same = (found, wanted) => expect(found.estimates).toEqual(wanted.estimates);
const run = (yaml, rows = people) =>
  analyse(readJob(Buffer.from(yaml), "job.yaml"), tableOfRows(rows));

describe("where, derive and rename", () => {
  test("come in the order rename, derive, where", () => {
    const keys = {
      rename: { years: "age", absent: "other" },
      derive: { decades: "age / 10", old: "decades >= 6" },
      where: 'arm == "a" or old',
      covariates: ["old"],
    };
    const byHand = people
      .map((row) => ({ ...row, old: Number(row.age >= 60) }))
      .filter(({ arm, old }) => arm === "a" || old);
    const result = weibull(
      people.map(({ age, ...row }) => ({ ...row, years: age })),
      keys,
    );
    expect(result).toEqual(weibull(byHand, { covariates: ["old"] }));
  });

  test("a workbook's sheet is found by the columns that are renamed", async () => {
    const book = workbook({
      notes: [
        ["a", "b"],
        [1, 2],
      ],
      data: [
        ["neg", "pos"],
        [1, 2],
        [2, 4],
      ],
    });
    same(
      await fitFile(book, { rename: { neg: "left", pos: "right" } }),
      npmle({ left: [1, 2], right: [2, 4] }),
    );
  });

  test("an entry's where and derive add to the job's", () => {
    const { diagnostics } = run(`
      derive: { old: age >= 60 }
      where: arm == "a"
      methods: [npmle, { method: npmle, label: young, derive: { young: not old }, where: young }]`);
    const young = people.filter(({ arm, age }) => arm === "a" && age < 60);
    expect(diagnostics.map(({ n }) => n)).toEqual([30, young.length]);
  });

  test("errors point at the file's own row and column", () => {
    const data = { start: [1, 2, 9], right: [2, 3, 4], keep: [0, 1, 1] };
    expect(() => npmle(data, { where: "keep", rename: { start: "left" } })).toThrow(
      /row 3, column "start"/,
    );
    expect(() => npmle(people, { where: "arm == 'a' and aeg > 3" })).toThrow(
      /position 16.*Did you mean "age"/,
    );
    expect(() => npmle(people, { where: 'arm == "c"' })).toThrow(/No row meets.*holds b and a/);
    expect(() => npmle(people, { where: "age" })).toThrow(/not true or false/);
    expect(() => npmle(people, { rename: { age: "arm" } })).toThrow(/both "age" and "arm"/);
  });

  test("a missing value or a misspelt level never decides a row silently", () => {
    expect(npmle(people, { where: "right < 9" }).warnings[0]).toMatch(
      /12 rows for a missing value in right/,
    );
    expect(npmle(people, { where: 'arm != "A"' }).warnings[0]).toMatch(
      /never holds "A". Did you mean "a"/,
    );
  });

  test("cut keeps its levels in order, and missingCodes spare what is derived", () => {
    const keys = {
      derive: { band: "cut(age, [40, 65])", old: "age > 50" },
      by: ["band", "old"],
      missingCodes: [0],
    };
    expect(npmle(people, keys).diagnostics.map(({ group }) => group)).toEqual([
      "<40, 0",
      "40 to <65, 0",
      "40 to <65, 1",
      ">=65, 1",
    ]);
  });

  test("dates differ by days, and mix with nothing else", () => {
    const data = {
      from: ["2020-02-01", "2020-03-01"],
      to: [20200301, 20200311],
      right: [null, 40],
    };
    const days = npmle({ left: [29, 10], right: [null, 40] });
    same(npmle(data, { derive: { left: "to - from" }, where: 'from >= "2020-02-01"' }), days);
    const keys = { derive: { left: "max(from, to)", right: "from + right" }, origin: "from" };
    same(npmle(data, keys), days);
    expect(() => npmle(data, { where: "from > 18000" })).toThrow(/a date is used as a number/);
  });

  test("a plugin's option keeps a name that became a key", () => {
    const own = defineMethod({
      name: "own",
      summary: "Echoes its option.",
      options: z.strictObject({ resolution: z.number().describe("Any.") }),
      analyse: (_, { resolution }) => [{ term: "echo", estimate: resolution }],
    });
    expect(fit(own, people, { resolution: -2 }).estimates[0].estimate).toBe(-2);
  });
});

test("several columns are one stratum or cluster", () => {
  const both = people.map((row) => ({ ...row, both: `${row.arm} / ${row.site}` }));
  for (const role of ["stratum", "cluster"]) {
    const [joint, listed, spelt] = ["both", ["arm", "site"], "arm,site"].map((column) =>
      rowsOf(weibull(both, { covariates: ["age"], columns: { [role]: column } }), "age"),
    );
    expect(joint).not.toHaveLength(0);
    expect([listed, spelt]).toEqual([joint, joint]);
  }
  expect(() => npmle(people, { columns: { left: ["left", "age"] } })).toThrow(
    /Only stratum and cluster/,
  );
});

test("eventCodes say which values are events", () => {
  const [time, right] = [[1, 2, 3, 4], { censoring: "right" }];
  const wanted = npmle({ time, status: [1, 0, 1, 1] }, right);
  const words = { time, status: ["dead", "alive", "Relapsed", "dead"] };
  expect(npmle(words, { ...right, eventCodes: ["dead", "relapsed"] })).toEqual(wanted);
  expect(npmle({ time, status: ["2.0", "1", "2", "2"] }, { ...right, eventCodes: 2 })).toEqual(
    wanted,
  );
  expect(() => npmle(words, right)).toThrow(/eventCodes/);
  expect(() => npmle(words, { ...right, eventCodes: "died" })).toThrow(
    /never does. Did you mean "dead"/,
  );
  expect(() => npmle({ left: time, right: time, status: [1, 0, 1, 1] }, { eventCodes: 1 })).toThrow(
    /read from others/,
  );
});

test("resolution makes windows of exact times only", () => {
  const wanted = npmle({ left: [0, 2, 5], right: [1, 4, 6] });
  same(npmle({ left: [0, 2, 5], right: [0, 4, 5] }, { resolution: "day" }), wanted);
  same(
    npmle(
      { time: ["2020-01-15", "2020-01-22"], status: [1, 0] },
      { censoring: "right", origin: "2020-01-01", unit: "weeks", resolution: "day" },
    ),
    npmle({ left: [2, 3], right: [2 + 1 / 7, null] }),
  );
  expect(() => npmle({ left: [0.5], right: [0.5] }, { resolution: "day" })).toThrow(/fractions/);
});

test.each([
  { resolution: 1 },
  { deaths: "event" },
  { entry: "first-visit" },
  { weights: "sampling" },
])("a method that would ignore %o refuses it", (keys) =>
  expect(() => fit("grenander", { x: [1, 2, 4] }, keys)).toThrow(/would ignore `/),
);

describe("job files", () => {
  test("a level is matched as it was typed", () => {
    const terms = (level, rows) =>
      run(
        `methods: [{ method: parametric, covariates: [site], reference: { site: ${level} } }]`,
        rows,
      )
        .estimates.map(({ term }) => term)
        .filter((term) => term.startsWith("site"));
    const coded = (a, b) => people.map((row) => ({ ...row, site: row.site === "1.1" ? a : b }));
    expect(terms("1.10")).toContain("site=1.1");
    expect(terms("1.1")).toContain("site=1.10");
    expect(terms("02", coded("01", "02"))).toContain("site=01");
    expect(terms("TRUE", coded("TRUE", "FALSE"))).toContain("site=FALSE");
    expect(terms("2.0", coded(1, 2))).toContain("site=1");
    expect(terms("True", coded(true, false))).toContain("site=false");
    const times = people.map(({ age, site }) => ({ time: age, status: site }));
    const events = run("{ censoring: right, eventCodes: [1.10], methods: [parametric] }", times);
    same(events, weibull(times, { censoring: "right", derive: { status: 'status == "1.10"' } }));
  });

  test.each([
    ["data: *.csv\nmethods: [npmle]", 'quotes: data: "*.csv"'],
    ["where: `a b` > 1\nmethods: [npmle]", "single quotes"],
    ["derive: { m: min(a, b) }\nmethods: [npmle]", "in quotes if it has a comma"],
    ["methods: [{ method: npmle, columns: [left] }]", /not valid for "methods\[0\].columns"/],
    ["methods: [{ method: npmle, sheet: 2 }]", /Unknown key "sheet"/],
  ])("%s is told what is wrong", (yaml, message) => expect(() => run(yaml)).toThrow(message));
});

describe("visits and subjects", () => {
  // 3 died before any scan, 4 had only one that could not be read, and 5 was never seen again.
  const visits = csv(`
    id,time,status,test,sex
    1,2,SD,scan,f
    1,4,PD,scan,
    1,1,PD,blood,
    2,3,SD,scan,m
    2,6,NE,scan,m
    4,2,NE,scan,f
    6,5,SD,scan,f
    7,1,PD,blood,m`);
  const subjects = csv(`
    id,died,arm
    1,9,a
    2,8,a
    3,1,b
    4,3,b
    5,,a
    6,,b
    7,7,b`);
  const keys = {
    join: { data: subjects, on: "id" },
    where: 'test == "scan"',
    columns: { death: "died" },
    deaths: "event",
    eventCodes: "PD",
    missingCodes: "NE",
    missing: "drop",
  };
  const ends = {
    1: [2, 4],
    2: [3, 8],
    3: [0, 1],
    4: [0, 3],
    5: [0, null],
    6: [5, null],
    7: [0, 7],
  };
  const expectSubjects = (result, ids) => {
    const wanted = npmle(ids.map((id) => ({ left: ends[id][0], right: ends[id][1] })));
    expect(result.diagnostics[0].n).toBe(ids.length);
    expectClose(result.diagnostics[0].loglik, wanted.diagnostics[0].loglik, 1e-8);
  };

  test("a death closes an interval, also of a subject with no visit", () => {
    const result = npmle(visits, keys);
    expectSubjects(result, [1, 2, 3, 4, 5, 6, 7]);
    expect(result.warnings.join()).toMatch(
      /No visit was found for 3 subjects.*2 of 6 visits were dropped/,
    );
    const censored = npmle({ left: [2, 3, 5], right: [4, null, null] }).diagnostics[0].loglik;
    expectClose(npmle(visits, { ...keys, deaths: "censor" }).diagnostics[0].loglik, censored, 1e-8);
  });

  test("a condition on subjects takes away the subject, and one on visits does not", () => {
    expectSubjects(
      npmle(visits, { ...keys, where: 'test == "scan" and arm == "b"' }),
      [3, 4, 6, 7],
    );
    expectSubjects(
      npmle(visits, {
        ...keys,
        where: 'test == "scan" and status != "NE"',
        missingCodes: undefined,
        missing: undefined,
      }),
      [1, 2, 3, 4, 5, 6, 7],
    );
    const women = npmle(visits, { ...keys, fill: "sex", where: ['test == "scan"', 'sex == "f"'] });
    expectSubjects(women, [1, 3, 4, 5, 6]);
    expect(women.warnings[0]).toMatch(/cannot judge 2 subjects with no visit.*Add sex/);
  });

  test("rows without a match are counted, and a table of sites adds no subjects", () => {
    const some = { ...keys, join: { data: subjects.toSpliced(1, 1), on: "id" } };
    expect(npmle(visits, some).warnings[0]).toMatch(/^2 rows found no match/);
    expect(() => npmle(visits, { ...some, by: "arm", missing: "error" })).toThrow(
      /missing.*2 rows found no match/,
    );
    const tests = { data: { test: ["scan", "urine"], cost: [9, 1] }, on: "test" };
    const result = npmle(visits, {
      ...keys,
      join: tests,
      columns: {},
      deaths: undefined,
      where: "cost > 0",
    });
    expect(result.diagnostics[0].n).toBe(4);
  });

  test("what cannot be settled is refused", () => {
    const joining = (data) => () => npmle(visits, { ...keys, by: "arm", join: { data, on: "id" } });
    expect(joining([...subjects, subjects[1]])).toThrow(/row 8.*The key 2 stands in row 2 too/);
    expect(joining([{ id: "001" }])).toThrow(/No row has a match/);
    expect(joining(subjects.with(1, { ...subjects[1], died: "2" }))).toThrow(
      /row 2, column "died".*alive at time 3/,
    );
    expect(() =>
      npmle(
        visits.map((row) => ({ ...row, arm: "a" })),
        { ...keys, by: "arm" },
      ),
    ).toThrow(/is a here, but b in/);
    expect(() => npmle(visits, { ...keys, deaths: undefined })).toThrow(
      /deaths: event or deaths: censor/,
    );
    expect(() => npmle(visits, { ...keys, derive: { died: "not missing(died)" } })).toThrow(
      /only 0 and 1/,
    );
    expect(() =>
      weibull(visits, { ...keys, missing: "error", missingCodes: [], covariates: ["sex"] }),
    ).toThrow(/early deaths/);
  });

  test("the joined table's columns may be renamed apart", () => {
    const data = subjects.map(({ id, died }) => ({ patient: id, time: died }));
    const join = { data, on: "id", rename: { patient: "id", time: "died" } };
    same(npmle(visits, { ...keys, join }), npmle(visits, keys));
  });

  test("in a bucket, a job waits for the table that an entry joins", async () => {
    const bucket = testBucket();
    const text = (rows) => toCsv(Object.keys(rows[0]), rows);
    const entry = {
      method: "npmle",
      interval: "none",
      ...keys,
      join: { data: "adsl.csv", on: "id" },
    };
    await bucket.drop("job.json", { data: "scans.csv", methods: [entry] });
    expect(await bucket.drop("scans.csv", text(visits))).toMatchObject([
      { waitingFor: "adsl.csv" },
    ]);
    const [status] = await bucket.drop("adsl.csv", text(subjects));
    same(
      JSON.parse(await bucket.result(status, "summary.json")),
      JSON.parse(toJson(npmle(visits, keys))),
    );
    expect(await bucket.result(status, "report.html")).toMatch(
      /2 rows left out by where, 3 subjects of adsl.csv with no visit/,
    );
  });

  test("fill carries values forward in time, and never back", () => {
    const log = {
      id: [1, 1, 1, 2, 2],
      time: [3, 1, 2, 1, 2],
      status: [0, 0, 0, 0, 1],
      dose: [null, 5, 7, null, 7],
    };
    same(
      npmle(log, { fill: "dose", derive: { high: "dose > 6" }, where: "high" }),
      npmle({ left: [3, 0], right: [null, 2] }),
    );
  });
});

describe("the trial examples", () => {
  const example = (name) => {
    const { stdout } = betwixt(scratch(), "run", join(ROOT, "examples", name), "--json");
    return JSON.parse(stdout);
  };
  const effect = (result) => rowsOf(result, "TRT01P=Active")[0];

  test("ADTTE gives the stratified hazard ratio of R's coxph", () => {
    const result = example("trial-adtte.yaml");
    // With Efron's ties; Breslow's give -0.2846, and the exact likelihood -0.2898.
    expectClose([effect(result).estimate, effect(result).se], [-0.2862, 0.1476], 0.003);
    expect(result.warnings).toEqual([]);
  });

  test("ADSL and ADRS give that of the intervals", () => {
    const read = (name) => csv(readFileSync(join(ROOT, `examples/data/trial-${name}.csv`), "utf8"));
    const scans = read("adrs").filter(({ PARAMCD }) => PARAMCD === "OVRLRESP");
    const intervals = read("adsl").map(({ USUBJID, RANDDT, DTHDT, ECOG, REGION, TRT01P }) => {
      const day = (date) => (date ? (Date.parse(date) - Date.parse(RANDDT)) / 864e5 : null);
      const own = scans.filter((scan) => scan.USUBJID === USUBJID);
      const free = own.findLast(({ AVALC }) => AVALC === "SD" || AVALC === "PR");
      const found = own.find(({ AVALC }) => AVALC === "PD");
      return {
        left: day(free?.ADT),
        right: day(found?.ADT ?? DTHDT),
        stratum: ECOG + REGION,
        TRT01P,
      };
    });
    const model = { covariates: ["TRT01P"], reference: { TRT01P: "Placebo" } };
    const result = example("trial-scans.yaml");
    expectClose(effect(result).estimate, effect(fit("cox", intervals, model)).estimate, 1e-5);
    expect(result.diagnostics[0].n).toBe(240);

    // A Weibull baseline in each stratum, maximised in R on the intervals that the simulation
    // itself recorded.
    const settings = [
      "join={data: trial-adsl.csv, on: USUBJID}",
      'where="OVRLRESP" == PARAMCD',
      "eventCodes=PD",
      "deaths=event",
      "origin=RANDDT",
      "missingCodes=NE",
      "missing=drop",
    ];
    const columns = ["time=ADT", "status=AVALC", "death=DTHDT", "stratum=ECOG,REGION"];
    const { stdout } = betwixt(
      join(ROOT, "examples/data"),
      ...[
        "fit",
        "parametric",
        "trial-adrs.csv",
        "--json",
        "--covariates",
        "TRT01P",
        "--set",
        "model=ph",
      ],
      ...settings.flatMap((setting) => ["--set", setting]),
      ...columns.flatMap((column) => ["--column", column]),
    );
    expectClose(JSON.parse(stdout).diagnostics[0].loglik, -473.57451, 1e-4);
  });
});
