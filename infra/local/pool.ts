import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { fromFailure } from "../../events/failures.ts";
import type { Failure, ShardMessage } from "../../events/messages.ts";
import { packageFile } from "../files.ts";
import type { Plugin } from "../plugins/plugin.ts";

export interface WorkerSettings {
  bucket: string;
  plugins?: Plugin[];
}

/** By default each thread reserves 512 MB of addresses for its code, which `ulimit -v` counts. */
const LIMITS = { codeRangeSizeMb: 64 };

/** Worker threads, started as they are needed. The caller limits how many shards are in flight. */
export class Pool {
  private readonly idle: Worker[] = [];

  constructor(private readonly settings: WorkerSettings) {}

  async runShard(message: ShardMessage): Promise<void> {
    const worker =
      this.idle.pop() ??
      new Worker(packageFile("dist/worker.js"), {
        workerData: this.settings,
        resourceLimits: LIMITS,
        // The flags of a program that uses the library, such as --input-type, may not suit a thread.
        execArgv: [],
      });
    worker.postMessage(message);
    // `once` rejects if the thread dies of an error, such as running out of memory.
    const [failure] = (await once(worker, "message")) as [Failure | null];
    this.idle.push(worker);
    if (failure) throw fromFailure(failure);
  }

  async close(): Promise<void> {
    await Promise.all(this.idle.splice(0).map((worker) => worker.terminate()));
  }
}
