import { randomUUID } from "node:crypto";
import { refuse } from "../../core/results/errors.ts";
import { keys } from "../../events/keys.ts";
import type { Store } from "./store.ts";

/** Some S3 servers take a condition and ignore it. Statuses would then be lost without a sign. */
export async function requireConditionalPuts(store: Store): Promise<void> {
  const key = keys.probe(randomUUID());
  await store.put(key, "first");
  try {
    const { version } = (await store.get(key))!;
    const honoured =
      !(await store.put(key, "never", null)) &&
      (await store.put(key, "second", version)) &&
      !(await store.put(key, "never", version));
    if (!honoured)
      refuse(
        "The bucket does not honour conditional puts (If-Match and If-None-Match), so runs would overwrite each other's records.",
        "Use S3 itself, a recent MinIO or SeaweedFS, or a folder.",
      );
  } finally {
    await store.delete(key);
  }
}
