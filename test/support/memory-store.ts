import { Unreadable } from "../../functions/shared/store.ts";

/** A bucket whose times follow a faked clock, and some of whose objects may be forbidden. */
export class MemoryStore {
  forbidden = new Set();
  #objects = new Map();
  #writes = 0;

  get = async (key) => {
    if (this.forbidden.has(key) && this.#objects.has(key))
      throw new Unreadable({ file: key, cause: "The file may not be read." });
    return this.#objects.get(key);
  };

  put = async (key, body, expected) => {
    if (expected !== undefined && expected !== (this.#objects.get(key)?.version ?? null))
      return false;
    this.#objects.set(key, {
      bytes: Buffer.from(body),
      version: `${++this.#writes}`,
      modified: new Date(),
    });
    return true;
  };

  list = async (folder) =>
    [...this.#objects.keys()]
      .filter((key) => key.startsWith(folder))
      .sort()
      .map((key) => {
        const { bytes, modified } = this.#objects.get(key);
        return { key, size: bytes.length, modified };
      });

  copy = async (from, to) => void (await this.put(to, this.#objects.get(from).bytes));
  delete = async (key) => void this.#objects.delete(key);
}
