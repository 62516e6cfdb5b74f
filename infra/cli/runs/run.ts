import { basename, resolve } from "node:path";
import { toJson } from "../../../core/report/summary.ts";
import { InputError } from "../../../core/results/errors.ts";
import { fromFailure } from "../../../events/failures.ts";
import { keys, runName } from "../../../events/keys.ts";
import type { Status } from "../../../events/records.ts";
import { type Submission, admit } from "../../../functions/shared/admit.ts";
import { force } from "../../../functions/shared/force.ts";
import { gatherData, gatherJob } from "../../../functions/shared/inbox.ts";
import type { Store } from "../../../functions/shared/store.ts";
import { readUserData } from "../../files.ts";
import { gatherFile, holdsJob, nameInInbox } from "../../submission.ts";
import { printHeadlines, printWarnings } from "../print.ts";
import { printStatus, reportPath } from "../results/status.ts";
import { backfill, locateScheduled } from "./backfill.ts";
import { type EngineFlags, withEngine } from "./local-engine.ts";
import type { SlurmFlags } from "./slurm-engine.ts";

export interface RunFlags extends EngineFlags, SlurmFlags {
  engine: "local" | "slurm";
  json?: boolean;
  force?: boolean;
}

/** A file from elsewhere is not copied to the inbox, where it could replace one of the user's or start a second run. */
export async function run(file: string, flags: RunFlags): Promise<void> {
  const scheduled = await locateScheduled(file, flags.bucket);
  const bytes = scheduled ? new Uint8Array() : await readUserData(file);
  const name = nameInInbox(file, flags.bucket);
  const lend =
    flags.engine === "slurm" ? (await import("./slurm-engine.ts")).withSlurm : withEngine;
  await lend(flags, async ({ store }, finish) => {
    const gather = (): Promise<Submission> =>
      name === undefined
        ? gatherFile(file, bytes)
        : (holdsJob(name, bytes) ? gatherJob : gatherData)(store, name, bytes);
    const own = scheduled?.name ?? runName(name ?? basename(resolve(file)));
    if (flags.force) await force(store, own);
    const status = scheduled
      ? await backfill(store, scheduled, finish)
      : await finish(await admit(store, own, new Date().toISOString(), gather));
    if (status.error) throw fromFailure(status.error);
    if (status.state === "waiting")
      throw new InputError({
        file,
        cause: `The data file ${status.waitingFor} is not in the inbox.`,
        remedy: "Put it there.",
      });

    if (status.state === "running" && !flags.follow)
      return flags.json
        ? void process.stdout.write(toJson(status))
        : printStatus(flags.bucket, status);
    if (status.state === "running") throw new Error("Another attempt has taken the run over.");
    await printResult(store, status, flags);
  });
}

export async function printResult(
  store: Store,
  status: Status,
  flags: { bucket: string; json?: boolean },
): Promise<void> {
  const summary = await store.get(keys.result(status, "summary.json"));
  if (!summary)
    throw new Error(
      `The run is done, but its summary is gone. Remove ${flags.bucket}/${keys.result(status, "")} to run it again.`,
    );
  const json = new TextDecoder().decode(summary.bytes);
  if (flags.json) process.stdout.write(json);
  else printHeadlines(status.headlines);
  printWarnings((JSON.parse(json) as { warnings: string[] }).warnings);
  (flags.json ? console.error : console.log)(`Report: ${reportPath(flags.bucket, status)}`);
}
