import { rmSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { periodSeconds } from "../../core/jobs/period.ts";
import { toFailure } from "../../events/failures.ts";
import { keys } from "../../events/keys.ts";
import { fail } from "../../functions/fail.ts";
import { ingest } from "../../functions/ingest.ts";
import { schedule } from "../../functions/schedule.ts";
import { listStatuses } from "../../functions/shared/status.ts";
import { localContext } from "../../infra/local/engine.ts";
import { MemoryStore } from "../support/memory-store.ts";
import { testBucket } from "../support/pipeline.ts";

const JOB = "every: 1 day\ndata: extracts/*.csv\nmethods: [npmle, logrank]";
const FIRST = "left,right,group\n0,2,a\n1,4,b\n3,,b\n2,3,a\n";
const SECOND = `${FIRST}0,1,a\n5,6,b\n`;

async function scheduled(job = JOB) {
  const bucket = testBucket();
  await bucket.store.put("scheduled/job.yaml", job);
  let written = 0;
  const open = (hours) =>
    schedule({ time: new Date(3_600_000 * hours).toISOString() }, bucket.context);
  return {
    ...bucket,
    open,
    tick: async (hours) => Promise.all((await open(hours)).map((status) => bucket.finish(status))),
    async extract(name, content) {
      await bucket.store.put(`scheduled/extracts/${name}`, content);
      utimesSync(join(bucket.store.root, "scheduled/extracts", name), ++written, written);
    },
  };
}

test("a job takes the newest extract when it is due, and its report opens with what changed", async () => {
  const { tick, extract, result, text, store } = await scheduled();
  expect(await tick(0)).toMatchObject([
    { state: "waiting", waitingFor: "scheduled/extracts/*.csv" },
  ]);
  await extract("z.csv", FIRST);
  const [first] = await tick(1);
  expect(await result(first, "report.html")).not.toContain("What changed");

  await extract("a.csv", SECOND);
  await extract("notes.txt", "not data");
  expect(await tick(24.9)).toEqual([]);
  const [second] = await tick(25);
  expect(JSON.parse(await result(second, "manifest.json"))).toMatchObject({
    job: { data: "extracts/a.csv" },
    previous: first.run,
  });
  const report = await result(second, "report.html");
  const changes = report.slice(report.indexOf("What changed"), report.indexOf('class="answer"'));
  expect(changes).toContain("has 6 rows: 2 more than the 4 of scheduled/extracts/z.csv");
  expect(changes).toContain('stroke="#aab2bb"');
  for (const status of [first, second]) {
    const { p } = JSON.parse(await result(status, "summary.json")).estimates.find(
      (row) => row.p !== null,
    );
    expect(changes).toContain(`<td>${p.toPrecision(3)}</td>`);
  }
  expect(report).not.toMatch(/NaN|undefined/);
  expect(JSON.parse(await text(keys.latest("scheduled/job.yaml"))).run).toBe(second.run);
  expect(await listStatuses(store)).toHaveLength(2);
});

test("unchanged data makes no new run, even under a new name; data that changes back does", async () => {
  const { tick, extract } = await scheduled();
  await extract("1.csv", FIRST);
  const [first] = await tick(0);
  await extract("2.csv", FIRST);
  expect([await tick(24), await tick(48)]).toEqual([[], []]);
  await extract("1.csv", SECOND);
  await tick(72);
  await extract("1.csv", FIRST);
  const [third] = await tick(96);
  expect(third.state).toBe("done");
  expect(third.run).not.toBe(first.run);
});

test("a run in progress is offered again, and a crashed one is retried when next due", async () => {
  const { open, tick, extract, finish, context } = await scheduled(
    JOB.replace("logrank", "{ method: logrank, inference: permutation }"),
  );
  await extract("1.csv", FIRST);
  const [status] = await open(0);
  expect(await open(0.1)).toMatchObject([{ run: status.run, state: "running" }]);
  context.shards = 2;
  expect(await finish(status, () => Promise.reject(new Error("Lost.")))).toMatchObject({
    state: "failed",
  });
  expect(await tick(1)).toEqual([]);
  expect(await tick(24)).toMatchObject([{ run: status.run, state: "done", attempt: 2 }]);
});

test.each([
  ["data: x.csv\nmethods: [npmle]", "how often"],
  [JOB.replace("1 day", "often"), "every"],
  [JOB.replace("extracts/*", "../results/*"), "is not under"],
])("a bad job fails once, and is looked at as soon as it is edited", async (job, cause) => {
  const { tick, extract, store } = await scheduled(job);
  await extract("1.csv", FIRST);
  expect((await tick(0))[0].error.message).toContain(cause);
  expect(await tick(48)).toEqual([]);
  await store.put("scheduled/job.yaml", JOB);
  expect(await tick(48.1)).toMatchObject([{ state: "done" }]);
});

test("without dates, a mended file runs at the next tick, and one whose name sorts first warns", async () => {
  const { tick, extract } = await scheduled();
  await extract("week-9.csv", FIRST.replace("0,2", "0,soon"));
  expect(await tick(0)).toMatchObject([{ state: "failed" }]);
  expect(await tick(0.1)).toEqual([]);
  await extract("week-9.csv", FIRST);
  expect(await tick(0.2)).toMatchObject([{ state: "done" }]);
  await extract("week-10.csv", SECOND);
  expect((await tick(24))[0].drift).toBeUndefined();
  await extract("week-8.csv", SECOND.replace("5,6", "5,7"));
  expect((await tick(48))[0].drift).toEqual([expect.stringContaining("sorts before")]);
});

const DATED =
  "every: 1 week\ndata: extracts/{date}.csv\nmethods: [{ method: parametric, family: exponential, model: ph, covariates: [smoker] }]";
const subjects = (...rows) =>
  `id,left,right,smoker,exported\n${rows.map((row) => `${row},${rows.length}`).join("\n")}`;
const WEEK = ["1,0,2,yes", "2,1,4,no", "3,3,,no", "4,2,3,yes", "5,4,,yes", "6,5,6,no"];

test("a report counts the subjects who came, went and changed, and plots the history", async () => {
  const { tick, extract, result } = await scheduled(DATED);
  await extract("19700101.csv", subjects(...WEEK));
  const changed = [
    "1,0,2.0,yes",
    "2,1,4,no",
    "3,3,5,no",
    "4,1,3,yes",
    "5,4,,yes",
    "7,1,2,no",
    "8,2,,no",
  ];
  await extract("19700108.csv", subjects(...changed.reverse()));
  await tick(200);
  const [status] = await tick(201);
  expect(status).toMatchObject({ rows: 7, events: 5 });
  expect(status.drift).toBeUndefined();
  const report = await result(status, "report.html");
  expect(report).toContain("2 added, 1 removed, 2 changed and 2 with a new event");
  expect(report).toMatch(
    /By extract[^]*hazard_ratio, smoker=yes[^]*2 extracts from 1970-01-01 to 1970-01-08/,
  );
  expect(report).not.toMatch(/NaN|undefined/);
});

test.each([
  ["cut", WEEK.slice(0, 4), "rows fell from 6 to 4"],
  ["doubled", [...WEEK, ...WEEK], "rows rose from 6 to 12"],
  ["recoded", WEEK.map((row) => row.replace("yes", "Yes")), 'is now "Yes"'],
  ["given a level", [...WEEK, "7,1,2,once"], 'to "no", "once" and "yes"'],
])("data that were %s warn, with no schedule and no `expect`", async (_, rows, warning) => {
  const { store, drop, result } = testBucket();
  await store.put("inbox/job.yaml", DATED.replace(/^[^]*\.csv/, "data: a.csv"));
  await drop("a.csv", subjects(...WEEK));
  for (const time of [2, 3]) {
    const [status] = await drop("a.csv", subjects(...rows), time);
    expect(JSON.parse(await result(status, "summary.json")).warnings[0]).toContain(warning);
  }
});

test("a bad date, a bad record and a forbidden job each harm only themselves", async () => {
  const store = new MemoryStore();
  const context = localContext(store, 1);
  for (const name of ["scheduled/a.yaml", "scheduled/b.json", "scheduled/c.yaml", "inbox/old.yaml"])
    await store.put(name, DATED);
  for (const date of ["2026-13-01", "2026-01-05"])
    await store.put(`scheduled/extracts/${date}.csv`, subjects(...WEEK));
  await store.put(keys.schedule("scheduled/a.yaml"), "{");
  store.forbidden = new Set(["scheduled/b.json", "inbox/old.yaml"]);
  const time = new Date().toISOString();
  await expect(schedule({ time }, context)).rejects.toThrow(SyntaxError);
  const [, running] = await listStatuses(store, "scheduled");
  await fail({ ...running, error: toFailure(new Error("Lost.")) }, context);
  await expect(schedule({ time }, context)).rejects.toThrow(SyntaxError);
  expect(await listStatuses(store, "scheduled")).toMatchObject([
    { name: "scheduled/b.json", error: { cause: "The file may not be read." } },
    { name: "scheduled/c.yaml", date: "2026-01-05" },
    { name: "scheduled/c.yaml", error: { cause: "2026-13-01 is not a date." } },
  ]);
  store.forbidden.add(keys.index).add(keys.status(running));
  expect(await listStatuses(store, "scheduled")).toHaveLength(2);
  for (const key of ["inbox/new.csv", "inbox//a.csv", "inbox///b/a.csv"]) {
    await store.put(key, FIRST);
    expect(await ingest({ key, time }, context)).toMatchObject([{ state: "running" }]);
  }
});

test("a run whose results were deleted gets all its replicates again", async () => {
  const { store, drop } = testBucket(2);
  await store.put(
    "inbox/a.csv",
    `time,positive,total\n${[1, 2, 3, 4, 5, 6].map((t) => `${t},${t},8`).join("\n")}`,
  );
  const job =
    "data: a.csv\nmethods: [{ method: smle, bandwidth: local, search: { replicates: 40 }, replicates: 40, at: 3 }]";
  const rounds = async () => {
    const [status] = await drop("job.yaml", job);
    expect(status).toMatchObject({ state: "done" });
    expect(status.round).toBeGreaterThan(1);
    return (await store.list(keys.replicates(status))).map(({ key }) => key);
  };
  const first = await rounds();
  rmSync(join(store.root, "results"), { recursive: true });
  expect(await rounds()).toEqual(first);
});

test("periods", () => {
  expect(["30s", "15m", "6 hours", "daily", "2 weeks"].map(periodSeconds)).toEqual([
    30, 900, 21_600, 86_400, 1_209_600,
  ]);
  expect(["", "0 days", "-1 day", "5", "often"].map(periodSeconds)).toEqual(Array(5).fill(NaN));
});
