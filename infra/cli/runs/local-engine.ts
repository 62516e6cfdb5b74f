import type { Status } from "../../../events/records.ts";
import { requireConditionalPuts } from "../../../functions/shared/conditional-puts.ts";
import type { Context } from "../../../functions/shared/context.ts";
import { execute, localContext } from "../../local/engine.ts";
import { Pool } from "../../local/pool.ts";
import { installedPlugins } from "../../plugins/install.ts";
import { isRemote, openStore } from "../../stores/open.ts";
import { mostWorkers } from "../machine.ts";
import { ProgressBar } from "../progress.ts";
import { interruptible, ownRun } from "./interruption.ts";

export interface EngineFlags {
  bucket: string;
  workers: number;
  shards?: number;
  /** A server takes its runs up again when it is restarted, so they stay `running`. */
  isServer?: boolean;
}

/** `finish` takes a run that ingest has opened to its end. */
export type EngineUser<Value> = (
  context: Context,
  finish: (status: Status) => Promise<Status>,
) => Promise<Value>;

/** Lends the local engine, with worker threads and a progress bar. */
export async function withEngine<Value>(
  { bucket, workers, shards, isServer }: EngineFlags,
  use: EngineUser<Value>,
): Promise<Value> {
  const context = localContext(await openStore(bucket), Math.min(workers, mostWorkers()), shards);
  if (isRemote(bucket)) await requireConditionalPuts(context.store);
  const pool = new Pool({ bucket, plugins: installedPlugins });
  const finish = async (status: Status): Promise<Status> => {
    if (status.state !== "running") return status;
    const bar = new ProgressBar(status.name);
    const { name, run, attempt } = status;
    const guarded = interruptible(context.store, status);
    if (!isServer) await ownRun(context.store, status);
    const ended = await execute(
      { name, run, attempt },
      {
        context,
        runShard: (shard) => (isServer ? pool.runShard(shard) : guarded(pool.runShard(shard))),
        onProgress: (round, share) => bar.update(round, share),
      },
    );
    bar.clear();
    return ended;
  };
  try {
    return await use(context, finish);
  } finally {
    await pool.close();
  }
}
