// Slurm's own commands.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { InputError, messageOf } from "../../core/results/errors.ts";
import { codeOf } from "../files.ts";

async function call(command: string, args: string[], input?: string): Promise<string> {
  const running = promisify(execFile)(command, args);
  // A command that refuses its arguments reads nothing.
  running.child.stdin!.on("error", () => undefined).end(input);
  try {
    return (await running).stdout.trim();
  } catch (error) {
    if (codeOf(error) === "ENOENT")
      throw new InputError({
        cause: `Slurm's ${command} is not on the PATH.`,
        remedy: "Run this on a node of the cluster that may submit jobs.",
      });
    const said = (error as { stderr?: string }).stderr?.trim() || messageOf(error);
    throw new Error(`Slurm refused: ${said.replace(/\.?$/, ".")}`, { cause: error });
  }
}

/** Submits a program with one line for its standard input, and returns the job's id. */
export async function submitJob(
  options: Record<string, string | undefined>,
  program: string[],
  line: string,
): Promise<string> {
  const flags = Object.entries(options).flatMap(([name, value]) =>
    value === undefined ? [] : `--${name}=${value}`,
  );
  const words = program.map((word) => `'${word.replaceAll("'", `'\\''`)}'`);
  const script = `#!/bin/sh\nexec ${words.join(" ")} <<'END'\n${line}\nEND\n`;
  const answer = await call("sbatch", ["--parsable", "--requeue", ...flags], script);
  return /^\d+/m.exec(answer)![0];
}

/** The jobs of this name that wait or run. */
export async function queuedJobs(name: string): Promise<{ id: number; isArray: boolean }[]> {
  const listed = await call("squeue", ["--all", "--noheader", "--format=%i", `--name=${name}`]);
  return (listed.match(/^\d+_?/gm) ?? []).map((id) => ({
    id: parseInt(id),
    isArray: id.endsWith("_"),
  }));
}

export async function cancelJobs(name: string): Promise<void> {
  await call("scancel", [`--name=${name}`]);
}

export async function cancelJob(id: string): Promise<void> {
  await call("scancel", [id]);
}

/** The most tasks that one array may have. */
export async function arrayLimit(): Promise<number> {
  const config = await call("scontrol", ["show", "config"]);
  const limits = [...config.matchAll(/(?:^MaxArraySize\s*=\s*|max_array_tasks=)(\d+)/gm)];
  const limit = Math.min(...limits.map(([, size]) => Number(size)));
  if (limit === 0)
    throw new InputError({
      cause: "This cluster allows no job arrays: its MaxArraySize is 0.",
      remedy: "Submit `betwixt run --workers N` as one job.",
    });
  return limit;
}

/** The seconds of a time limit, in any of sbatch's forms. */
export function parseTime(text: string): number {
  const [, days, clock] = /^(?:(\d+)-)?(\d+(?::\d+){0,2})$/.exec(text) ?? [];
  const parts = clock?.split(":").map(Number) ?? [];
  const units = days !== undefined || parts.length === 3 ? [3600, 60, 1] : [60, 1];
  const seconds = parts.reduce(
    (total, part, i) => total + part * units[i],
    86_400 * Number(days ?? 0),
  );
  if (seconds < 60)
    throw new InputError({
      cause: `"${text}" is not a time limit of a minute or more.`,
      remedy: "Give --time as minutes, hours:minutes:seconds or days-hours.",
    });
  return seconds;
}
