import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { CLI, betwixt, scratch } from "../support/pipeline.ts";

const STUDY =
  "design: current-status\nparameters: { n: 200 }\nreplicates: 200\nmethods: [{ method: smle, at: [0.5, 1] }]";
const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 10 });
const filesIn = (folder, ending) =>
  (existsSync(folder) ? readdirSync(folder, { recursive: true }) : [])
    .filter((file) => file.endsWith(ending))
    .map((file) => join(folder, file));

function start(cwd, ...args) {
  const child = spawn(process.execPath, [CLI, ...args], { cwd, stdio: "ignore" });
  onTestFinished(() => void child.kill("SIGKILL"));
  return child;
}

test("summaries are the same bytes for any workers and shards, and after a kill", async () => {
  const folder = scratch({ "study.yaml": STUDY });
  const summaries = (bucket, ...flags) => {
    expect(betwixt(folder, "run", "study.yaml", "--bucket", bucket, ...flags).status).toBe(0);
    return ["json", "csv", "parquet"].map((kind) =>
      readFileSync(filesIn(join(folder, bucket), `summary.${kind}`)[0], "hex"),
    );
  };
  const reference = summaries("one", "--workers", "1", "--shards", "1");
  expect(summaries("two", "--workers", "2", "--shards", "7")).toEqual(reference);

  const child = start(
    folder,
    "run",
    "study.yaml",
    "--bucket",
    "killed",
    "--workers",
    "1",
    "--shards",
    "20",
  );
  const [block] = await until(
    () =>
      filesIn(join(folder, "killed/work/blocks"), ".bin").length > 0 &&
      filesIn(join(folder, "killed/work/blocks"), ".bin"),
  );
  child.kill("SIGKILL");
  await once(child, "exit");
  expect(filesIn(join(folder, "killed"), "summary.json")).toEqual([]);
  const written = statSync(block).mtimeMs;
  expect(summaries("killed")).toEqual(reference);
  expect(statSync(block).mtimeMs).toBe(written);
});

test("generate, fit and run agree", () => {
  const folder = scratch({
    "job.yaml":
      "data: trial.parquet\nseed: 3\nmethods: [{ method: logrank, inference: permutation }]",
  });
  expect(
    betwixt(folder, "generate", "two-arm-visits", "--set", "n=20", "--out", "trial.parquet").status,
  ).toBe(0);
  const fitted = betwixt(
    folder,
    "fit",
    "logrank",
    "trial.parquet",
    "--set",
    "inference=permutation",
    "--seed",
    "3",
    "--json",
  ).stdout;
  expect(JSON.parse(fitted).diagnostics).toMatchObject([{ n: 40, converged: true }]);
  expect(betwixt(folder, "run", "job.yaml", "--json").stdout).toBe(fitted);
});

test("bad input exits with 2, and the status names file, row, column and cause", () => {
  const folder = scratch({ "x.csv": "left,right\n1,2\n2,soon\n" });
  expect(betwixt(folder, "run", "x.csv", "--json")).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining('x.csv, row 2 (line 3), column "right"'),
  });
  const { runs } = JSON.parse(betwixt(folder, "status", "x.csv", "--json").stdout);
  expect(runs).toMatchObject([
    {
      state: "failed",
      error: {
        file: "x.csv",
        row: 2,
        column: "right",
        cause: expect.stringContaining('"soon" is not a number'),
      },
    },
  ]);
  for (const args of [
    ["run", "absent.csv"],
    ["run", "x.csv", "--workers", "0"],
    ["methods", "nothing"],
  ])
    expect(betwixt(folder, ...args).status).toBe(2);
});

test("watch analyses what lands in the inbox", async () => {
  const folder = scratch();
  start(folder, "watch", "live");
  await until(() => existsSync(join(folder, "live/inbox")));
  writeFileSync(join(folder, "live/inbox/x.csv"), "left,right\n1,2\n2,\n");
  await until(() => existsSync(join(folder, "live/results/x.csv/latest.json")));
  expect(filesIn(join(folder, "live/results"), "report.html")).toHaveLength(1);
});

test("help comes from the schemas", () => {
  expect(betwixt(".", "methods", "smle").stdout).toMatch(/replicates: integer \[1000\]/);
  expect(betwixt(".", "designs", "current-status").stdout).toMatch(/event: uniform \| exponential/);
});
