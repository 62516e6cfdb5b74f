import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  copyFileSync,
  cpSync,
  existsSync,
  readFileSync,
  readdirSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { Unreadable } from "../../functions/shared/store.ts";
import { S3Store } from "../../infra/stores/s3.ts";
import { CLI, ROOT, betwixt, scratch } from "../support/pipeline.ts";
import { sharedPath } from "../support/shared.ts";

test("the weekly example: `run` backfills, `plan` estimates, and `status --check` finds what is wrong", () => {
  const folder = scratch();
  const [own, job] = [join(folder, "bucket/scheduled"), "bucket/scheduled/registry.yaml"];
  cpSync(join(ROOT, "examples/weekly"), own, { recursive: true });
  const states = ({ status, stderr }) =>
    [status, ...(stderr.match(/^(done|failed)/gm) ?? [])].join(" ");
  expect(states(betwixt(folder, "run", job))).toBe("2 done done failed done done");
  expect(betwixt(folder, "plan", join(ROOT, "examples/weekly/registry.yaml"))).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("cohort-2026-02-02.csv"),
  });

  for (const day of ["01-05", "01-19", "01-26"])
    rmSync(join(own, `extracts/cohort-2026-${day}.csv`));
  const text = readFileSync(join(folder, job), "utf8");
  writeFileSync(join(folder, job), text.replace("method: cox", "method: parametric"));
  const edited = betwixt(folder, "run", job, "--json");
  expect(states(edited)).toBe("0 done done");
  expect(JSON.parse(edited.stdout).diagnostics).toMatchObject([{ method: "parametric", n: 199 }]);
  expect(betwixt(folder, "status", "--check").status).toBe(0);

  for (const file of readdirSync(join(own, "extracts")))
    utimesSync(join(own, "extracts", file), 1, 1);
  expect(betwixt(folder, "status", "--check")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("overdue"),
  });
});

test("`watch --on-end` gives its command each end and each lapse, without a cell's value", async () => {
  const bad = "left,right\n0,2\n1,Patient-Secret\n";
  const folder = scratch({
    "bucket/inbox/bad.csv": bad,
    "bucket/scheduled/job.yaml":
      'every: 1 day\ndata: "{date}.csv"\nexpect: { within: 2 days }\nmethods: [npmle]',
    "bucket/scheduled/20260105.csv": bad,
    told: "",
  });
  utimesSync(join(folder, "bucket/scheduled/20260105.csv"), 1, 1);
  const child = spawn(process.execPath, [CLI, "watch", "--on-end", "cat >> told"], { cwd: folder });
  const told = () => readFileSync(join(folder, "told"), "utf8");
  await vi.waitUntil(() => told().split("\n").length > 3, 60_000).finally(() => child.kill());
  const notices = told()
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(notices.map(({ name, state }) => `${name} ${state}`).sort()).toEqual([
    "bad.csv failed",
    "scheduled/job.yaml failed",
    "scheduled/job.yaml overdue",
  ]);
  const checked = betwixt(folder, "status", "--check", "--json");
  expect([checked.status, JSON.parse(checked.stdout).problems.length]).toEqual([1, 3]);
  expect(told() + checked.stdout).not.toContain("Secret");
});

test.skipIf(!existsSync(sharedPath("cases")))(
  "an extract that was broken off says that its rows fell",
  () => {
    const folder = scratch();
    cpSync(sharedPath("cases/truncated-extract"), folder, { recursive: true });
    expect(betwixt(folder, "run", "job.yaml").stderr).not.toContain("Warning");
    rmSync(join(folder, "input.csv"));
    copyFileSync(join(folder, "input-cut.csv"), join(folder, "input.csv"));
    expect(betwixt(folder, "run", "job.yaml").stderr).toContain("rows fell from 270 to 90");
  },
);

test("S3: a download that breaks off is begun again, and a closed object is named", async () => {
  let breaks = 2;
  const server = createServer(({ url }, answer) => {
    const [, code] = /closed-(\w+)/.exec(url) ?? [];
    if (code) return answer.writeHead(403).end(`<Error><Code>${code}</Code></Error>`);
    answer.writeHead(200, { "content-length": 4, etag: '"1"' });
    if (breaks-- > 0) answer.write("wh", () => setTimeout(() => answer.destroy(), 20));
    else answer.end("whol");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  vi.stubEnv("AWS_ENDPOINT_URL", `http://127.0.0.1:${server.address().port}`);
  onTestFinished(() => (vi.unstubAllEnvs(), server.close().closeAllConnections()));
  const store = new S3Store("bucket");
  expect(Buffer.from((await store.get("a")).bytes).toString()).toBe("whol");
  for (const code of ["InvalidObjectState", "AccessDenied"])
    await expect(store.get(`closed-${code}`)).rejects.toThrow(Unreadable);
});
