import { mkdir } from "node:fs/promises";
import { join, resolve } from "node:path";
import { digest } from "../../../core/rounds/hash.ts";
import { toFailure } from "../../../events/failures.ts";
import { keys } from "../../../events/keys.ts";
import { runMessage } from "../../../events/messages.ts";
import type { Status } from "../../../events/records.ts";
import { fail } from "../../../functions/fail.ts";
import { requireConditionalPuts } from "../../../functions/shared/conditional-puts.ts";
import { changeRunning } from "../../../functions/shared/status.ts";
import { localContext } from "../../local/engine.ts";
import { installedPlugins } from "../../plugins/install.ts";
import { arrayLimit, parseTime, queuedJobs } from "../../slurm/commands.ts";
import { submit } from "../../slurm/jobs.ts";
import { isRemote, openStore } from "../../stores/open.ts";
import { follow } from "./follow.ts";
import type { EngineFlags, EngineUser } from "./local-engine.ts";

export interface SlurmFlags {
  partition?: string;
  account?: string;
  time?: string;
  memory?: string;
  concurrency?: number;
  follow: boolean;
}

/** Slurm's controller is asked only at every so many looks at the bucket. */
const LOOKS_PER_QUERY = 15;

/** Lends an engine that hands a run to Slurm, and follows it from here for as long as we live. */
export async function withSlurm<Value>(
  flags: EngineFlags & SlurmFlags,
  use: EngineUser<Value>,
): Promise<Value> {
  const { partition, account, time = "60", memory = "2G", concurrency = 100, shards } = flags;
  const bucket = isRemote(flags.bucket) ? flags.bucket : resolve(flags.bucket);
  const limits = { seconds: parseTime(time), arrayLimit: await arrayLimit(), concurrency, shards };
  const context = localContext(await openStore(bucket), 1);
  const { store } = context;
  await requireConditionalPuts(store);

  const finish = async (status: Status): Promise<Status> => {
    if (status.state !== "running") return status;
    const message = runMessage.parse(status);
    const slurmJob = `betwixt-${digest(bucket, status.run, status.attempt).slice(0, 12)}`;
    const abandon = (error: unknown): Promise<unknown> =>
      fail({ ...message, error: toFailure(error) }, context);
    const chdir = isRemote(bucket) ? resolve() : join(bucket, keys.note(message, ""));
    await mkdir(chdir, { recursive: true });
    const options = {
      ...{ "job-name": slurmJob, partition, account, time, mem: memory, ntasks: "1" },
      ...{ chdir, output: `${slurmJob}.log`, "open-mode": "append", export: "ALL" },
    };
    const submitted = (await changeRunning(store, message, { slurmJob }))!;
    // The same command again only follows the jobs that are there.
    if ((await queuedJobs(slurmJob)).length === 0) {
      const cluster = { bucket, options, ...limits, plugins: installedPlugins };
      await submit({ cluster, message }).catch(async (error: unknown) => {
        await abandon(error);
        throw error;
      });
    }
    if (!flags.follow) return submitted;

    console.error(`Slurm has the run, as ${slurmJob}. It goes on if you stop this or log out.`);
    const gone = `The run's jobs have left Slurm's queue. See ${join(chdir, options.output)}, and run it again: finished blocks are kept.`;
    let looks = 0;
    return follow(store, submitted, async () => {
      if (++looks % LOOKS_PER_QUERY !== 0) return;
      // A controller that does not answer has lost no job.
      const queued = await queuedJobs(slurmJob).catch(() => undefined);
      if (queued?.length === 0) await abandon(new Error(gone));
    });
  };
  return use(context, finish);
}
