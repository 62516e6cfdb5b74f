import { parentPort, workerData } from "node:worker_threads";
import { toFailure } from "../../events/failures.ts";
import { shard } from "../../functions/shard.ts";
import { openStore } from "../stores/open.ts";
import { localContext } from "./engine.ts";
import type { WorkerSettings } from "./pool.ts";

const context = localContext(await openStore((workerData as WorkerSettings).bucket), 1);

parentPort!.on("message", (message: unknown) => {
  shard(message, context).then(
    () => parentPort!.postMessage(null),
    (error: unknown) => parentPort!.postMessage(toFailure(error)),
  );
});
