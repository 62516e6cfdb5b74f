import { setTimeout } from "node:timers/promises";
import { keys } from "../../../events/keys.ts";
import type { Status } from "../../../events/records.ts";
import { getStatus } from "../../../functions/shared/status.ts";
import type { Store } from "../../../functions/shared/store.ts";
import { ProgressBar } from "../progress.ts";

export const POLL_MS = 1000;

/** Shows the progress of a run that goes on elsewhere, until it ends. `check` is called at each look. */
export async function follow(
  store: Store,
  first: Status,
  check?: () => Promise<void>,
): Promise<Status> {
  const bar = new ProgressBar(first.name);
  let status: Status | undefined = first;
  while (status?.state === "running") {
    const finished = await store.list(keys.ledger(status, "shard"));
    bar.update(status.round ?? 1, status.shards ? Math.min(1, finished.length / status.shards) : 0);
    // Listing costs a request for every thousand shards.
    await setTimeout(POLL_MS + finished.length);
    await check?.();
    status = await getStatus(store, first);
  }
  bar.clear();
  if (!status) throw new Error(`The status of ${first.name} was deleted during the run.`);
  return status;
}
