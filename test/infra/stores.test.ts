import { symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { CreateBucketCommand, S3Client } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import * as z from "zod";
import { getValue, mapAll, putValue, updateJson } from "../../functions/shared/store.ts";
import { FolderStore } from "../../infra/stores/folder.ts";
import { openStore } from "../../infra/stores/open.ts";
import { S3Store } from "../../infra/stores/s3.ts";
import { startS3 } from "../support/aws/tools.ts";
import { scratch } from "../support/pipeline.ts";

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

const text = async (store, key) => new TextDecoder().decode((await store.get(key)).bytes);
const keysIn = async (store, folder) => (await store.list(folder)).map(({ key }) => key);

describe.each([
  ["a folder", () => openStore(scratch())],
  ["S3", () => openStore(`s3://contract/root ${++count}/`)],
])("%s", (_, open) => {
  test("gives back what was put, and nothing for what was not", async () => {
    const store = await open();
    const value = {
      numbers: new Float64Array([NaN, -Infinity, -0, 1 / 3]),
      map: new Map([["é", 1]]),
    };
    await putValue(store, "a/b.bin", value);
    await store.put("a/empty", "");
    expect(await getValue(store, "a/b.bin")).toEqual(value);
    expect(await text(store, "a/empty")).toBe("");
    for (const key of ["a", "a/c", "a/b.bin/c"]) expect(await store.get(key)).toBeUndefined();
  });

  test.each([
    "a b.csv",
    "a+b.csv",
    "100%.csv",
    "a%20b.csv",
    "Zürich 東京 🙂.csv",
    "a&b=<c>#1?.csv",
  ])("keeps the name %s", async (name) => {
    const store = await open();
    await store.put(`in/${name}/${name}`, name);
    await store.copy(`in/${name}/${name}`, `out/${name}`);
    expect(await keysIn(store, `in/${name}/`)).toEqual([`in/${name}/${name}`]);
    expect(await text(store, `out/${name}`)).toBe(name);
    await store.delete(`out/${name}`);
    await store.delete(`out/${name}`);
    expect(await keysIn(store, "out/")).toEqual([]);
  });

  test("lists one folder, in order, past the end of a page", async () => {
    const store = await open();
    const keys = Array.from({ length: 1003 }, (_, i) => `a/${i % 2 ? "deep/" : ""}${i}`);
    await mapAll([...keys, "ab/0"], (key) => store.put(key, "xy"));
    expect(await keysIn(store, "a/")).toEqual(keys.sort());
    const [{ size, modified }] = await store.list("ab/");
    expect(size).toBe(2);
    expect(Math.abs(Date.now() - modified)).toBeLessThan(600_000);
  });

  test("a conditional put needs the version that is there", async () => {
    const store = await open();
    expect(await store.put("x", "one", null)).toBe(true);
    expect(await store.put("x", "two", null)).toBe(false);
    const { version } = await store.get("x");
    expect(await store.put("x", "three", version)).toBe(true);
    expect(await store.put("x", "four", version)).toBe(false);
    expect(await store.put("absent", "five", version)).toBe(false);
    expect(await text(store, "x")).toBe("three");
    expect(await keysIn(store, "")).toEqual(["x"]);
  });

  test("of writers that race, none is lost", async () => {
    const store = await open();
    await Promise.all(
      Array.from({ length: 10 }, () => updateJson(store, "n", z.int(), (n = 0) => n + 1)),
    );
    expect(await text(store, "n")).toBe("10\n");
  });

  test("copying what is not there is an error", async () => {
    await expect((await open()).copy("absent", "x")).rejects.toThrow();
  });
});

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
