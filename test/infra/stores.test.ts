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

test("a folder: links to files count, loops do no harm, and a dead process's lock is broken", async () => {
  const folder = scratch({ "inbox/x.csv": "1", ".status.json.lock": "" });
  for (const [name, target] of Object.entries({ "link.csv": "x.csv", loop: "loop", up: ".." }))
    symlinkSync(target, join(folder, "inbox", name));
  const store = new FolderStore(folder);
  expect(await keysIn(store, "inbox/")).toEqual(["inbox/link.csv", "inbox/x.csv"]);
  utimesSync(join(folder, ".status.json.lock"), 1, 1);
  expect(await store.put("status.json", "{}", null)).toBe(true);
});

test("a folder: a write waits while its file is in use, as Windows would have it", async () => {
  const inUse = () => {
    throw Object.assign(new Error("in use"), { code: "EPERM" });
  };
  const renames = [vi.spyOn(fs.promises, "rename"), vi.spyOn(fs, "renameSync")];
  for (const rename of renames) rename.mockImplementationOnce(inUse);
  syncBuiltinESMExports();
  onTestFinished(() => (vi.restoreAllMocks(), syncBuiltinESMExports()));

  const store = new FolderStore(scratch());
  expect([await store.put("a", "1"), await store.put("b", "2", null)]).toEqual([true, true]);
  expect(await keysIn(store, "")).toEqual(["a", "b"]);
  for (const rename of renames) expect(rename).toHaveBeenCalledTimes(2);
});
