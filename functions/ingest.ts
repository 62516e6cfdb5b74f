import { posix } from "node:path";
import { isParquet } from "../core/data/formats/parquet/parts.ts";
import { InputError } from "../core/results/errors.ts";
import { INBOX, MARKER, isClutter, isJobFile } from "../events/keys.ts";
import { arrival } from "../events/messages.ts";
import type { Status } from "../events/records.ts";
import { type Submission, admit } from "./shared/admit.ts";
import type { Context } from "./shared/context.ts";
import { foldersOf, getFolder, markedFolder } from "./shared/folders.ts";
import { gatherData, gatherJob, isFolderJob, jobsNaming } from "./shared/inbox.ts";
import { mapAll } from "./shared/store.ts";

/**
 * A file has landed: records the runs that it asks for. The engine starts those whose state is
 * `running`.
 */
export async function ingest(event: unknown, { store }: Context): Promise<Status[]> {
  const { key, time } = arrival.parse(event);
  const name = key.slice(INBOX.length);
  if (!key.startsWith(INBOX) || isClutter(name)) return [];
  const stored = await orRefusal(store.get(key));
  if (stored instanceof InputError)
    return [await admit(store, name, time, () => Promise.reject(stored))];
  if (!stored || isFolderJob(name, stored.bytes)) return [];

  // A part, or the marker, is news of the folders that hold it.
  const isMarker = posix.basename(name) === MARKER;
  const folders = isMarker || isParquet(stored.bytes) ? foldersOf(name) : [];
  const naming = /\.ya?ml$/i.test(name) ? [] : await jobsNaming(store, name, ...folders);
  const jobs = naming.length === 0 && isJobFile(name) ? [{ name, bytes: stored.bytes }] : naming;
  if (jobs.length > 0)
    return mapAll(
      jobs.filter((job) => !isFolderJob(job.name, job.bytes)),
      (job) => admit(store, job.name, time, () => gatherJob(store, job.name, job.bytes)),
      1,
    );

  const folder = await markedFolder(store, INBOX, folders);
  if (folder === undefined)
    return isMarker
      ? []
      : [await admit(store, name, time, () => gatherData(store, name, stored.bytes))];
  const bytes = await orRefusal(getFolder(store, INBOX + folder));
  if (!bytes) return [];
  const gather = (): Promise<Submission> =>
    bytes instanceof InputError ? Promise.reject(bytes) : gatherData(store, folder, bytes);
  return [await admit(store, folder, time, gather)];
}

function orRefusal<Value>(reading: Promise<Value>): Promise<Value | InputError> {
  return reading.catch((error: Error) =>
    error instanceof InputError ? error : Promise.reject(error),
  );
}
