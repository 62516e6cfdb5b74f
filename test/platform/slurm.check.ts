// The built command on Debian's Slurm.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { CreateBucketCommand } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { s3Client } from "../../infra/stores/s3.ts";
import { hasPython, hasR } from "../support/interpreters.ts";
import { CLI, ROOT, betwixt, betwixtAsync, scratch } from "../support/pipeline.ts";
import { startSeaweed } from "./servers.ts";
import { slurm, startSlurm } from "./slurm.ts";

// Large enough that a task lasts seconds, and can be caught at work.
const STUDY =
  "design: two-arm-visits\nvary: { hazardRatio: [1, 2] }\nreplicates: 30000\nmethods: [logrank]";
const ON_SLURM = ["run", "study.yaml", "--engine", "slurm"];

let cluster;
beforeAll(async () => void (cluster = await startSlurm("MaxArraySize=3")));
afterAll(() => cluster?.stop());

const until = (found) => vi.waitUntil(found, { timeout: 200_000, interval: 100 });
const queue = (...args) =>
  slurm("squeue", "-h", "-r", ...args)
    .split("\n")
    .filter(Boolean);
const statusIn = (cwd) => JSON.parse(betwixt(cwd, "status", "--json").stdout).runs[0];

test("Slurm listens on loopback alone", () => {
  const sockets = readFileSync("/proc/net/tcp", "utf8");
  for (const port of cluster.ports) {
    const hex = port.toString(16).toUpperCase().padStart(4, "0");
    expect(sockets).toMatch(new RegExp(`7F:${hex} 0{8}:0000 0A`));
  }
});

test("a study outlives its submitter, and killed and requeued jobs, to a laptop's bytes", async () => {
  const cwd = join(scratch({ "it's 100% $HOME/study.yaml": STUDY }), "it's 100% $HOME");
  // A step is over in a moment, so the first one is held up, as it submits its array, to be killed.
  const stalling = scratch({
    sbatch: `#!/bin/sh
case "$*" in *--array*) mkdir "$0.held" 2>/dev/null && sleep 300;; esac
exec /usr/bin/sbatch "$@"`,
  });
  chmodSync(join(stalling, "sbatch"), 0o755);
  const passed = ["--partition", "long", "--account", "trial", "--time", "20", "--memory", "900M"];
  const args = [CLI, ...ON_SLURM, ...passed, "--shards", "7", "--concurrency", "5"];
  const submitter = spawn(process.execPath, args, {
    cwd,
    env: { ...process.env, PATH: `${stalling}:${process.env.PATH}` },
  });
  await once(submitter.stderr, "data");
  submitter.kill("SIGHUP");
  expect(queue("-o", "%P %a %l %m")[0]).toBe("long trial 20:00 900M");

  const kill = (id) => slurm("scancel", "--full", "--signal=KILL", id);
  await until(() => existsSync(join(stalling, "sbatch.held")));
  kill(queue("-t", "R", "-o", "%i")[0]);
  // Two arrays, since five tasks pass MaxArraySize.
  const arrays = await until(() => {
    const ids = queue("-o", "%i").filter((id) => id.includes("_"));
    const jobs = [...new Set(ids.map((id) => parseInt(id)))];
    return jobs.length === 2 && jobs;
  });
  expect(queue("-t", "all", "-j", arrays.join())).toHaveLength(5);
  const running = () => queue("-t", "R", "-o", "%i").filter((id) => id.includes("_"));
  const [killed, requeued] = await until(() => running().length === 2 && running());
  kill(killed);
  slurm("scontrol", "requeue", requeued);
  const { round, slurmJob } = statusIn(cwd);
  expect(betwixt(cwd, "status").stdout).toContain(`squeue --name ${slurmJob}`);
  // Slurm would hold it back for two minutes.
  await until(() => queue("-t", "PD", "-o", "%i").includes(requeued));
  slurm("scontrol", "update", `JobId=${requeued}`, "StartTime=now");

  await until(() => queue().length === 0);
  const status = statusIn(cwd);
  expect(status).toMatchObject({ state: "done", attempt: 1 });
  expect(status.round).toBeGreaterThan(round);
  expect(betwixt(cwd, "run", "study.yaml", "--bucket", "laptop").status).toBe(0);
  const [ours, theirs] = ["bucket", "laptop"].map((bucket) =>
    join(cwd, bucket, "results/study.yaml", status.run),
  );
  for (const file of readdirSync(theirs).filter((name) => /^(summary|report|manif)/.test(name)))
    expect(readFileSync(join(ours, file)).equals(readFileSync(join(theirs, file))), file).toBe(
      true,
    );
  const spans = readdirSync(join(ours, "replicates")).map((name) => name.split(/[-.]/));
  expect(spans.reduce((total, [, first, end]) => total + (end - first), 0)).toBe(60_000);
}, 400_000);

test("`cancel` empties the queue, and what Slurm refuses is said", async () => {
  const cwd = scratch({ "study.yaml": STUDY.replace("30000", "10000000") });
  expect(betwixt(cwd, ...ON_SLURM, "--partition", "none").stderr).toContain("invalid partition");
  expect(betwixt(cwd, ...ON_SLURM, "--no-follow").status).toBe(0);
  await until(() => queue("-o", "%i").some((id) => id.includes("_")));
  expect(betwixt(cwd, "cancel", "study.yaml").stdout).toContain("cancelled");
  await until(() => queue().length === 0);
  expect(statusIn(cwd)).toMatchObject({ state: "cancelled", attempt: 2 });
});

test("a plugin's study is followed to its end, with S3 as the bucket", async () => {
  const server = await startSeaweed();
  onTestFinished(server.stop);
  vi.stubEnv("AWS_ENDPOINT_URL", server.url);
  await s3Client().send(new CreateBucketCommand({ Bucket: "cluster" }));
  const cwd = scratch({
    "study.yaml": "design: regular-visits\nreplicates: 40\nmethods: [midpoint-mean]",
  });
  const both = ["--plugin", join(ROOT, "examples/plugin.ts"), "--json"];
  const remote = ["--bucket", "s3://cluster", "--shards", "2"];
  expect(await betwixtAsync(cwd, ...ON_SLURM, ...remote, ...both)).toMatchObject({
    status: 0,
    stdout: betwixt(cwd, "run", "study.yaml", ...both).stdout,
  });
});

test.for([
  ["survreg.R", hasR, readFileSync(join(ROOT, "examples/survreg.R"), "utf8")],
  [
    "own.py",
    hasPython,
    `import random
def analyse(data, options, seed):
    if seed % 4 == 0: raise ValueError("no luck")
    return [{"term": "group=treated", "estimate": random.random() + len(data["left"])}]`,
  ],
])(
  "the plugin %s gives under Slurm what it gives on a laptop",
  async ([file, isThere, code], { skip }) => {
    skip(!isThere, "Its interpreter is not installed.");
    const cwd = scratch({
      [file]: code,
      "study.yaml": `design: cohort\nreplicates: 60\nmethods: [${file.split(".")[0]}]`,
    });
    const both = ["--plugin", file, "--json"];
    const { stdout } = betwixt(cwd, "run", "study.yaml", "--bucket", "laptop", ...both);
    expect(JSON.parse(stdout).performance.some(({ replicates }) => replicates > 30)).toBe(true);
    expect(await betwixtAsync(cwd, ...ON_SLURM, "--shards", "2", ...both)).toMatchObject({
      status: 0,
      stdout,
    });
  },
);
