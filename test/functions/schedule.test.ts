import { utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { periodSeconds } from "../../core/jobs/period.ts";
import { keys } from "../../events/keys.ts";
import { schedule } from "../../functions/schedule.ts";
import { listStatuses } from "../../functions/shared/status.ts";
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

test("periods", () => {
  expect(["30s", "15m", "6 hours", "daily", "2 weeks"].map(periodSeconds)).toEqual([
    30, 900, 21_600, 86_400, 1_209_600,
  ]);
  expect(["", "0 days", "-1 day", "5", "often"].map(periodSeconds)).toEqual(Array(5).fill(NaN));
});
