import { setTimeout } from "node:timers/promises";
import { INBOX, isJobFile } from "../../events/keys.ts";
import type { Arrival } from "../../events/messages.ts";
import type { Store } from "../../functions/shared/store.ts";

const POLL_MS = 400;

/**
 * The events of a folder: every file in the inbox, then each that is added or changed, until `signal` aborts.
 * A file counts once it has looked the same twice, so one that is still being copied is left alone.
 * Polling also works on network drives, where change notifications do not.
 */
export async function* arrivals(store: Store, signal?: AbortSignal): AsyncGenerator<Arrival> {
  let previous = new Map<string, string>();
  const announced = new Map<string, string>();
  while (!signal?.aborted) {
    const present = new Map(
      (await store.list(INBOX)).map(({ key, size, modified }) => [key, `${size} ${modified.getTime()}`]),
    );
    for (const key of announced.keys()) if (!present.has(key)) announced.delete(key);
    const settled = [...present].filter(
      ([key, look]) => previous.get(key) === look && announced.get(key) !== look,
    );
    previous = present;
    for (const [key, look] of settled.sort(([a], [b]) => Number(isJobFile(b)) - Number(isJobFile(a)))) {
      announced.set(key, look);
      yield { key, time: new Date().toISOString() };
    }
    await setTimeout(POLL_MS);
  }
}
