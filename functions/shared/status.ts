import { RESULTS, keys } from "../../events/keys.ts";
import type { RunMessage, RunRef } from "../../events/messages.ts";
import { FORMAT, type Status, latestRecord, statusRecord } from "../../events/records.ts";
import { type Store, getJson, mapAll, unlessUnreadable, updateJson } from "./store.ts";

export function isLater(time: string, other: string): boolean {
  return Date.parse(time) > Date.parse(other);
}

type Request = Pick<Status, "requestedAt" | "readAt">;

function compareRequests(a: Request, b: Request): number {
  const read = ({ readAt, requestedAt }: Request): number => Date.parse(readAt ?? requestedAt);
  return Date.parse(a.requestedAt) - Date.parse(b.requestedAt) || read(a) - read(b);
}

/** Whether a run stands behind another: by their extracts' dates, and else by their requests. */
function isBehind(run: Request & Pick<Status, "date">, other: typeof run): boolean {
  return run.date && other.date && run.date !== other.date
    ? run.date < other.date
    : compareRequests(run, other) < 0;
}

export function newestOf(statuses: Status[]): Status | undefined {
  return statuses.reduce<Status | undefined>(
    (newest, status) => (newest && isBehind(status, newest) ? newest : status),
    undefined,
  );
}

export function getStatus(store: Store, ref: RunRef): Promise<Status | undefined> {
  return getJson(store, keys.status(ref), statusRecord);
}

/** Every run's status, or those of one name, oldest request first. */
export async function listStatuses(store: Store, name?: string): Promise<Status[]> {
  if (name?.split(/[/\\]/).includes("..")) return [];
  const listed = await store.list(name === undefined ? RESULTS : `${RESULTS}${name}/`);
  const files = listed.filter(({ key }) => key.endsWith("/status.json"));
  const read = await mapAll(files, ({ key }) =>
    unlessUnreadable(getJson(store, key, statusRecord)),
  );
  const statuses = read.filter((status) => status !== undefined);
  // Old runs may have been archived. But if none can be read, that must not pass for having none.
  if (statuses.length === 0 && files.length > 0) await store.get(files[0].key);
  return statuses.sort(compareRequests);
}

/** `change` returns the fields to set, or nothing to leave the status alone. */
export function changeStatus(
  store: Store,
  ref: RunRef,
  change: (status: Status) => Partial<Status> | undefined,
): Promise<Status | undefined> {
  return updateJson(store, keys.status(ref), statusRecord, (status) => {
    const fields = status && change(status);
    return status && fields
      ? { ...status, ...fields, updatedAt: new Date().toISOString() }
      : status;
  });
}

/** Sets fields of a status, if this attempt is the one in progress. */
export function changeRunning(
  store: Store,
  message: RunMessage,
  fields: Partial<Status>,
): Promise<Status | undefined> {
  return changeStatus(store, message, ({ state, attempt }) =>
    state === "running" && attempt === message.attempt ? fields : undefined,
  );
}

export function markCancelled(
  store: Store,
  message: RunMessage,
  cause: string,
): Promise<Status | undefined> {
  const error = { kind: "cancelled", message: cause, cause } as const;
  return changeRunning(store, message, { state: "cancelled", error });
}

/** Points `latest.json` at a finished run, unless it stands behind the one that is there. */
export async function promote(store: Store, status: Status): Promise<void> {
  const { name, run, requestedAt, readAt, date } = status;
  await updateJson(store, keys.latest(name), latestRecord, (latest) =>
    latest && isBehind(status, latest)
      ? latest
      : { format: FORMAT, run, requestedAt, readAt, date },
  );
}
