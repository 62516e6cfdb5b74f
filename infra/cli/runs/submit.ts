import { setTimeout } from "node:timers/promises";
import { fromFailure } from "../../../events/failures.ts";
import { INBOX } from "../../../events/keys.ts";
import type { Status } from "../../../events/records.ts";
import { jobsNaming } from "../../../functions/shared/inbox.ts";
import { listStatuses } from "../../../functions/shared/status.ts";
import type { Store } from "../../../functions/shared/store.ts";
import { openStore } from "../../stores/open.ts";
import { printable } from "../print.ts";
import { POLL_MS, follow } from "./follow.ts";
import { printResult } from "./run.ts";
import { uploadsOf } from "./uploads.ts";

export interface SubmitFlags {
  bucket: string;
  follow: boolean;
  json?: boolean;
}

/** An event may take over a minute. */
const PATIENCE_MS = 300_000;

export async function submit(files: string[], flags: SubmitFlags): Promise<void> {
  const uploads = await uploadsOf(files);
  const store = await openStore(flags.bucket);
  const expected: Expected[] = [];
  for (const { key, runsOn } of flags.follow ? uploads : []) {
    if (!runsOn) continue;
    const own = key.slice(INBOX.length);
    // A new version of a data file starts the jobs in the bucket that name it.
    const names = (await jobsNaming(store, own)).map(({ name }) => name);
    for (const name of names.length > 0 ? names : [own])
      expected.push({
        name,
        runsOn,
        seen: (await listStatuses(store, name)).map(({ readAt }) => readAt),
      });
  }
  for (const { key, bytes } of uploads) {
    await store.put(key, bytes);
    console.error(printable(`Uploaded ${key}`));
  }

  const failed: Status[] = [];
  for (const each of expected) {
    const status = await follow(store, await awaitRun(store, each));
    if (status.error) failed.push(status);
    else await printResult(store, status, flags);
  }
  for (const { error } of failed.slice(1)) console.error(printable(`Error: ${error!.message}`));
  if (failed.length > 0) throw fromFailure(failed[0].error!);
}

/** A run is ours if ingest has touched it since the upload began, and it has all our files. No clocks are compared. */
interface Expected {
  name: string;
  runsOn: string[];
  seen: (string | undefined)[];
}

async function awaitRun(store: Store, { name, runsOn, seen }: Expected): Promise<Status> {
  for (
    const deadline = Date.now() + PATIENCE_MS;
    Date.now() < deadline;
    await setTimeout(POLL_MS)
  ) {
    const ours = (await listStatuses(store, name)).findLast(
      (status) =>
        status.name === name &&
        status.state !== "waiting" &&
        !seen.includes(status.readAt) &&
        runsOn.every((hash) => status.inputHashes?.includes(hash) ?? true),
    );
    if (ours) return ours;
  }
  throw new Error(
    `No run of ${name} has begun. Is this the bucket of a deployed stack, or of \`betwixt watch\`?`,
  );
}
