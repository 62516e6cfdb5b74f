// Two states of a machine that Node does not cope with by itself. This file loads before any
// WebAssembly does.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, fstatSync, readFileSync, writeFileSync } from "node:fs";

const LIMITS = "/proc/self/limits";
const NO_GUARD_PAGES = "--disable-wasm-trap-handler";
const WASM_PAGE = 65_536;
/** A thread's code, stack and heap. */
const THREAD_BYTES = 400e6;

/** The bytes of addresses that `ulimit -v` allows. Only Linux enforces it. */
function addressLimit(): number {
  const limits = existsSync(LIMITS) ? readFileSync(LIMITS, "utf8") : "";
  return Number(/^Max address space +(\d+)/m.exec(limits)?.[1] ?? Infinity);
}

/** What one WebAssembly memory may take of them. A thread has up to two. */
const wasmBytes = (limit: number): number => Math.min(Math.max(limit / 32, 400e6), 4e9);

/** A thread that finds no room ends the whole process. */
export function mostWorkers(): number {
  const limit = addressLimit();
  return Math.max(1, Math.floor(limit / (2 * wasmBytes(limit) + THREAD_BYTES)) - 1);
}

/** Node reserves 10 GB of addresses for each WebAssembly memory, unless it is started not to. */
export function needsRestart(): boolean {
  return addressLimit() < Infinity && !process.execArgv.includes(NO_GUARD_PAGES);
}

/** Runs the same command in a Node that reserves less, and ends as that does. */
export async function restart(): Promise<void> {
  const pages = Math.ceil(wasmBytes(addressLimit()) / WASM_PAGE);
  const flags = [NO_GUARD_PAGES, `--wasm-max-mem-pages=${pages}`, ...process.execArgv];
  const child = spawn(process.execPath, [...flags, ...process.argv.slice(1)], {
    stdio: "inherit",
    // Else the C library reserves 64 MB for each thread.
    env: { MALLOC_ARENA_MAX: "2", ...process.env },
  });
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  for (const signal of signals) process.on(signal, () => child.kill(signal));
  const [code, signal] = await once(child, "exit");
  for (const each of signals) process.removeAllListeners(each);
  if (signal) process.kill(process.pid, signal);
  process.exitCode = code ?? 1;
}

/** Makes a failure to write standard output end the command. */
export function guardOutput(): void {
  // Node writes to a file once, and does not notice if a full disk took only a part.
  if (fstatSync(1).isFile())
    process.stdout._write = (chunk, _, done) => {
      try {
        writeFileSync(1, chunk);
      } catch (error) {
        stop(error as Error);
      }
      done();
    };
  process.stdout.on("error", stop);
}

function stop(error: NodeJS.ErrnoException): never {
  // A reader such as `head` may close the pipe early.
  if (error.code === "EPIPE") process.exit(0);
  console.error(`Error: The output is cut short: ${error.message}.`);
  process.exit(1);
}
