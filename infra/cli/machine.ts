// Two states of a machine that Node does not cope with by itself. This file loads before any
// WebAssembly does.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, fstatSync, readFileSync, writeFileSync } from "node:fs";

const LIMITS = "/proc/self/limits";
const SMALL_WASM = "--disable-wasm-trap-handler";

/** Under `ulimit -v`: Node reserves 10 GB of addresses for each WebAssembly memory, unless told not to. */
export function needsRestart(): boolean {
  return (
    !process.execArgv.includes(SMALL_WASM) &&
    existsSync(LIMITS) &&
    /^Max address space +\d/m.test(readFileSync(LIMITS, "utf8"))
  );
}

/** Runs the same command in a Node that is told so, and ends as that does. */
export async function restart(): Promise<void> {
  const child = spawn(
    process.execPath,
    [SMALL_WASM, ...process.execArgv, ...process.argv.slice(1)],
    {
      stdio: "inherit",
      // Else the C library reserves 64 MB for each thread.
      env: { MALLOC_ARENA_MAX: "2", ...process.env },
    },
  );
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
