// Plan and reduce for ten million replicates in 10,000 shards, on a store in memory.
// The shards would take hours, so one is run, and its files stand in for those of the others.
import { checkJob } from "../core/jobs/check-job.ts";
import { replay } from "../core/rounds/replay.ts";
import { keys } from "../events/keys.ts";
import type { ShardMessage } from "../events/messages.ts";
import { plan } from "../functions/plan.ts";
import { reduce } from "../functions/reduce.ts";
import { shard } from "../functions/shard.ts";
import { admit } from "../functions/shared/admit.ts";
import { openRun } from "../functions/shared/run.ts";
import type { Listed, Store } from "../functions/shared/store.ts";

/** A cautious time for one request to S3, from Lambda. Requests in flight together share it. */
const REQUEST_SECONDS = 0.05;

class MemoryStore implements Store {
  /** How long the caller would have waited for S3. */
  waited = 0;
  private wave?: Promise<void>;
  private readonly folders = new Map<string, Map<string, Uint8Array>>();

  private folderOf(key: string): Map<string, Uint8Array> {
    const name = key.slice(0, key.lastIndexOf("/") + 1);
    return this.folders.get(name) ?? this.folders.set(name, new Map()).get(name)!;
  }

  forget(prefix: string): void {
    for (const name of this.folders.keys()) if (name.startsWith(prefix)) this.folders.delete(name);
  }

  private request(): Promise<void> {
    return (this.wave ??= new Promise((resolve) =>
      setImmediate(() => {
        [this.waited, this.wave] = [this.waited + REQUEST_SECONDS, undefined];
        resolve();
      }),
    ));
  }

  async get(key: string): ReturnType<Store["get"]> {
    await this.request();
    const bytes = this.folderOf(key).get(key);
    return bytes && { bytes: Buffer.from(bytes), version: "" };
  }

  async put(key: string, body: Uint8Array | string): Promise<boolean> {
    await this.request();
    this.folderOf(key).set(key, Buffer.from(body));
    return true;
  }

  async list(folder: string): Promise<Listed[]> {
    const names = [...this.folderOf(folder).keys()].sort();
    for (let page = 0; page <= names.length / 1000; page++) await this.request();
    return names.map((key) => ({ key, size: 0, modified: new Date() }));
  }

  async copy(from: string, to: string): Promise<void> {
    await this.request();
    this.folderOf(to).set(to, this.folderOf(from).get(from)!);
  }

  async delete(key: string): Promise<void> {
    await this.request();
    this.folderOf(key).delete(key);
  }
}

const hazardRatio =
  process.argv[2] === "wide" ? Array.from({ length: 100 }, (_, i) => 1 + i / 100) : [1];
const job = checkJob({
  design: "two-arm-visits",
  vary: { hazardRatio, n: hazardRatio.map((_, i) => 20 + i) },
  replicates: 1e7 / (hazardRatio.length * hazardRatio.length),
  methods: ["logrank"],
});
const store = new MemoryStore();
const message = await admit(store, "large", new Date().toISOString(), () =>
  Promise.resolve({ job }),
);
const context = { store, concurrency: 1000, shardSeconds: { least: 10, most: 60 }, shards: 10_000 };
const found: string[] = [];
let largest = 0;

async function timed<Result>(
  name: string,
  handler: (event: unknown, given: typeof context) => Promise<Result>,
): Promise<Result> {
  const [before, waited] = [process.cpuUsage(), store.waited];
  const spent = (): number[] => [process.cpuUsage(before).user / 1e6, store.waited - waited];
  const secondsLeft = (): number => 900 - spent()[0] - spent()[1];
  const result = await handler(message, Object.assign({ secondsLeft }, context));
  const [cpu, waiting] = spent().map((seconds) => seconds.toFixed(1));
  found.push(`${name} ${cpu} s of CPU and ${waiting} s of requests`);
  largest = Math.max(largest, JSON.stringify(result).length);
  return result;
}

// A study first tries one block. Removing it afterwards keeps the shards all of one length.
await plan(message, { ...context, shards: undefined });
await reduce(message, context);
store.forget("work/blocks/");

const { shardList } = await timed("plan", plan);
const shards = JSON.parse(`${(await store.get(shardList))!.bytes}`) as ShardMessage[];
for (const each of shards) largest = Math.max(largest, JSON.stringify(each).length);

await shard(shards[0], context);
const { program, memo } = await openRun(store, message);
const progress = replay(program, memo);
const roundKeys = new Map(progress.done ? [] : progress.pending.map(({ id, key }) => [id, key]));
const [model, ...others] = shards.flatMap(({ tasks }) => tasks);
for (const task of others) {
  if (task.end - task.first !== model.end - model.first)
    throw new Error("The shards differ in length.");
  for (const kind of ["bin", "parquet"] as const)
    await store.copy(
      keys.span(roundKeys.get(model.round)!, model, kind),
      keys.span(roundKeys.get(task.round)!, task, kind),
    );
}

while (!(await timed("reduce", reduce)).done);
const megabytes = (process.resourceUsage().maxRSS / 1024).toFixed(0);
console.log(
  `${shards.length} shards: ${found.join("; ")}; at most ${megabytes} MB; largest message ${largest} bytes`,
);
