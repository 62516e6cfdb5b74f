import { randomUUID } from "node:crypto";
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
import { type Listed, type Store, Unreadable } from "../../functions/shared/store.ts";
import { codeOf } from "../files.ts";

/** Who has waited so long for one holder of a lock takes it for dead. */
const PATIENCE_MS = 5000;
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

/**
 * Windows refuses to replace or open a file while a reader or a virus scanner has it, and NFS to go
 * on reading one that another host has replaced.
 */
async function whenFree<Value>(operation: () => Promise<Value>): Promise<Value> {
  for (let wait = 1; ; wait *= 2) {
    try {
      return await operation();
    } catch (error) {
      if (!["EPERM", "EBUSY", "ESTALE"].includes(codeOf(error)) || wait > BUSY_MS) throw error;
      await setTimeout(wait);
    }
  }
}

/** A folder as a bucket. A link to a file counts as that file; a link to a folder is not listed, as it may loop. */
export class FolderStore implements Store {
  readonly root: string;

  constructor(
    root: string,
    private readonly patienceMs = PATIENCE_MS,
  ) {
    this.root = resolve(root);
  }

  async get(key: string): ReturnType<Store["get"]> {
    const bytes = await unlessMissing(whenFree(() => readFile(this.path(key)))).catch(
      (error: unknown) => {
        if (codeOf(error) !== "EACCES") throw error;
        throw new Unreadable({
          file: key,
          cause: "The file may not be read.",
          remedy: "Check its permissions.",
        });
      },
    );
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
    if (expected !== undefined) return this.swap(key, body, expected);
    const path = this.path(key);
    const temporary = await this.stage(path, (file) => writeFile(file, body));
    await whenFree(() => rename(temporary, path));
    return true;
  }

  async list(folder: string): Promise<Listed[]> {
    const entries =
      (await unlessMissing(readdir(this.path(folder), { withFileTypes: true }))) ?? [];
    const listed = await Promise.all(
      entries.map(async (entry): Promise<Listed[]> => {
        const key = folder + entry.name;
        if (OWN_FILE.test(entry.name)) return [];
        // A folder that is closed to us must not hide its neighbours.
        if (entry.isDirectory())
          return this.list(`${key}/`).catch((error: Error) =>
            codeOf(error) === "EACCES" ? [] : Promise.reject(error),
          );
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
    for (let tries = 1; ; tries++) {
      try {
        await mkdir(dirname(path), { recursive: true });
        await write(temporary);
        return temporary;
      } catch (error) {
        // `delete` may remove the folder, as empty, between the two steps.
        if (codeOf(error) !== "ENOENT" || tries === 10) throw error;
      }
    }
  }

  /**
   * The conditional put. The lock is a folder that holds the new file, which its holder renames from
   * there into place. To break a lock is to delete that file, so a holder that was only slow can no
   * longer write, and starts again. No time that another host gave is ever read.
   */
  private async swap(
    key: string,
    body: Uint8Array | string,
    expected: string | null,
  ): Promise<boolean> {
    const path = this.path(key);
    const lock = join(dirname(path), `.${basename(path)}.swap.lock`);
    for (;;) {
      const name = randomUUID();
      const staged = await this.stage(path, (folder) =>
        mkdir(folder).then(() => writeFile(join(folder, name), body)),
      );
      await this.acquire(staged, lock);
      try {
        if (((await this.get(key))?.version ?? null) !== expected) return false;
        await whenFree(() => rename(join(lock, name), path));
        return true;
      } catch (error) {
        if (codeOf(error) !== "ENOENT") throw error;
      } finally {
        await release(lock, name);
      }
    }
  }

  /** A folder cannot be renamed onto one that holds a file. */
  private async acquire(staged: string, lock: string): Promise<void> {
    let seen: { holder?: string; since: number } = { since: performance.now() };
    for (;;) {
      try {
        return await rename(staged, lock);
      } catch (error) {
        if (!["ENOTEMPTY", "EEXIST", "EPERM"].includes(codeOf(error))) throw error;
        const [holder] = (await unlessMissing(readdir(lock))) ?? [];
        if (holder !== seen.holder) seen = { holder, since: performance.now() };
        const isLate = performance.now() - seen.since > this.patienceMs;
        if (holder === undefined && isLate && codeOf(error) === "EPERM") throw error;
        if (holder === undefined || isLate) await release(lock, holder);
        await setTimeout(5);
      }
    }
  }
}

/** Another writer may have the lock by now; rmdir then refuses. */
async function release(lock: string, holder?: string): Promise<void> {
  if (holder !== undefined) await rm(join(lock, holder), { force: true });
  await rmdir(lock).catch(() => undefined);
}
