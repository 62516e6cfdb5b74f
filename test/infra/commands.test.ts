import { spawn } from "node:child_process";
import { existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { Random } from "../../core/numeric/probability/random.ts";
import { replicates } from "../../core/rounds/rounds.ts";
import { uploadsOf } from "../../infra/cli/runs/uploads.ts";
import { forecast } from "../../infra/local/forecast.ts";
import { CLI, betwixt, scratch } from "../support/pipeline.ts";

test("plan prices a job without running it, and says when it would be refused", () => {
  const folder = scratch({
    "study.yaml":
      "design: two-arm-visits\nvary: { n: [50, 99] }\nreplicates: 5000000\nmaxCost: 0.01\nmethods: [logrank]",
  });
  const planned = JSON.parse(
    betwixt(folder, "plan", "study.yaml", "--concurrency", "100", "--json").stdout,
  );
  expect(planned).toMatchObject({
    replicates: 1e7,
    warnings: expect.arrayContaining([expect.stringContaining("refused")]),
  });
  expect(planned.cpuSeconds / planned.shards).toBeLessThan(61);
  expect(planned.wallSeconds).toBeGreaterThan(planned.cpuSeconds / 100);
  expect(planned.dollars).toBeGreaterThan((0.083 * planned.cpuSeconds) / 3600);
  expect(readdirSync(folder)).toEqual(["study.yaml"]);
});

test("a forecast sees past the first round, and says when it cannot", async () => {
  const count = {
    summarise: (draws) => draws.length,
    merge: (a, b) => a + b,
    finish: (total) => total,
  };
  const program = (exacting) => ({
    random: Random.fromSeed(1),
    code: "",
    *run() {
      if ((yield* replicates(5000, () => 0, count)) < 5000 && exacting) throw new Error("Too few.");
      yield* replicates(70_000, () => 0, count);
    },
  });
  expect(await forecast(program(false), {})).toMatchObject({
    complete: true,
    rounds: [[{ end: 5000 }], [{ end: 70_000 }]],
  });
  expect(await forecast(program(true), {})).toMatchObject({
    complete: false,
    rounds: [[{ end: 5000 }]],
  });
});

test("submit uploads jobs before their data, and scheduled jobs to scheduled/", async () => {
  const folder = scratch({
    "a/job.yaml": "data: ../x.csv\nmethods: [npmle]",
    "timed.yaml": "every: 1 day\ndata: '*.csv'\nmethods: [npmle]",
    "x.csv": "left,right\n1,2\n",
  });
  const keysOf = async (...files) =>
    (await uploadsOf(files.map((file) => join(folder, file)))).map(({ key }) => key);
  expect(await keysOf("x.csv", "a/job.yaml")).toEqual(["inbox/a/job.yaml", "inbox/x.csv"]);
  expect(await keysOf("timed.yaml", "x.csv")).toEqual(["scheduled/timed.yaml", "scheduled/x.csv"]);
});

test("watch re-analyses a scheduled job when its data changes", async () => {
  const folder = scratch({
    "scheduled/job.yaml": "every: 1 second\ndata: x-*.csv\nmethods: [npmle]",
    "scheduled/x-1.csv": "left,right\n1,2\n2,\n",
  });
  const child = spawn(process.execPath, [CLI, "watch", folder], { stdio: "ignore" });
  onTestFinished(() => void child.kill("SIGKILL"));
  const results = join(folder, "results/scheduled/job.yaml");
  const latest = () =>
    existsSync(join(results, "latest.json")) &&
    JSON.parse(readFileSync(join(results, "latest.json"), "utf8")).run;
  const first = await vi.waitUntil(latest, 60_000);
  writeFileSync(join(folder, "scheduled/x-2.csv"), "left,right\n1,2\n2,\n0,3\n");
  await vi.waitUntil(() => latest() !== first, 60_000);
  expect(readFileSync(join(results, latest(), "report.html"), "utf8")).toContain(
    "1 more than the 2",
  );
  expect(betwixt(folder, "cancel", "scheduled/job.yaml", "--bucket", folder).status).toBe(2);
});
