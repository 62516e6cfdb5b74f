// The functions that the state machine calls.
import { randomUUID } from "node:crypto";
import { type Ending, explain } from "../../events/aws.ts";
import { toFailure } from "../../events/failures.ts";
import { keys } from "../../events/keys.ts";
import { type Failure, type RunMessage, failure, runMessage } from "../../events/messages.ts";
import { PRICES, callCost, storageCost } from "../../functions/shared/cost.ts";
import { recordSpending } from "../../functions/shared/spending.ts";
import { type Store, getJson, putJson } from "../../functions/shared/store.ts";
import { type Handler, type Lambda, StoredError, lambda } from "./runtime.ts";

/** Counts what S3 charges for. A listing costs as much as a write. */
function meter(store: Store): {
  metered: Store;
  usage: Record<"reads" | "writes" | "bytes", number>;
} {
  const usage = { reads: 0, writes: 0, bytes: 0 };
  const metered: Store = {
    get: (key) => (usage.reads++, store.get(key)),
    put(key, body, expected) {
      usage.writes++;
      usage.bytes += body.length;
      return store.put(key, body, expected);
    },
    list: (folder) => (usage.writes++, store.list(folder)),
    copy: (from, to) => (usage.writes++, store.copy(from, to)),
    delete: (key) => store.delete(key),
  };
  return { metered, usage };
}

/** Records what the call cost. An error goes to the bucket, and only its name and key to the state machine. */
export function step<Result>(name: string, handler: Handler<Result>): Lambda<Result> {
  return lambda(async (event, context) => {
    const { store, budget } = context;
    const message = runMessage.parse(event);
    const started = performance.now();
    const { metered, usage } = meter(store);
    const record = (as: string): Promise<void> => {
      const seconds = (performance.now() - started) / 1000;
      const dollars = callCost(seconds, usage.writes, budget.memoryMb) + storageCost(usage.bytes);
      return recordSpending(store, message, as, dollars + usage.reads * PRICES.read);
    };
    try {
      const result = await handler(event, { ...context, store: metered });
      await record(name);
      return result;
    } catch (error) {
      const file = `error-${randomUUID()}.json`;
      await Promise.all([
        putJson(store, keys.note(message, file), toFailure(error)),
        record("failed"),
      ]);
      throw new StoredError(keys.note(message, file), error);
    }
  });
}

/** Why a step ended: what it stored, or else what AWS says. */
export async function failureOf(
  store: Store,
  message: RunMessage,
  name: string,
  cause?: string | null,
): Promise<Failure> {
  const file = cause?.match(/error-[\da-f-]{36}\.json/)?.[0];
  const stored =
    file === undefined ? undefined : await getJson(store, keys.note(message, file), failure);
  return stored ?? explain(name, cause);
}

export function failureOfEnding(
  store: Store,
  message: RunMessage,
  { status, error, cause }: Ending,
): Promise<Failure> {
  return failureOf(store, message, (status === "FAILED" && error) || status, cause);
}
