import { setTimeout } from "node:timers/promises";
import { INBOX, SCHEDULED, isJobFile } from "../../events/keys.ts";
import type { Arrival, Tick } from "../../events/messages.ts";
import type { Store } from "../../functions/shared/store.ts";

const POLL_MS = 400;

/**
 * The events of a folder: every file in the inbox, then each that is added or changed, until `signal` aborts; and
 * the timer's ticks. A file counts once it has looked the same twice, so one that is still being copied is left alone.
 * Polling also works on network drives, where change notifications do not.
 */
export async function* arrivals(
  store: Store,
  signal?: AbortSignal,
): AsyncGenerator<Arrival | Tick> {
  let previous = new Map<string, string>();
  const announced = new Map<string, string>();
  while (!signal?.aborted) {
    const listed = [...(await store.list(INBOX)), ...(await store.list(SCHEDULED))];
    const present = new Map(
      listed.map(({ key, size, modified }) => [key, `${size} ${modified.getTime()}`]),
    );
    for (const key of announced.keys()) if (!present.has(key)) announced.delete(key);
    const settled = [...present].filter(([key, look]) => previous.get(key) === look);
    previous = present;
    // A scheduled job may take any file, so it waits until none is changing.
    if (settled.length === present.size) yield { time: new Date().toISOString() };

    const fresh = settled.filter(
      ([key, look]) => key.startsWith(INBOX) && announced.get(key) !== look,
    );
    for (const [key, look] of fresh.sort(
      ([a], [b]) => Number(isJobFile(b)) - Number(isJobFile(a)),
    )) {
      announced.set(key, look);
      yield { key, time: new Date().toISOString() };
    }
    await setTimeout(POLL_MS);
  }
}
