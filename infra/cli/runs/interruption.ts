// A run on this machine ends with its process, and its status must not go on saying `running`.
import { hostname } from "node:os";
import type { RunMessage } from "../../../events/messages.ts";
import type { Status } from "../../../events/records.ts";
import { listInIndex } from "../../../functions/shared/run-index.ts";
import { changeRunning, markCancelled } from "../../../functions/shared/status.ts";
import type { Store } from "../../../functions/shared/store.ts";

const INTERRUPTED = "The run was interrupted. The same command takes it up again.";
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export async function ownRun(store: Store, message: RunMessage): Promise<void> {
  await changeRunning(store, message, { process: { host: hostname(), id: process.pid } });
}

async function record(store: Store, message: RunMessage): Promise<Status | undefined> {
  const status = await markCancelled(store, message, INTERRUPTED);
  await listInIndex(store, message);
  return status;
}

/**
 * Wraps each wait for a shard. A signal is caught only then: while this thread computes, a listener
 * would make it deaf to Ctrl-C.
 */
export function interruptible(
  store: Store,
  message: RunMessage,
): (wait: Promise<void>) => Promise<void> {
  let waiting = 0;
  const stop = (signal: NodeJS.Signals): void => {
    for (const each of SIGNALS) process.off(each, stop);
    void record(store, message).finally(() => process.kill(process.pid, signal));
  };
  return (wait) => {
    if (waiting++ === 0) for (const signal of SIGNALS) process.on(signal, stop);
    return wait.finally(() => {
      if (--waiting === 0) for (const signal of SIGNALS) process.off(signal, stop);
    });
  };
}

/** Mends the status of a run whose process was killed before it could. */
export async function withoutDeadProcess(store: Store, status: Status): Promise<Status> {
  if (status.state !== "running" || status.process?.host !== hostname()) return status;
  try {
    process.kill(status.process.id, 0);
    return status;
  } catch (error) {
    const isGone = (error as NodeJS.ErrnoException).code === "ESRCH";
    return (isGone && (await record(store, status))) || status;
  }
}
