import { tableFromIPC } from "apache-arrow";
import { readParquet } from "parquet-wasm/node";
import { expect, test } from "vitest";
import { simulate } from "../../core/library.ts";
import { toJson } from "../../core/report/summary.ts";
import { keys } from "../../events/keys.ts";
import { plan } from "../../functions/plan.ts";
import { reduce } from "../../functions/reduce.ts";
import { shard } from "../../functions/shard.ts";
import { listInIndex } from "../../functions/shared/run-index.ts";
import { listStatuses } from "../../functions/shared/status.ts";
import { testBucket } from "../support/pipeline.ts";

const study = {
  design: "two-arm-visits",
  vary: { hazardRatio: [1, 2] },
  replicates: 45,
  methods: ["logrank"],
};
const cohort = (end) => `left,right,arm\n0,2,a\n1,${end},b\n3,,b\n`;

/** Read by another library than the one that wrote them. */
async function replicateRows(bucket, status) {
  const parts = await bucket.store.list(keys.result(status, "replicates/"));
  const tables = await Promise.all(
    parts.map(async ({ key }) =>
      tableFromIPC(readParquet((await bucket.store.get(key)).bytes).intoIPCStream()),
    ),
  );
  return tables
    .flatMap((table) =>
      table.toArray().map((row) => `${row.hazardRatio} ${row.replicate} ${row.p}`),
    )
    .sort();
}

test("shards that come out of order, twice, short of time or not at all change no byte", async () => {
  const [whole, broken] = [testBucket(1), testBucket(7)];
  const [reference] = await whole.drop("study.json", study);
  expect(await whole.result(reference, "summary.json")).toBe(toJson(simulate(study)));

  const [status] = await broken.land("study.json", study);
  const shards = JSON.parse(await broken.text((await plan(status, broken.context)).shardList));
  expect(shards).toHaveLength(7);
  for (const message of [...shards.slice(1).reverse(), shards[3]])
    await shard(message, { ...broken.context, secondsLeft: () => 0 });
  expect((await reduce(status, broken.context)).done).toBe(false);
  await broken.finish(status);

  for (const file of [
    "summary.json",
    "summary.csv",
    "summary.parquet",
    "report.html",
    "manifest.json",
  ]) {
    expect(await broken.result(status, file)).toBe(await whole.result(reference, file));
  }
  expect(await replicateRows(whole, reference)).toHaveLength(90);
  expect(await replicateRows(broken, status)).toEqual(await replicateRows(whole, reference));
});

test("a longer study reuses the whole blocks of a shorter one", async () => {
  const bucket = testBucket(1);
  await bucket.drop("study.json", study);
  const [status] = await bucket.land("study.json", { ...study, replicates: 70 });
  const tasks = [];
  await bucket.finish(
    status,
    (message) => (tasks.push(...message.tasks), shard(message, bucket.context)),
  );
  // The first block is tried alone, in case every replicate fails.
  expect(tasks.map(({ first, end }) => `${first}-${end}`)).toEqual(["0-10", "40-70", "40-70"]);
  expect(await bucket.result(status, "summary.json")).toBe(
    toJson(simulate({ ...study, replicates: 70 })),
  );
  expect(await replicateRows(bucket, status)).toHaveLength(140);
});

test("a shard that never finishes fails the run, which a later drop tries again", async () => {
  const bucket = testBucket(2);
  const [status] = await bucket.land("study.json", study, 5);
  expect(await bucket.finish(status, () => Promise.reject(new Error("Lost.")))).toMatchObject({
    state: "failed",
    error: { kind: "internal", message: "Lost." },
  });
  expect(await bucket.drop("study.json", study, 5)).toMatchObject([
    { state: "failed", attempt: 1 },
  ]);
  expect(await bucket.drop("study.json", study, 6)).toMatchObject([
    { state: "done", attempt: 2, run: status.run },
  ]);
});

test("lost shards are planned again, for as long as some get through", async () => {
  const bucket = testBucket(4);
  const [status] = await bucket.land("study.json", study);
  const survivors = new Set();
  const ended = await bucket.finish(status, async (message) => {
    if (survivors.has(message.round)) throw new Error("Lost.");
    survivors.add(message.round);
    await shard(message, bucket.context);
  });
  expect(ended).toMatchObject({ state: "done", attempt: 1 });
  expect(ended.round).toBeGreaterThan(3);
  expect(await bucket.result(status, "summary.json")).toBe(toJson(simulate(study)));
});

test("merging and publishing fan out, resume, and leave each row stored once", async () => {
  const bucket = testBucket(40);
  bucket.context.shardSeconds = { least: 0.01, most: 0.05 };
  const long = { ...study, parameters: { n: 20 }, replicates: 205 };
  const [status] = await bucket.land("study.json", long);
  const gathering = [];
  await bucket.finish(status, async (message) => {
    if (message.moves && gathering.push(message) % 3 === 0) throw new Error("Lost.");
    await shard(message, bucket.context);
  });
  expect(gathering.flatMap(({ merges }) => merges)).not.toEqual([]);
  expect(gathering.flatMap(({ moves }) => moves).length).toBeGreaterThan(40);
  expect(await bucket.result(status, "summary.json")).toBe(toJson(simulate(long)));
  const rows = await replicateRows(bucket, status);
  expect([rows.length, new Set(rows).size]).toEqual([410, 410]);
  expect((await bucket.store.list("work/")).filter(({ key }) => /parquet$/.test(key))).toEqual([]);
});

