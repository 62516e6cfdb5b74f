import { DAY_MS } from "../../../core/data/durations.ts";
import { toJson } from "../../../core/report/summary.ts";
import { listOf, plural } from "../../../core/text.ts";
import { WORK, isScratch, runOfWork } from "../../../events/keys.ts";
import { listStatuses } from "../../../functions/shared/status.ts";
import { type Listed, mapAll } from "../../../functions/shared/store.ts";
import { openStore } from "../../stores/open.ts";
import { printWarnings } from "../print.ts";

export interface CleanFlags {
  bucket: string;
  olderThan?: number;
  dryRun?: boolean;
  json?: boolean;
}

/** Ingest stores a run's input before its status, so a run this young may be about to start. */
const OPENING_MS = 900_000;

/** Deletes what lies under `work/`, except what a run in progress may need. */
export async function clean({ bucket, olderThan, dryRun, json }: CleanFlags): Promise<void> {
  const store = await openStore(bucket);
  // In this order, so that a run which starts meanwhile has no file in the list.
  const files = (await store.list(WORK)).filter(({ key }) => isScratch(key));
  const statuses = await listStatuses(store);
  const states = new Map(statuses.map(({ run, state }) => [run, state]));
  const running = statuses.filter(({ state }) => state === "running");

  const isFree = ({ key, modified }: Listed): boolean => {
    const [run, age] = [runOfWork(key), Date.now() - modified.getTime()];
    if (olderThan !== undefined && age < olderThan * DAY_MS) return false;
    // Blocks belong to no run, so any run may be using them.
    if (run === undefined) return running.length === 0;
    return states.has(run) ? states.get(run) !== "running" : age > OPENING_MS;
  };
  const free = files.filter(isFree);
  if (!dryRun) await mapAll(free, ({ key }) => store.delete(key));

  const bytes = free.reduce((total, { size }) => total + size, 0);
  if (json)
    process.stdout.write(toJson({ files: free.length, bytes, kept: files.length - free.length }));
  else
    console.log(
      `${dryRun ? "Would free" : "Freed"} ${(bytes / 1e6).toFixed(1)} MB in ${plural(free.length, "file")}.`,
    );
  if (running.length > 0)
    printWarnings([
      `All blocks were kept for the runs in progress: ${listOf(running.map(({ name }) => name))}. If one was killed, \`betwixt cancel\` it first.`,
    ]);
}
