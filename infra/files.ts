import { readFile, stat } from "node:fs/promises";
import { requireWithin } from "../core/data/limits.ts";
import { InputError } from "../core/errors.ts";

const CAUSES: Record<string, string> = {
  ENOENT: "There is no such file.",
  ENOTDIR: "There is no such file.",
  EISDIR: "This is a folder, not a file.",
  EACCES: "The file may not be read.",
};

export function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? "";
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
