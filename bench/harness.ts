import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parse } from "csv-parse/sync";

const FOLDER = new URL("../../shared/bench/", import.meta.url);
export const CLI = fileURLToPath(new URL("../dist/cli.cjs", import.meta.url));

/** One line of the benchmark's table. */
export interface Workload {
  name: string;
  /** The peer's CPU time on the reference machine, and the log-likelihood that it reached. */
  peer?: { name: string; ms: number; loglik?: number };
  target?: string;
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
export function cpuTime(call: () => unknown): { ms: number; result: unknown } {
  let [ms, result] = [Infinity, undefined as unknown];
  for (let run = 0, spent = 0; run < 200 && (run < 3 || spent < 1500) && spent < 20_000; run++) {
    const before = process.cpuUsage();
    result = call();
    const { user, system } = process.cpuUsage(before);
    ms = Math.min(ms, (user + system) / 1000);
    spent += (user + system) / 1000;
  }
  return { ms, result };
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
      ...[1, 2].map(() => parseFloat(execFileSync(process.execPath, ["-e", loop], { encoding: "utf8" }))),
    ) / 1600
  );
}
