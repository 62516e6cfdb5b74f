import { updateRunIndex } from "../../core/report/run-index.ts";
import { keys } from "../../events/keys.ts";
import type { RunRef } from "../../events/messages.ts";
import { getStatus } from "./status.ts";
import type { Store } from "./store.ts";

/** Brings these runs' entries in `results/index.html` up to date with their statuses. */
export async function listInIndex(store: Store, ...refs: RunRef[]): Promise<void> {
  for (;;) {
    const stored = await store.get(keys.index);
    const page = new TextDecoder().decode(stored?.bytes);
    let next = page;
    // Read after the page, so that of two writers the later one has the later status.
    for (const ref of refs) {
      const status = await getStatus(store, ref);
      const note =
        status?.error?.message ??
        status?.headlines?.[0]?.text ??
        (status?.waitingFor && `Needs ${status.waitingFor}.`) ??
        "";
      next = updateRunIndex(next, status ? { ...status, note } : { run: ref.run });
    }
    if (next === page || (await store.put(keys.index, next, stored?.version ?? null))) return;
  }
}
