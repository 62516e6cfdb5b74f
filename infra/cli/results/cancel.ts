import { InputError, messageOf } from "../../../core/results/errors.ts";
import { listInIndex } from "../../../functions/shared/run-index.ts";
import { listStatuses, markCancelled } from "../../../functions/shared/status.ts";
import { cancelJobs } from "../../slurm/commands.ts";
import { openStore } from "../../stores/open.ts";
import { printWarnings } from "../print.ts";
import { printStatus } from "./status.ts";

const CANCELLED = "The run was cancelled.";

/** Every step reads the status before it starts, so the status alone stops a run on any engine. */
export async function cancel(name: string, { bucket }: { bucket: string }): Promise<void> {
  const store = await openStore(bucket);
  const open = (await listStatuses(store, name)).filter(
    (each) => each.name === name && each.state === "running",
  );
  if (open.length === 0)
    throw new InputError({
      cause: `${bucket} has no run of "${name}" in progress.`,
      remedy: "See `betwixt status`.",
    });

  for (const each of open) {
    const status = await markCancelled(store, each, CANCELLED);
    await listInIndex(store, each);
    if (status) printStatus(bucket, status);
    if (status?.state === "cancelled" && status.execution)
      await (await import("../../aws/executions.ts")).stopExecution(status.execution);
    if (status?.state === "cancelled" && status.slurmJob)
      await cancelJobs(status.slurmJob).catch((error: unknown) =>
        printWarnings([`${messageOf(error)} The run's jobs will end by themselves as they start.`]),
      );
  }
}
