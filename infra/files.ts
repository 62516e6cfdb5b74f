import { mkdir, readFile, readdir, stat, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, isAbsolute, join, sep } from "node:path";
import type { DataFile } from "../core/data/data-file.ts";
import { isParquet, packParts, partsAmong } from "../core/data/formats/parquet/parts.ts";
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

/** Makes its folder too. */
export async function writeUserFile(path: string, body: string | Uint8Array): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, body);
  } catch (error) {
    if (!["EACCES", "EEXIST", "EISDIR", "ENOTDIR", "EROFS"].includes(codeOf(error))) throw error;
    throw new InputError({ file: path, cause: "It cannot be written.", remedy: "Check the path." });
  }
}

/** Reads a data file, or a folder of Parquet files as one. */
export async function readUserData(path: string): Promise<Uint8Array> {
  if (!(await stat(path).catch(() => undefined))?.isDirectory()) return readUserFile(path);
  const entries = [];
  for (const name of await readdir(path, { recursive: true })) {
    const info = await stat(join(path, name));
    if (info.isFile()) entries.push({ path: name.replaceAll(sep, "/"), size: info.size });
  }
  const parts: [string, Uint8Array][] = [];
  for (const part of partsAmong(entries, path))
    parts.push([part, await readUserFile(join(path, part))]);
  if (parts.some(([, bytes]) => isParquet(bytes))) return packParts(parts);
  throw new InputError({
    file: path,
    cause: "This is a folder, and it holds no Parquet file.",
    remedy: "Name a file in it.",
  });
}

/** A data file and the others that the job names, with their paths taken from `folder`. */
export async function readFiles(job: Job, data: string, folder: string): Promise<DataFile> {
  const read = async (name: string): Promise<DataFile> => ({
    name,
    bytes: await readUserData(isAbsolute(name) ? name : join(folder, name)),
  });
  const [main, ...others] = await Promise.all([data, ...otherFiles(job)].map(read));
  return { ...main, others: new Map(others.map((other) => [other.name, other])) };
}
