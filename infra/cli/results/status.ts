import { toJson } from "../../../core/report/summary.ts";
import { InputError } from "../../../core/results/errors.ts";
import { plural } from "../../../core/text.ts";
import { keys } from "../../../events/keys.ts";
import type { Status } from "../../../events/records.ts";
import { listStatuses } from "../../../functions/shared/status.ts";
import { mapAll } from "../../../functions/shared/store.ts";
import { openStore } from "../../stores/open.ts";
import { printable } from "../print.ts";
import { observe, printProgress } from "./running.ts";

export interface StatusFlags {
  bucket: string;
  json?: boolean;
  check?: boolean;
}

export function reportPath(bucket: string, status: Status): string {
  return `${bucket.replace(/\/$/, "")}/${keys.result(status, "report.html")}`;
}

export function printStatus(bucket: string, status: Status): void {
  const { state, name, run, updatedAt, error, waitingFor, round, shards } = status;
  const detail =
    state === "done"
      ? reportPath(bucket, status)
      : (error?.message ??
        (waitingFor
          ? `needs ${waitingFor}`
          : round && `round ${round}, ${plural(shards ?? 0, "shard")}`));
  console.log(
    printable(
      `${state.padEnd(9)} ${name}  ${run}  ${updatedAt.slice(0, 19)}Z${status.extract ? `  ${status.extract}` : ""}`,
    ),
  );
  if (detail) console.log(printable(`${"".padEnd(9)} ${detail}`));
  for (const warning of status.drift ?? []) console.log(printable(`${"".padEnd(9)} ${warning}`));
  if (state === "running" && status.slurmJob)
    console.log(printable(`${"".padEnd(9)} squeue --name ${status.slurmJob}`));
}

export async function status(
  name: string | undefined,
  { bucket, json, check }: StatusFlags,
): Promise<void> {
  const store = await openStore(bucket);
  const statuses = await mapAll(await listStatuses(store, name), (each) => observe(store, each));
  if (name !== undefined && statuses.length === 0 && !(check && (await store.get(name))))
    throw new InputError({
      cause: `${bucket} has no run of "${name}".`,
      remedy: "Leave the name out to list all runs.",
    });
  if (check) await (await import("./check.ts")).check(store, statuses, name, json);
  else if (json) process.stdout.write(toJson({ runs: statuses }));
  else if (statuses.length === 0) console.log(`${bucket} has no runs.`);
  else
    for (const each of statuses) {
      printStatus(bucket, each);
      if (each.progress) printProgress(each.progress);
    }
}
