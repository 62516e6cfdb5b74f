import { failMessage } from "../events/messages.ts";
import type { Status } from "../events/records.ts";
import type { Context } from "./shared/context.ts";
import { changeStatus } from "./shared/status.ts";

/** Records why a run ended. News of an earlier attempt, or of a run that has finished since, changes nothing. */
export function fail(event: unknown, { store }: Context): Promise<Status | undefined> {
  const { error, attempt, ...ref } = failMessage.parse(event);
  return changeStatus(store, ref, (status) =>
    status.state === "running" && status.attempt === attempt ? { state: "failed", error } : undefined,
  );
}
