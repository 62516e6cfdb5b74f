import { randomUUID } from "node:crypto";
import { copyFile, mkdir, readFile, readdir, rename, rm, rmdir, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { sha256 } from "../../core/study/hash.ts";
import { compareText } from "../../core/text.ts";
import type { Listed, Store } from "../../functions/shared/store.ts";
import { codeOf } from "../files.ts";

/** A lock this old was left by a process that was killed. */
const STALE_MS = 3000;
const OWN_FILE = /^\..*\.(tmp|lock)$/;

async function unlessMissing<Value>(operation: Promise<Value>): Promise<Value | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "EISDIR"].includes(codeOf(error))) return undefined;
    throw error;
  }
}

/** A folder as a bucket. */
export class FolderStore implements Store {
  readonly root: string;

  constructor(root: string) {
    this.root = resolve(root);
  }

  async get(key: string): ReturnType<Store["get"]> {
    const bytes = await unlessMissing(readFile(this.path(key)));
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
    const write = (): Promise<void> => this.replace(key, (temporary) => writeFile(temporary, body));
    if (expected === undefined) return write().then(() => true);
    return this.locked(key, async () => {
      if (((await this.get(key))?.version ?? null) !== expected) return false;
      await write();
      return true;
    });
  }

  async list(folder: string): Promise<Listed[]> {
    const entries = (await unlessMissing(readdir(this.path(folder), { withFileTypes: true }))) ?? [];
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

  copy(from: string, to: string): Promise<void> {
    return this.replace(to, (temporary) => copyFile(this.path(from), temporary));
  }

  async delete(key: string): Promise<void> {
    const path = this.path(key);
    // A bucket has no empty folders; rmdir refuses any other.
    await unlessMissing(rm(path).then(() => rmdir(dirname(path)).catch(() => undefined)));
  }

  private path(key: string): string {
    if (key.split(/[/\\]/).includes("..")) throw new Error(`The key "${key}" leads out of the bucket.`);
    return join(this.root, key);
  }

  /** Renaming is atomic, so a kill leaves the old file or the new one. */
  private async replace(key: string, write: (temporary: string) => Promise<void>): Promise<void> {
    const path = this.path(key);
    const temporary = join(dirname(path), `.${randomUUID()}.tmp`);
    await mkdir(dirname(path), { recursive: true });
    await write(temporary);
    await rename(temporary, path);
  }

  private async locked<Value>(key: string, action: () => Promise<Value>): Promise<Value> {
    const path = this.path(key);
    const lock = join(dirname(path), `.${basename(path)}.lock`);
    for (;;) {
      await mkdir(dirname(path), { recursive: true });
      try {
        await writeFile(lock, "", { flag: "wx" });
        break;
      } catch (error) {
        if (!["EEXIST", "ENOENT"].includes(codeOf(error))) throw error;
        const held = await unlessMissing(stat(lock));
        if (held && Math.abs(Date.now() - held.mtimeMs) > STALE_MS) await rm(lock, { force: true });
        else await setTimeout(5);
      }
    }
    try {
      return await action();
    } finally {
      await rm(lock, { force: true });
    }
  }
}
