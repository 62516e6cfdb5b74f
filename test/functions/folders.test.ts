import { expect, test } from "vitest";
import { toParquet } from "../../core/report/summary.ts";
import { schedule } from "../../functions/schedule.ts";
import { arrivals } from "../../infra/local/arrivals.ts";
import { testBucket } from "../support/pipeline.ts";

const ROWS = [
  { left: 1, right: 2 },
  { left: 2, right: 4 },
];
const PART = await toParquet({ left: "number", right: "number" }, ROWS);
const methods = [{ method: "npmle", interval: "none" }];

async function sizesOf(bucket, status) {
  const { diagnostics } = JSON.parse(
    await bucket.result(await bucket.finish(status), "summary.json"),
  );
  return diagnostics.map(({ n }) => n);
}

test("a job that names a folder waits for its marker, and no part runs alone", async () => {
  const bucket = testBucket();
  await bucket.land("job.json", { data: "trial/", by: "arm", methods });
  for (const part of ["arm=a/0.parquet", "arm=a/1", "arm=b/0.parquet"])
    expect(await bucket.land(`trial/${part}`, PART)).toMatchObject([
      { name: "job.json", state: "waiting", waitingFor: "trial/_SUCCESS" },
    ]);
  expect(await bucket.land("trial/_temporary/0/2.parquet", PART)).toEqual([]);
  const [status] = await bucket.land("trial/_SUCCESS", "");
  expect(await sizesOf(bucket, status)).toEqual([4, 2]);
});

test("a marked folder of Parquet is one data set; the files of others are their own", async () => {
  const bucket = testBucket();
  expect(await bucket.land("spark/_SUCCESS", "")).toEqual([]);
  await bucket.land("spark/0.parquet", PART);
  const [whole] = await bucket.land("spark/1.parquet", PART);
  expect([whole.name, await sizesOf(bucket, whole)]).toEqual(["spark", [4]]);

  expect(await bucket.land("sites/a.parquet", PART)).toMatchObject([{ name: "sites/a.parquet" }]);
  await bucket.land("text/_SUCCESS", "");
  expect(await bucket.land("text/a.csv", "left,right\n1,2")).toMatchObject([
    { name: "text/a.csv" },
  ]);
});

test("a watched folder's parts are one arrival", async () => {
  const { store } = testBucket();
  for (const key of ["spark/0.parquet", "spark/1.parquet", "spark/_SUCCESS", "z.parquet"])
    await store.put(`inbox/${key}`, PART);
  const keys = [];
  for await (const event of arrivals(store))
    if ("key" in event && keys.push(event.key) === 2) break;
  expect(keys).toEqual(["inbox/spark/_SUCCESS", "inbox/z.parquet"]);
});

test("a .json file is data only when a job names it", async () => {
  const bucket = testBucket();
  expect(await bucket.land("stray.json", ROWS)).toMatchObject([{ state: "failed" }]);
  await bucket.land("study.json", { data: "rows.json", methods });
  const [status, ...others] = await bucket.land("rows.json", ROWS);
  expect([status.name, await sizesOf(bucket, status), others]).toEqual(["study.json", [2], []]);
});

test("a scheduled job takes the newest whole folder, or JSON", async () => {
  const bucket = testBucket();
  const job = (data) => JSON.stringify({ data, every: "1 day", methods });
  for (const [key, content] of Object.entries({
    "a.json": job("extracts/*"),
    "extracts/1/0.parquet": PART,
    "extracts/1/1.parquet": PART,
    "extracts/1/_SUCCESS": "",
    "extracts/2/0.parquet": PART,
    "b.json": job("rows-*.json"),
    "rows-1.json": JSON.stringify(ROWS),
  }))
    await bucket.store.put(`scheduled/${key}`, content);
  const statuses = await schedule({ time: new Date().toISOString() }, bucket.context);
  expect(await Promise.all(statuses.map((status) => sizesOf(bucket, status)))).toEqual([[4], [2]]);
});
