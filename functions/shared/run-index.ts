// `results/index.html` has many writers. One that meets another joins a queue, whose head writes the
// page for all: were each to try until it won, the puts would grow with the square of their number.
import { randomUUID } from "node:crypto";
import { setTimeout } from "node:timers/promises";
import * as z from "zod";
import { updateRunIndex } from "../../core/report/run-index.ts";
import { keys } from "../../events/keys.ts";
import { type RunRef, runRef } from "../../events/messages.ts";
import { getStatus } from "./status.ts";
import { type Store, Unreadable, getJson, mapAll, putJson } from "./store.ts";

/** How long the second in the queue waits before it takes the head for dead. Later ones wait longer. */
const PATIENCE_MS = 3000;

const LOST_PAGE = { bytes: undefined, version: undefined };

/** Brings these runs' entries up to date with their statuses. */
export async function listInIndex(store: Store, ...refs: RunRef[]): Promise<void> {
  if ((await store.list(keys.indexQueue)).length === 0 && (await tryToList(store, refs))) return;
  const own = `${keys.indexQueue}${Date.now()}-${randomUUID()}`;
  await putJson(store, own, z.array(runRef).parse(refs));
  for (let pause = 20, waited = 0; ; pause = Math.min(2 * pause, 1000)) {
    const queue = (await store.list(keys.indexQueue)).map(({ key }) => key);
    const place = queue.indexOf(own);
    if (place < 0) return;
    if (waited >= PATIENCE_MS * Math.log2(1 + place)) {
      const waiting = await mapAll(queue, (key) => getJson(store, key, z.array(runRef)));
      if (
        await tryToList(
          store,
          waiting.flatMap((each) => each ?? []),
        )
      ) {
        // The head leaves last, so that nobody takes its place meanwhile.
        await mapAll(queue.reverse(), (key) => store.delete(key));
        return;
      }
    }
    await setTimeout(pause);
    waited += pause;
  }
}

async function tryToList(store: Store, refs: RunRef[]): Promise<boolean> {
  // A page that has been archived is begun again, or it would fail every run.
  const stored = await store
    .get(keys.index)
    .catch((error: Error) => (error instanceof Unreadable ? LOST_PAGE : Promise.reject(error)));
  const page = new TextDecoder().decode(stored?.bytes);
  // Read after the page, so that of two writers the later one has the later status.
  const entries = await mapAll(refs, async (ref) => {
    const status = await getStatus(store, ref);
    const note =
      status?.error?.message ??
      status?.headlines?.[0]?.text ??
      (status?.waitingFor && `Needs ${status.waitingFor}.`) ??
      "";
    return status ? { ...status, note } : { run: ref.run };
  });
  const next = entries.reduce<string>(updateRunIndex, page);
  return next === page || store.put(keys.index, next, stored ? stored.version : null);
}
