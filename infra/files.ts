import { readFile, stat } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, isAbsolute, join } from "node:path";
import type { DataFile } from "../core/data/data-file.ts";
import { requireWithin } from "../core/data/limits.ts";
import type { Job } from "../core/jobs/job.ts";
import { otherFiles } from "../core/jobs/other-files.ts";
import { InputError } from "../core/results/errors.ts";

const CAUSES: Record<string, string> = {
  ENOENT: "There is no such file.",
  ENOTDIR: "There is no such file.",
  EISDIR: "This is a folder, not a file.",
  EACCES: "The file may not be read.",
};

export function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? "";
}

/** The path of a file that betwixt ships, from the root of its package. */
export function packageFile(...path: string[]): string {
  return join(dirname(createRequire(import.meta.url).resolve("betwixt/package.json")), ...path);
}

/** Reads a file that the user named; a wrong name is bad input. */
export async function readUserFile(path: string): Promise<Uint8Array> {
  try {
    requireWithin("bytes", (await stat(path)).size, path);
    return await readFile(path);
  } catch (error) {
    const cause = CAUSES[codeOf(error)];
    throw cause ? new InputError({ file: path, cause, remedy: "Check the path." }) : error;
  }
}

/** A data file and the others that the job names, with their paths taken from `folder`. */
export async function readFiles(job: Job, data: string, folder: string): Promise<DataFile> {
  const read = async (name: string): Promise<DataFile> => ({
    name,
    bytes: await readUserFile(isAbsolute(name) ? name : join(folder, name)),
  });
  const [main, ...others] = await Promise.all([data, ...otherFiles(job)].map(read));
  return { ...main, others: new Map(others.map((other) => [other.name, other])) };
}
