import { setTimeout } from "node:timers/promises";
import { INBOX, MARKER, SCHEDULED, isJobFile } from "../../events/keys.ts";
import type { Arrival, Tick } from "../../events/messages.ts";
import { foldersOf } from "../../functions/shared/folders.ts";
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
    const changing = [...present.keys()].filter((key) => previous.get(key) !== present.get(key));
    previous = present;
    // A scheduled job may take any file, so it waits until none is changing.
    if (changing.length === 0) yield { time: new Date().toISOString() };

    const fresh = settled.filter(
      ([key, look]) => key.startsWith(INBOX) && announced.get(key) !== look,
    );
    const told = new Set<string>();
    for (const [key, look] of fresh.sort(
      ([a], [b]) => Number(isJobFile(b)) - Number(isJobFile(a)),
    )) {
      const folder = folderOfPart(key, present);
      if (folder && changing.some((other) => other.startsWith(folder))) continue;
      announced.set(key, look);
      const news = folder ? folder + MARKER : key;
      if (!told.has(news)) yield { key: news, time: new Date().toISOString() };
      told.add(news);
    }
    await setTimeout(POLL_MS);
  }
}

/**
 * The marked folder that a Parquet file belongs to. All its parts are one event, when none is
 * changing.
 */
function folderOfPart(key: string, present: Map<string, string>): string | undefined {
  if (!key.endsWith(".parquet") && !key.endsWith(`/${MARKER}`)) return undefined;
  const folders = foldersOf(key.slice(INBOX.length)).map((folder) => `${INBOX}${folder}/`);
  return folders.findLast((folder) => present.has(folder + MARKER));
}
