import { deserialize, serialize } from "node:v8";
import type * as z from "zod";
import { toJson } from "../../core/report/summary.ts";
import { InputError } from "../../core/results/errors.ts";

/** An object that is there, but archived, forbidden or too large. It must harm only what needs it. */
export class Unreadable extends InputError {}

/** For an object that may be of no concern. */
export function unlessUnreadable<Value>(reading: Promise<Value>): Promise<Value | undefined> {
  return reading.catch((error: Error) =>
    error instanceof Unreadable ? undefined : Promise.reject(error),
  );
}

export interface Listed {
  key: string;
  size: number;
  modified: Date;
}

/** A bucket. Every write is atomic: a reader sees the old bytes or the new. */
export interface Store {
  /** `version` changes whenever the bytes do. */
  get(key: string): Promise<{ bytes: Uint8Array; version: string } | undefined>;
  /** With `expected`, writes only if that is the present version (null: if there is none), and says whether it did. */
  put(key: string, body: Uint8Array | string, expected?: string | null): Promise<boolean>;
  /** Every key under a folder, sorted. */
  list(folder: string): Promise<Listed[]>;
  copy(from: string, to: string): Promise<void>;
  delete(key: string): Promise<void>;
}

/** Values are stored in binary, since JSON loses NaN, infinities and typed arrays. */
export async function putValue(store: Store, key: string, value: unknown): Promise<void> {
  await store.put(key, serialize(value));
}

export async function getValue<Value>(store: Store, key: string): Promise<Value | undefined> {
  const stored = await store.get(key);
  return stored && (deserialize(stored.bytes) as Value);
}

export async function putJson(store: Store, key: string, value: unknown): Promise<void> {
  await store.put(key, toJson(value, 2));
}

function parseJson<Schema extends z.ZodType>(schema: Schema, bytes: Uint8Array): z.output<Schema> {
  return schema.parse(JSON.parse(new TextDecoder().decode(bytes)));
}

export async function getJson<Schema extends z.ZodType>(
  store: Store,
  key: string,
  schema: Schema,
): Promise<z.output<Schema> | undefined> {
  const stored = await store.get(key);
  return stored && parseJson(schema, stored.bytes);
}

/** Changes a record, starting again if another writer got there first. To leave it alone, return it as it is. */
export async function updateJson<
  Schema extends z.ZodType,
  Next extends z.output<Schema> | undefined,
>(
  store: Store,
  key: string,
  schema: Schema,
  change: (present: z.output<Schema> | undefined) => Next,
): Promise<Next> {
  for (;;) {
    const stored = await store.get(key);
    const present = stored && parseJson(schema, stored.bytes);
    const next = change(present);
    if (next === present || (await store.put(key, toJson(next, 2), stored?.version ?? null)))
      return next;
  }
}

/** Requests that are in flight together. The AWS SDK has 50 connections. */
export const AT_ONCE = 32;

/** Maps in order with a few calls in flight, holding only those few results. */
export async function* mapAhead<Item, Result>(
  items: readonly Item[],
  call: (item: Item, index: number) => Promise<Result>,
  atOnce = AT_ONCE,
): AsyncGenerator<Result> {
  for (let first = 0; first < items.length; first += atOnce)
    yield* await Promise.all(
      items.slice(first, first + atOnce).map((item, i) => call(item, first + i)),
    );
}

export async function mapAll<Item, Result>(
  items: readonly Item[],
  call: (item: Item, index: number) => Promise<Result>,
  atOnce?: number,
): Promise<Result[]> {
  const results: Result[] = [];
  for await (const result of mapAhead(items, call, atOnce)) results.push(result);
  return results;
}
