import { InputError } from "../core/results/errors.ts";
import { INBOX, isClutter, isJobFile } from "../events/keys.ts";
import { arrival } from "../events/messages.ts";
import type { Status } from "../events/records.ts";
import { admit } from "./shared/admit.ts";
import type { Context } from "./shared/context.ts";
import { gatherData, gatherJob, isFolderJob, jobsNaming } from "./shared/inbox.ts";
import { mapAll } from "./shared/store.ts";

/** A file has landed: records the runs that it asks for. The engine starts those whose state is `running`. */
export async function ingest(event: unknown, { store }: Context): Promise<Status[]> {
  const { key, time } = arrival.parse(event);
  const name = key.slice(INBOX.length);
  if (!key.startsWith(INBOX) || isClutter(name)) return [];
  const stored = await store
    .get(key)
    .catch((error: Error) => (error instanceof InputError ? error : Promise.reject(error)));
  if (stored instanceof InputError)
    return [await admit(store, name, time, () => Promise.reject(stored))];
  if (!stored || isFolderJob(name, stored.bytes)) return [];

  const jobs = isJobFile(name) ? [{ name, bytes: stored.bytes }] : await jobsNaming(store, name);
  if (jobs.length === 0)
    return [await admit(store, name, time, () => gatherData(store, name, stored.bytes))];
  const own = jobs.filter((job) => !isFolderJob(job.name, job.bytes));
  return mapAll(
    own,
    (job) => admit(store, job.name, time, () => gatherJob(store, job.name, job.bytes)),
    1,
  );
}
