import { keys } from "../events/keys.ts";
import { failMessage } from "../events/messages.ts";
import type { Status } from "../events/records.ts";
import type { Context } from "./shared/context.ts";
import { conclude } from "./shared/schedules/history.ts";
import { listInIndex } from "./shared/run-index.ts";
import { changeRunning } from "./shared/status.ts";
import { putJson } from "./shared/store.ts";

/**
 * Records why a run ended. News of an earlier attempt, or of a run that has finished since, changes
 * no status. A shard that is lost ends nothing, unless the input is at fault: the next plan finds
 * its blocks missing.
 */
export async function fail(event: unknown, { store }: Context): Promise<Status | undefined> {
  const { error, tasks, ...message } = failMessage.parse(event);
  if (tasks && error.kind === "internal") {
    await putJson(store, keys.loss(message), error);
    return undefined;
  }
  const status = await changeRunning(store, message, { state: "failed", error });
  // Reduce may have died between its last two writes.
  if (status) await conclude(store, status);
  await listInIndex(store, message);
  return status;
}
