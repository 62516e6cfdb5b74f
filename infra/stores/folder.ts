import { randomUUID } from "node:crypto";
import { existsSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import {
  copyFile,
  mkdir,
  readFile,
  readdir,
  rename,
  rm,
  rmdir,
  stat,
  writeFile,
} from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { sha256 } from "../../core/rounds/hash.ts";
import { compareText } from "../../core/text.ts";
import type { Listed, Store } from "../../functions/shared/store.ts";
import { codeOf } from "../files.ts";

/** A lock this old was left by a process that was killed. */
const STALE_MS = 5000;
/** The longest pause before another try at a file that is in use. */
const BUSY_MS = 2000;
const OWN_FILE = /^\..*\.(tmp|lock)$/;

async function unlessMissing<Value>(operation: Promise<Value>): Promise<Value | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "EISDIR", "ELOOP"].includes(codeOf(error))) return undefined;
    throw error;
  }
}

/** Windows refuses to replace or open a file while a reader or a virus scanner has it. */
async function whenFree<Value>(operation: () => Promise<Value>): Promise<Value> {
  for (let wait = 1; ; wait *= 2) {
    try {
      return await operation();
    } catch (error) {
      if (!["EPERM", "EBUSY"].includes(codeOf(error)) || wait > BUSY_MS) throw error;
      await setTimeout(wait);
    }
  }
}

/** A folder as a bucket. A link to a file counts as that file; a link to a folder is not listed, as it may loop. */
export class FolderStore implements Store {
  readonly root: string;

  constructor(root: string) {
    this.root = resolve(root);
  }

  async get(key: string): ReturnType<Store["get"]> {
    const bytes = await unlessMissing(whenFree(() => readFile(this.path(key))));
    return (
      bytes && {
        bytes,
        get version() {
          return sha256(bytes);
        },
      }
    );
  }

  async put(key: string, body: Uint8Array | string, expected?: string | null): Promise<boolean> {
    const path = this.path(key);
    const temporary = await this.stage(path, (file) => writeFile(file, body));
    if (expected === undefined) return whenFree(() => rename(temporary, path)).then(() => true);
    const swap = (): boolean => {
      const unchanged = (existsSync(path) ? sha256(readFileSync(path)) : null) === expected;
      if (unchanged) renameSync(temporary, path);
      else rmSync(temporary);
      return unchanged;
    };
    return whenFree(() => this.locked(path, swap));
  }

  async list(folder: string): Promise<Listed[]> {
    const entries =
      (await unlessMissing(readdir(this.path(folder), { withFileTypes: true }))) ?? [];
    const listed = await Promise.all(
      entries.map(async (entry): Promise<Listed[]> => {
        const key = folder + entry.name;
        if (OWN_FILE.test(entry.name)) return [];
        if (entry.isDirectory()) return this.list(`${key}/`);
        const info = await unlessMissing(stat(this.path(key)));
        return info?.isFile() ? [{ key, size: info.size, modified: info.mtime }] : [];
      }),
    );
    return listed.flat().sort((a, b) => compareText(a.key, b.key));
  }

  async copy(from: string, to: string): Promise<void> {
    const path = this.path(to);
    const temporary = await this.stage(path, (file) => copyFile(this.path(from), file));
    await whenFree(() => rename(temporary, path));
  }

  async delete(key: string): Promise<void> {
    const path = this.path(key);
    // A bucket has no empty folders; rmdir refuses any other.
    const removed = whenFree(() => rm(path));
    await unlessMissing(removed.then(() => rmdir(dirname(path)).catch(() => undefined)));
  }

  private path(key: string): string {
    if (key.split(/[/\\]/).includes(".."))
      throw new Error(`The key "${key}" leads out of the bucket.`);
    return join(this.root, key);
  }

  /** Writes a file beside `path`, to be renamed. Renaming is atomic, so a kill leaves the old file or the new one. */
  private async stage(path: string, write: (file: string) => Promise<void>): Promise<string> {
    const temporary = join(dirname(path), `.${randomUUID()}.tmp`);
    const attempt = (): Promise<void> =>
      mkdir(dirname(path), { recursive: true }).then(() => write(temporary));
    // `delete` may remove the folder, as empty, between the two steps.
    await attempt().catch(attempt);
    return temporary;
  }

  /** `action` is synchronous, so that no other work of this thread can keep the lock until it looks stale. */
  private async locked<Value>(path: string, action: () => Value): Promise<Value> {
    const lock = join(dirname(path), `.${basename(path)}.lock`);
    for (;;) {
      try {
        writeFileSync(lock, "", { flag: "wx" });
        break;
      } catch (error) {
        if (codeOf(error) !== "EEXIST") throw error;
        const held = statSync(lock, { throwIfNoEntry: false });
        if (held && Math.abs(Date.now() - held.mtimeMs) > STALE_MS) rmSync(lock, { force: true });
        else await setTimeout(5);
      }
    }
    try {
      return action();
    } finally {
      rmSync(lock, { force: true });
    }
  }
}
