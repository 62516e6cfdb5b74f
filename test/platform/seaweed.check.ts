// The store and the commands on a real S3 server.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { CreateBucketCommand } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { openStore } from "../../infra/stores/open.ts";
import { s3Client } from "../../infra/stores/s3.ts";
import { betwixt, scratch } from "../support/pipeline.ts";
import { storeContract } from "../support/store-contract.ts";
import { startSeaweed } from "./servers.ts";

let server;
let count = 0;

beforeAll(async () => {
  server = await startSeaweed();
  vi.stubEnv("AWS_ENDPOINT_URL", server.url);
  await s3Client().send(new CreateBucketCommand({ Bucket: "contract" }));
});
afterAll(async () => {
  vi.unstubAllEnvs();
  await server?.stop();
});

describe("the store", () => storeContract(() => openStore(`s3://contract/root ${++count}/`)));

test("a study has a folder's bytes, can be fetched or linked to, and leaves nothing after `clean`", async () => {
  const folder = scratch({
    "a b.yaml": "design: two-arm-visits\nreplicates: 60\nmethods: [logrank]",
  });
  const stdout = (...args) => {
    const { status, stdout, stderr } = betwixt(folder, ...args);
    expect(status, stderr).toBe(0);
    return stdout;
  };
  const remote = ["--bucket", "s3://contract/study"];
  const summary = stdout("run", "a b.yaml", "--json");
  stdout("run", "a b.yaml", "--shards", "3", ...remote);
  stdout("fetch", "a b.yaml", "--out", "got", ...remote);
  expect(readFileSync(join(folder, "got/summary.json"), "utf8")).toBe(summary);

  const link = stdout("fetch", "a b.yaml", "--link", ...remote).trim();
  const report = readFileSync(join(folder, "got/report.html"), "utf8");
  expect(await (await fetch(link)).text()).toBe(report);
  expect((await fetch(link.split("?")[0])).status).toBe(403);

  stdout("clean", ...remote);
  expect(await (await openStore(remote[1])).list("work/")).toEqual([]);
});
