import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { parse } from "csv-parse/sync";
import { formatNumber } from "../core/text.ts";

const FOLDER = new URL("../../shared/bench/", import.meta.url);
export const CLI = fileURLToPath(new URL("../dist/cli.cjs", import.meta.url));

interface Peer {
  name: string;
  /** Its CPU time on the reference machine, and the log-likelihood that it reached. */
  ms: number;
  loglik?: number;
  /** Its time on this machine, if it can be run here. */
  timeHere?(): number | undefined;
}

/** One line of the benchmark's table. */
export interface Workload {
  name: string;
  peer?: Peer;
  target?: string;
  /** Also time the first call of a fresh process. */
  cold?: boolean;
  /** Prepares the input and returns the call to time. */
  prepare?(): () => unknown;
  /** For what is not one call: measures by itself and says what it found. */
  measure?(): string | Promise<string>;
}

export type Columns = Record<string, Float64Array | string[]>;

export const hasPeerInputs = existsSync(FOLDER);

/** The file that the peers were timed on; where it is absent, `generate` draws data of the same design. */
export function input(file: string, generate: () => Columns): Columns {
  if (!hasPeerInputs) return generate();
  const [names, ...rows]: string[][] = parse(readFileSync(new URL(file, FOLDER)));
  const column = (index: number): Float64Array | string[] => {
    const numbers = Float64Array.from(rows, (row) => Number(row[index].replace("Inf", "Infinity")));
    return numbers.some(Number.isNaN) ? rows.map((row) => row[index]) : numbers;
  };
  return Object.fromEntries(names.map((name, index) => [name, column(index)]));
}

/** The least CPU time of repeated calls, in milliseconds. */
export function cpuTime<Result>(call: () => Result, most = 200): { ms: number; result: Result } {
  let [ms, result] = [Infinity, undefined as Result];
  for (let run = 0, spent = 0; run < most && (run < 3 || spent < 1500) && spent < 20_000; run++) {
    const before = process.cpuUsage();
    result = call();
    const { user, system } = process.cpuUsage(before);
    ms = Math.min(ms, (user + system) / 1000);
    spent += (user + system) / 1000;
  }
  return { ms, result };
}

/** The least CPU time of an R expression on the peers' file, which it knows as `d`; undefined if R cannot run it. */
export function timeInR(file: string, setup: string, call: string, runs = 30): number | undefined {
  const script = `d <- read.csv(commandArgs(TRUE)[1]); ${setup}
    cat(1000 * min(replicate(${runs}, sum(system.time(${call})[1:2]))))`;
  const args = ["-e", script, fileURLToPath(new URL(file, FOLDER))];
  const { status, stdout } = spawnSync("Rscript", args, { encoding: "utf8" });
  return status === 0 ? Number(stdout) : undefined;
}

function timed({ prepare, peer }: Workload, scale: number): string {
  const { ms, result } = cpuTime(prepare!());
  if (!peer) return `${formatNumber(ms)} ms`;
  const here = peer.timeHere?.();
  const theirs = here ?? peer.ms * scale;
  const how = here ? "in this run" : "SCALED from its record";
  const parts = [
    `${formatNumber(ms)} ms`,
    `${formatNumber(theirs / ms, 3)} x ${peer.name} (${formatNumber(theirs)} ms, ${how})`,
  ];
  const loglik = (result as { diagnostics: { loglik: number | null }[] }).diagnostics[0].loglik;
  if (hasPeerInputs && peer.loglik && loglik)
    parts.push(`log-likelihood ${(loglik - peer.loglik).toExponential(0)} from the peer's`);
  return parts.join(", ");
}

/** It waits first, lest the compiler's work on reading the input be counted. */
async function settledCall({ prepare }: Workload): Promise<number> {
  const call = prepare!();
  await setTimeout(300);
  return cpuTime(call, 1).ms;
}

/** The least CPU time of a first call, each in a fresh process of this script. */
function firstCall(): string {
  const times = Array.from({ length: 7 }, () =>
    Number(
      execFileSync(process.execPath, [...process.argv.slice(1), "once"], { encoding: "utf8" }),
    ),
  );
  return `; first call ${formatNumber(Math.min(...times), 3)} ms`;
}

/** Runs a workload, and gives its line of the table. `scale` carries the peers' times to this machine. */
export async function report(workload: Workload, scale: number): Promise<string> {
  if (process.argv.at(-1) === "once") return String(await settledCall(workload));
  const cold = workload.cold ? firstCall() : "";
  const found = workload.measure ? await workload.measure() : timed(workload, scale) + cold;
  return `${workload.name.padEnd(44)} ${found}${workload.target ? `; target ${workload.target}` : ""}`;
}

export function wallSeconds(action: () => unknown): number {
  const started = performance.now();
  action();
  return (performance.now() - started) / 1000;
}

/** This machine's time for a fixed loop, over the 1600 ms of the machine that timed the peers. */
export function calibration(): number {
  const loop =
    "let s=0;const t=process.cpuUsage();for(let i=1;i<=3e8;i++)s+=1/i;console.log(process.cpuUsage(t).user/1e3,s)";
  return (
    Math.min(
      ...[1, 2].map(() =>
        parseFloat(execFileSync(process.execPath, ["-e", loop], { encoding: "utf8" })),
      ),
    ) / 1600
  );
}
