import { execFile, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { fit } from "../../core/library.ts";
import { toCsv, toJson } from "../../core/report/summary.ts";
import { keys } from "../../events/keys.ts";
import { ingest } from "../../functions/ingest.ts";
import { shard } from "../../functions/shard.ts";
import { execute, localContext } from "../../infra/local/engine.ts";
import { FolderStore } from "../../infra/stores/folder.ts";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));
export const CLI = join(ROOT, "dist/cli.cjs");

/** A folder with these files, removed after the test. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "betwixt-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Runs the built command. */
export const betwixt = (cwd, ...args) =>
  spawnSync(process.execPath, [CLI, ...args], { cwd, encoding: "utf8", maxBuffer: 1e8 });

/** The same, without blocking a server in this thread. */
export const betwixtAsync = (cwd, ...args) =>
  new Promise((resolve) =>
    execFile(process.execPath, [CLI, ...args], { cwd }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    ),
  );

/** A folder bucket whose handlers run in this thread. */
export function testBucket(shards = undefined) {
  const store = new FolderStore(scratch());
  const context = localContext(store, 1, shards);
  let clock = 0;
  const bucket = {
    store,
    context,
    text: async (key) => new TextDecoder().decode((await store.get(key)).bytes),
    result: (status, file) => bucket.text(keys.result(status, file)),
    /** Puts a file in the inbox and ingests it, at a time that is a count of seconds. */
    async land(name, content, time = ++clock) {
      const plain = typeof content === "string" || content instanceof Uint8Array;
      await store.put(`inbox/${name}`, plain ? content : JSON.stringify(content));
      return ingest({ key: `inbox/${name}`, time: new Date(1000 * time).toISOString() }, context);
    },
    finish: (status, runShard = (message) => shard(message, context)) =>
      status.state === "running" ? execute(status, { context, runShard }) : status,
    /** Lands a file and runs what it asks for; returns the final statuses. */
    drop: async (...args) =>
      Promise.all((await bucket.land(...args)).map((status) => bucket.finish(status))),
  };
  return bucket;
}

/** A method gives the same bytes sharded as in process, and its report draws. Returns the report. */
export async function expectSameWhenSharded(method, rows, options = {}, reading = {}) {
  const bucket = testBucket(3);
  await bucket.store.put("inbox/data.csv", toCsv(Object.keys(rows[0]), rows));
  const [status] = await bucket.drop("job.json", {
    data: "data.csv",
    ...reading,
    methods: [{ method, ...options }],
  });
  expect(status.error).toBeUndefined();
  expect(await bucket.result(status, "summary.json")).toBe(
    toJson(fit(method, rows, { ...reading, ...options })),
  );
  const report = await bucket.result(status, "report.html");
  expect(report).not.toMatch(/NaN|undefined|\[object/);
  return report;
}
