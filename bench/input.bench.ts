import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { Random } from "../core/numeric/random.ts";
import { toCsv, toParquet } from "../core/report/summary.ts";
import type { Row } from "../core/study/results.ts";
import { CLI, type Workload, wallSeconds } from "./harness.ts";
import { twoVisits } from "./inputs.ts";

const REPORT_MEMORY =
  "data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))";

/** The whole process of `betwixt fit npmle`, at its quickest. */
function fitProcess(content: Uint8Array | string, runs: number, ...flags: string[]): string {
  const folder = mkdtempSync(join(tmpdir(), "betwixt-bench-"));
  writeFileSync(join(folder, "data"), content);
  let ending = "";
  const seconds = Array.from({ length: runs }, () =>
    wallSeconds(() => {
      const args = ["--import", REPORT_MEMORY, CLI, "fit", "npmle", "data", "--json", ...flags];
      const { status, stderr } = spawnSync(process.execPath, args, {
        cwd: folder,
        encoding: "utf8",
        stdio: ["ignore", "ignore", "pipe"],
      });
      ending = `${Math.round(Number(stderr.trim().split("\n").at(-1)) / 1024)} MB, exit ${status}`;
    }),
  );
  rmSync(folder, { recursive: true });
  return `${Math.min(...seconds).toFixed(3)} s, ${ending}`;
}

function rows(n: number): Row[] {
  const { left, right } = twoVisits(n, Random.fromSeed(2));
  return Array.from({ length: n }, (_, i) => ({ left: left[i], right: right[i] }));
}

const oversized = (unit: string): Uint8Array =>
  Buffer.concat(Array(1000).fill(gzipSync(unit.repeat(4e6 / unit.length))));

export const workloads: Workload[] = [
  {
    name: "process: npmle, 100 rows",
    target: "200 ms",
    measure: () => fitProcess(toCsv(["left", "right"], rows(100)), 10),
  },
  {
    name: "process: npmle, a million rows of Parquet",
    target: "5 s, 600 MB",
    measure: async () => fitProcess(await toParquet({ left: "number", right: "number" }, rows(1e6)), 2),
  },
  {
    name: "process: npmle, a million rows of CSV",
    measure: () => fitProcess(toCsv(["left", "right"], rows(1e6)), 1),
  },
  {
    name: "process: refuse 4 GB of short rows, gzipped",
    target: "2 s, 300 MB",
    measure: () => fitProcess(oversized("1,2\n"), 1),
  },
  {
    name: "process: refuse 4 GB of long rows, gzipped",
    target: "2 s, 300 MB",
    measure: () => fitProcess(oversized(`${"1".repeat(999)}\n`), 1),
  },
];
