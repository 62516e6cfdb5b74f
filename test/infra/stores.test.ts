import fs, { symlinkSync, utimesSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { CreateBucketCommand, S3Client } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { FolderStore } from "../../infra/stores/folder.ts";
import { openStore } from "../../infra/stores/open.ts";
import { S3Store } from "../../infra/stores/s3.ts";
import { startS3 } from "../support/aws/tools.ts";
import { scratch } from "../support/pipeline.ts";
import { keysIn, storeContract } from "../support/store-contract.ts";

let server;
let count = 0;

beforeAll(async () => {
  server = await startS3();
  vi.stubEnv("AWS_ENDPOINT_URL", server.url);
  await new S3Client({ forcePathStyle: true }).send(
    new CreateBucketCommand({ Bucket: "contract" }),
  );
});
afterAll(() => {
  server?.stop();
  vi.unstubAllEnvs();
});

describe.each([
  ["a folder", () => openStore(scratch())],
  ["S3", () => openStore(`s3://contract/root ${++count}/`)],
])("%s", (_, open) => storeContract(open));

test("S3: a file too large to read is bad input", async () => {
  const store = new S3Store("contract", { mostBytes: 3 });
  await store.put("large.csv", "left,right");
  await expect(store.get("large.csv")).rejects.toMatchObject({
    name: "InputError",
    problem: { file: "large.csv" },
  });
});

test("a folder: links to files count, and loops do no harm", async () => {
  const folder = scratch({ "inbox/x.csv": "1" });
  for (const [name, target] of Object.entries({ "link.csv": "x.csv", loop: "loop", up: ".." }))
    symlinkSync(target, join(folder, "inbox", name));
  const store = new FolderStore(folder);
  expect(await keysIn(store, "inbox/")).toEqual(["inbox/link.csv", "inbox/x.csv"]);
});

test.each([-3600, 3600])(
  "a folder: a lock holds while its time is %i s off, and a dead holder's is broken",
  async (skew) => {
    const folder = scratch({ ".x.swap.lock/holder": "" });
    const time = Date.now() / 1000 + skew;
    for (const path of [".x.swap.lock/holder", ".x.swap.lock"])
      utimesSync(join(folder, path), time, time);
    const started = performance.now();
    expect(await new FolderStore(folder, 100).put("x", "1", null)).toBe(true);
    expect(performance.now() - started).toBeGreaterThan(100);
    expect(fs.readdirSync(folder)).toEqual(["x"]);
  },
);

test("a folder: a holder that stalls until its lock is broken cannot overwrite the next", async () => {
  const folder = scratch();
  const [slow, other] = [new FolderStore(folder), new FolderStore(folder, 20)];
  vi.spyOn(slow, "get").mockImplementationOnce(async (key) => {
    const before = await other.get(key);
    expect(await other.put(key, "other", null)).toBe(true);
    return before;
  });
  expect(await slow.put("x", "slow", null)).toBe(false);
  expect(`${(await other.get("x")).bytes}`).toBe("other");
});

test("a folder: a write waits while its file is in use, as Windows would have it", async () => {
  const inUse = () => {
    throw Object.assign(new Error("in use"), { code: "EPERM" });
  };
  const rename = vi.spyOn(fs.promises, "rename");
  syncBuiltinESMExports();
  onTestFinished(() => (vi.restoreAllMocks(), syncBuiltinESMExports()));

  const store = new FolderStore(scratch());
  for (const [key, expected] of Object.entries({ a: undefined, b: null })) {
    rename.mockImplementationOnce(inUse);
    expect(await store.put(key, "1", expected)).toBe(true);
  }
  expect(await keysIn(store, "")).toEqual(["a", "b"]);
  expect(rename).toHaveBeenCalledTimes(5);
});
