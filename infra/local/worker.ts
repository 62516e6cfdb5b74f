// A worker thread: runs the shards that the pool posts, and answers each with its failure or null.
import { parentPort, workerData } from "node:worker_threads";
import { toFailure } from "../../events/failures.ts";
import { shard } from "../../functions/shard.ts";
import { installPlugins } from "../plugins/install.ts";
import { openStore } from "../stores/open.ts";
import { localContext } from "./engine.ts";
import type { WorkerSettings } from "./pool.ts";

const { bucket, plugins = [] } = workerData as WorkerSettings;
await installPlugins(plugins);
const context = localContext(await openStore(bucket), 1);

parentPort!.on("message", (message: unknown) => {
  shard(message, context).then(
    () => parentPort!.postMessage(null),
    (error: unknown) => parentPort!.postMessage(toFailure(error)),
  );
});