test("`keepReplicates` changes the rows that are stored, and no measure", async () => {
  const bucket = testBucket(3);
  let all;
  for (const [keepReplicates, count] of [
    [false, 0],
    [undefined, 45],
    [13, 13],
    [100, 45],
  ]) {
    const [status] = await bucket.drop("study.json", { ...study, keepReplicates });
    expect(await bucket.result(status, "summary.json")).toBe(toJson(simulate(study)));
    const rows = await replicateRows(bucket, status);
    if (count === 45) all ??= rows;
    expect(rows).toHaveLength(2 * count);
    expect(rows).toEqual((all ?? []).filter((row) => row.split(" ")[1] < count));
  }
});

test("a job waits for its data, and then owns it", async () => {
  const bucket = testBucket();
  expect(await bucket.drop("a/job.yaml", "data: ../x.csv\nmethods: [npmle]")).toMatchObject([
    { state: "waiting", waitingFor: "x.csv" },
  ]);
  await bucket.drop("x.csv", cohort(4));
  expect(await listStatuses(bucket.store)).toMatchObject([{ name: "a/job.yaml", state: "done" }]);
});

test("a data file goes to the nearest folder job, else to the default", async () => {
  const bucket = testBucket();
  expect(await bucket.drop("a/job.yaml", "methods: [{ method: npmle, label: mine }]")).toEqual([]);
  expect(await bucket.drop("a/b/x.csv", cohort(4))).toMatchObject([
    { name: "a/b/x.csv", headlines: [{ label: "mine" }] },
  ]);
  expect((await bucket.drop("x.csv", cohort(4)))[0].headlines[0].label).toBe("npmle");
  expect(await bucket.drop("a/.DS_Store", "")).toEqual([]);
});

test("latest.json follows the order of events, not of finishing, and skips failures", async () => {
  const bucket = testBucket();
  const latest = async () => JSON.parse(await bucket.text(keys.latest("x.csv"))).run;
  const [older] = await bucket.land("x.csv", cohort(4));
  const [newer] = await bucket.drop("x.csv", cohort(5));
  await bucket.finish(older);
  await bucket.drop("x.csv", cohort("soon"));
  expect(await latest()).toBe(newer.run);
  expect(await bucket.land("x.csv", cohort(4))).toMatchObject([{ state: "done" }]);
  expect(await latest()).toBe(older.run);
});

test("a job cannot name data outside the inbox", async () => {
  expect(await testBucket().drop("j.yaml", "data: ../work/x\nmethods: [npmle]")).toMatchObject([
    { state: "failed", error: { kind: "input" } },
  ]);
});

test("a file with groups gets pooled curves, curves by group and a test, and its report offers more", async () => {
  const bucket = testBucket();
  const [status] = await bucket.drop(
    "x.csv",
    `left,right,group,age\n0,2,a,50\n1,4,b,41\n3,,b,63\n2,5,a,58\n`,
  );
  expect(status.headlines.map(({ label }) => label)).toEqual([
    "npmle",
    "npmle by group",
    "logrank",
  ]);
  const report = await bucket.result(status, "report.html");
  expect(report).toMatch(/method: logrank.*Other methods.*<code>cox<\/code> \(with covariates\)/s);
  expect(report).not.toContain("<code>copula</code>");
});

test("the index lists every run once, newest first, as it stands", async () => {
  const bucket = testBucket();
  await bucket.drop("job.yaml", "data: x.csv\nmethods: [npmle]");
  expect(await bucket.text(keys.index)).toContain("Needs x.csv");
  const [[done]] = await Promise.all([
    bucket.drop("x.csv", cohort(4)),
    bucket.drop("<b> #1.csv", cohort("soon")),
  ]);
  const entries = (await bucket.text(keys.index)).match(/<li .*/g);
  expect(entries).toEqual([
    expect.stringMatching(
      /%3Cb%3E%20%231.csv\/\w+\/status.json">&#60;b&#62; #1.csv.*failed.*not a number/,
    ),
    expect.stringContaining(`href="./job.yaml/${done.run}/report.html"`),
  ]);
});

test("200 runs that change together write the index a few times each, and all are listed", async () => {
  const { store, text } = testBucket();
  const now = new Date().toISOString();
  const refs = Array.from({ length: 200 }, (_, i) => ({ name: `${i}.csv`, run: `a${i}` }));
  const fields = { format: 1, attempt: 1, state: "done", requestedAt: now, updatedAt: now };
  const memory = new Map(refs.map((ref) => [keys.status(ref), toJson({ ...ref, ...fields })]));
  // In memory, so that all writers meet. A dead one heads their queue.
  let requests = 0;
  Object.assign(store, {
    async get(key) {
      const version = (requests++, memory.get(key));
      return version && { bytes: Buffer.from(version), version };
    },
    async put(key, body, expected) {
      requests++;
      return [undefined, memory.get(key) ?? null].includes(expected) && !!memory.set(key, body);
    },
    list: async (folder) =>
      [...memory.keys()]
        .filter((key) => key.startsWith(folder))
        .sort()
        .map((key) => ({ key })),
    delete: async (key) => void memory.delete(key),
  });
  memory.set(`${keys.indexQueue}0`, "[]");
  await Promise.all(refs.map((ref) => listInIndex(store, ref)));
  expect((await text(keys.index)).match(/<li /g)).toHaveLength(200);
  expect(requests).toBeLessThan(8 * 200);
  expect(await store.list(keys.indexQueue)).toEqual([]);
});
