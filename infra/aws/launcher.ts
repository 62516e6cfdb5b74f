// The functions that open runs.
import type { Status } from "../../events/records.ts";
import { changeRunning } from "../../functions/shared/status.ts";
import { announce } from "./announce.ts";
import { startExecution } from "./executions.ts";
import { type Handler, type Lambda, lambda, log, memoryMb, setting } from "./runtime.ts";

/** Parsed, a file takes several times its size. */
const MEMORY_PER_BYTE = 8;

/** Starts an execution for each run that the handler leaves `running`. */
export function launcher(handler: Handler<Status[]>): Lambda<void> {
  return lambda(
    async (event, context) => {
      for (const status of await handler(event, context)) {
        if (status.state === "running" && status.execution === undefined) {
          const execution = await startExecution(setting("BETWIXT_STATE_MACHINE"), status);
          await changeRunning(context.store, status, { execution });
        }
        // The end of an execution is announced by its own event.
        if (status.execution === undefined) await announce(context.store, status);
        else log("INFO", "known", { name: status.name, run: status.run });
      }
    },
    { mostBytes: (memoryMb() * 1e6) / MEMORY_PER_BYTE },
  );
}
