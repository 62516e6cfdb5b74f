import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { toParquet } from "../../core/report/summary.ts";
import { CLI, betwixt, scratch } from "../support/pipeline.ts";

const onLinux = test.runIf(process.platform === "linux");
const shell = (cwd, script) =>
  spawnSync("bash", ["-c", script, process.execPath, CLI], { cwd, encoding: "utf8" });

onLinux("output that does not fit ends the command with an error", () => {
  // A limit on the size of files cuts a write short, as a disk that fills up does.
  const script = `trap '' XFSZ; ulimit -f 1; "$0" "$1" generate current-status > data.csv`;
  expect(shell(scratch(), script)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/cut short/),
  });
});

onLinux("a folder is fitted under a limit on addresses", async () => {
  const part = await toParquet({ left: "number", right: "number" }, [{ left: 1, right: 2 }]);
  const folder = scratch({ "data/0.parquet": part, "data/1.parquet": part });
  const { stdout } = shell(
    folder,
    `ulimit -v 8000000; "$0" "$1" fit npmle data --set interval=none --json`,
  );
  expect(JSON.parse(stdout).diagnostics[0].n).toBe(2);
});

test("a data file named index.html leaves the bucket's index alone", () => {
  const folder = scratch({ "index.html": "left,right\n1,2\n" });
  expect(betwixt(folder, "run", "index.html", "--bucket", "bucket").status).toBe(0);
  expect(statSync(join(folder, "bucket/results/index.html")).isFile()).toBe(true);
});
