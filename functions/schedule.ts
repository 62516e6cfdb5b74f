import { sha256 } from "../core/rounds/hash.ts";
import { keys } from "../events/keys.ts";
import { tick } from "../events/messages.ts";
import { FORMAT, type Status, scheduleRecord } from "../events/records.ts";
import type { Context } from "./shared/context.ts";
import { nextDue, reanalyse, scheduledJobs } from "./shared/scheduled.ts";
import { getStatus, isLater } from "./shared/status.ts";
import { type Store, getJson, mapAll, putJson } from "./shared/store.ts";

/** The timer has fired: looks at each job under `scheduled/` that is due. The engine starts the runs that are `running`. */
export async function schedule(event: unknown, { store }: Context): Promise<Status[]> {
  const { time } = tick.parse(event);
  const statuses = await mapAll(await scheduledJobs(store), (name) => visit(store, name, time), 1);
  return statuses.filter((status) => status !== undefined);
}

async function visit(store: Store, name: string, time: string): Promise<Status | undefined> {
  const last = await getJson(store, keys.schedule(name), scheduleRecord);
  const status = last && (await getStatus(store, { name, run: last.run }));
  // Runs of one job do not overlap, and one whose start was lost is started again.
  if (status?.state === "running") return status;
  const bytes = (await store.get(name))?.bytes;
  if (!bytes) return undefined;

  const job = sha256(bytes);
  const known = last?.job === job ? last : undefined;
  if (known && status && status.state !== "waiting" && isLater(known.dueAt, time)) return undefined;

  const found = await reanalyse(
    store,
    { name, bytes },
    time,
    status && { status, inputs: last.inputs },
  );
  const dueAt = nextDue(bytes, status?.state === "waiting" ? undefined : known?.dueAt, time);
  await putJson(store, keys.schedule(name), {
    format: FORMAT,
    job,
    inputs: found.inputs,
    run: found.status.run,
    dueAt,
  });
  return found.status === status ? undefined : found.status;
}
