import { type SpawnSyncReturns, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { Random } from "../core/numeric/probability/random.ts";
import { toCsv, toParquet } from "../core/report/summary.ts";
import type { Row } from "../core/results/rows.ts";
import { CLI, type Workload, wallSeconds } from "./harness.ts";
import { twoVisits } from "./inputs.ts";

const REPORT_MEMORY =
  "data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))";

const FIT = [CLI, "fit", "npmle", "data", "--json"];

/** Runs Node in a folder that holds the file `data`. Gives the least wall time, and how the last run ended. */
function timeNode(
  args: string[],
  data: Uint8Array | string,
  runs: number,
): SpawnSyncReturns<string> & { seconds: number } {
  const cwd = mkdtempSync(join(tmpdir(), "betwixt-bench-"));
  writeFileSync(join(cwd, "data"), data);
  let last: SpawnSyncReturns<string>;
  const run = (): unknown =>
    (last = spawnSync(process.execPath, args, {
      cwd,
      encoding: "utf8",
      stdio: ["ignore", "ignore", "pipe"],
    }));
  const seconds = Math.min(...Array.from({ length: runs }, () => wallSeconds(run)));
  rmSync(cwd, { recursive: true });
  return { ...last!, seconds };
}

function fitProcess(data: Uint8Array | string, runs: number): string {
  const { seconds, stderr, status } = timeNode(["--import", REPORT_MEMORY, ...FIT], data, runs);
  const megabytes = Math.round(Number(stderr.trim().split("\n").at(-1)) / 1024);
  return `${seconds.toFixed(3)} s, ${megabytes} MB, exit ${status}`;
}

function startUp(): string {
  const [whole, withoutLimits, version, bare] = [
    FIT,
    [...FIT, "--set", "interval=none"],
    [CLI, "--version"],
    ["-e", "0"],
  ].map((args) => {
    const { seconds, status, stderr } = timeNode(args, toCsv(["left", "right"], rows(100)), 15);
    if (status !== 0) throw new Error(stderr);
    return `${Math.round(1000 * seconds)} ms`;
  });
  return `${whole}; without limits ${withoutLimits}, --version ${version}, Node alone ${bare}`;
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
    measure: startUp,
  },
  {
    name: "process: npmle, a million rows of Parquet",
    target: "1.5 s, 600 MB",
    measure: async () =>
      fitProcess(await toParquet({ left: "number", right: "number" }, rows(1e6)), 2),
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
