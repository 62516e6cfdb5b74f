// Seeing a run through: starting it, and telling someone of its end. A marker in `work/untold/`
// stands from the one to the other, so that the timer can make up for whatever was lost between.
import { keys } from "../../events/keys.ts";
import { type Failure, runMessage } from "../../events/messages.ts";
import { type Notice, noticeOf } from "../../events/notices.ts";
import type { Status } from "../../events/records.ts";
import { conclude } from "./schedules/history.ts";
import { type Store, putJson } from "./store.ts";

/** An engine that is left alone. */
export interface Operator {
  /** Starts a run, unless it has been started, and returns its status then. */
  start(status: Status): Promise<Status>;
  /** Why the execution of a run has ended; undefined while it lives, or if there is none. */
  endOf?(status: Status): Promise<Failure | undefined>;
  tell(notice: Notice): Promise<void>;
}

export async function awaitEnd(store: Store, status: Status): Promise<void> {
  if (status.state !== "waiting")
    await putJson(store, keys.untold(status), runMessage.parse(status));
}

/** Starts a run, or tells of its end: once, or twice if we are killed just then. */
export async function attend(store: Store, found: Status, operator: Operator): Promise<void> {
  const status = found.state === "running" ? await operator.start(found) : found;
  const { state, startedAt = status.requestedAt } = status;
  if (state === "running" || state === "waiting") return;
  // A run whose results were deleted counts its attempts from 1 again.
  const told = keys.note(status, `told-${state}-${Date.parse(startedAt)}`);
  if (!(await store.get(told))) {
    await conclude(store, status);
    await operator.tell(noticeOf(status));
    await store.put(told, "");
  }
  await store.delete(keys.untold(status));
}

/** Does each in turn. One that throws holds up no other; its error is thrown at the end. */
export async function eachApart<Item, Result>(
  items: readonly Item[],
  call: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const [results, errors]: [Result[], unknown[]] = [[], []];
  for (const item of items)
    await call(item).then(
      (result) => results.push(result),
      (error: unknown) => errors.push(error),
    );
  if (errors.length > 0) throw errors[0];
  return results;
}
