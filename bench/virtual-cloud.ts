// A study on 1000 workers, by simulation: `node virtual-cloud.mjs <job as JSON>` prints what it finds.
// Plan and reduce really run, on a store in memory and a clock of CPU time plus 50 ms a request. The
// shards would take days, so a few of each fan-out run, and give the others their times and files.
import { deserialize, serialize } from "node:v8";
import { cached } from "../core/collections.ts";
import { checkJob } from "../core/jobs/check-job.ts";
import { Random } from "../core/numeric/probability/random.ts";
import { sum } from "../core/numeric/vectors.ts";
import { replay } from "../core/rounds/replay.ts";
import type { Span } from "../core/rounds/spans.ts";
import { subtreesOf } from "../core/rounds/tree.ts";
import { keys, parseSpan } from "../events/keys.ts";
import type { ReducedMessage, ShardMessage } from "../events/messages.ts";
import { plan } from "../functions/plan.ts";
import { reduce } from "../functions/reduce.ts";
import { shard } from "../functions/shard.ts";
import { admit } from "../functions/shared/admit.ts";
import type { Context } from "../functions/shared/context.ts";
import { openRun } from "../functions/shared/run.ts";
import type { Listed, Store } from "../functions/shared/store.ts";
import { cloudShardSeconds } from "../infra/aws/shard-seconds.ts";
import { cpuNow } from "../infra/local/forecast.ts";

const WORKERS = 1000;
/** Requests in flight together share it, as far as the SDK's connections go. */
const REQUEST_SECONDS = 0.05;
const CONNECTIONS = 50;
/** Every call pays for a cold start, a state transition and the record of its cost. */
const CALL_SECONDS = 0.3 + 2 * REQUEST_SECONDS;
/** So many shards of a fan-out run, each for at most so long. */
const SAMPLES = 8;
const SAMPLE_SECONDS = 1.5;
/** A shard's time differs from the measured one by up to this share. */
const JITTER = 0.15;

class MemoryStore implements Store {
  /** How long the caller would have waited for S3. */
  waited = 0;
  lastSpan = "";
  private wave?: Promise<void>;
  private inFlight = 0;
  private readonly folders = new Map<string, Map<string, Uint8Array>>();

  folderOf(key: string): Map<string, Uint8Array> {
    return cached(this.folders, key.slice(0, key.lastIndexOf("/") + 1), () => new Map());
  }

  private request(): Promise<void> {
    this.inFlight++;
    return (this.wave ??= new Promise((resolve) =>
      setImmediate(() => {
        this.waited += REQUEST_SECONDS * Math.ceil(this.inFlight / CONNECTIONS);
        [this.wave, this.inFlight] = [undefined, 0];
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
    if (key.startsWith("work/blocks/")) this.lastSpan = key;
    // The bucket's memory is not the function's.
    if (!key.includes("/summary.")) this.folderOf(key).set(key, Buffer.from(body));
    return true;
  }

  async list(folder: string): Promise<Listed[]> {
    const files = [...this.folderOf(folder)].sort(([a], [b]) => (a < b ? -1 : 1));
    for (let page = 0; page <= files.length / 1000; page++) await this.request();
    return files.map(([key, { length }]) => ({ key, size: length, modified: new Date() }));
  }

  copy(): Promise<void> {
    throw new Error("These studies keep no replicates.");
  }

  async delete(key: string): Promise<void> {
    await this.request();
    this.folderOf(key).delete(key);
  }
}

const store = new MemoryStore();
const now = (): number => cpuNow() + store.waited;
performance.now = () => 1000 * now();

const spent = { plan: 0, computing: 0, merging: 0, reduce: 0 };
let [cpuSeconds, largest] = [0, 0];

async function call<Result>(
  handler: (event: unknown, context: Context) => Promise<Result>,
  event: object,
): Promise<{ result: Result; seconds: number }> {
  const started = now();
  const result = await handler(event, {
    store,
    concurrency: WORKERS,
    shardSeconds: cloudShardSeconds(60),
    secondsLeft: () => 900 - (now() - started),
  });
  return { result, seconds: now() - started + CALL_SECONDS };
}

const spansOf = ({ tasks, merges = [] }: ShardMessage): (Span & { round: string })[] => [
  ...tasks,
  ...merges.map(({ round, cuts }) => ({ round, first: cuts[0], end: cuts.at(-1)! })),
];
const replicatesOf = (spans: Span[]): number => sum(spans.map(({ first, end }) => end - first));

/** The time to open the run and store a span, and the time for each unit of a shard's work. */
async function sample(message: ShardMessage): Promise<{ fixed: number; rate: number }> {
  const { seconds: fixed } = await call(shard, { ...message, tasks: [], merges: [] });
  if (message.merges)
    return { fixed, rate: ((await call(shard, message)).seconds - fixed) / message.seconds };
  const [task] = message.tasks.toSorted((a, b) => b.end - b.first - (a.end - a.first));
  const { seconds } = await call(shard, { ...message, tasks: [task], allowance: SAMPLE_SECONDS });
  const rate = (seconds - fixed - REQUEST_SECONDS) / replicatesOf([parseSpan(store.lastSpan)!]);
  return { fixed: fixed + REQUEST_SECONDS, rate };
}

/** Leaves the shards' files, and returns the time until the last of them ends. */
async function fanOut(shards: ShardMessage[]): Promise<number> {
  const gap = Math.max(1, (shards.length - 1) / (SAMPLES - 1));
  const samples = [];
  for (let at = 0; Math.round(at) < shards.length; at += gap)
    samples.push(await sample(shards[Math.round(at)]));

  const { program, memo } = await openRun(store, shards[0]);
  const progress = replay(program, memo);
  const rounds = new Map(progress.done ? [] : progress.pending.map((each) => [each.id, each]));
  const [part] = deserialize(store.folderOf(store.lastSpan).get(store.lastSpan)!) as unknown[];
  const files = new Map<number, Uint8Array>();
  const free = new Float64Array(WORKERS);
  const random = Random.fromSeed(1);
  for (const [i, message] of shards.entries()) {
    largest = Math.max(largest, JSON.stringify(message).length);
    for (const span of spansOf(message)) {
      const { key, round } = rounds.get(span.round)!;
      const { length } = subtreesOf(span, round.blockSize);
      const copies = (): Uint8Array =>
        serialize(Array.from({ length }, () => structuredClone(part)));
      const file = keys.span(key, span, "bin");
      store.folderOf(file).set(file, cached(files, length, copies));
    }
    const [before, after] = [Math.floor, Math.ceil].map(
      (round) => samples[Math.min(round(i / gap), samples.length - 1)],
    );
    const rate = before.rate + ((i / gap) % 1) * (after.rate - before.rate);
    const work = rate * (message.merges ? message.seconds : replicatesOf(message.tasks));
    const seconds = work * (1 + JITTER * (2 * random.uniform() - 1));
    if (!message.merges) cpuSeconds += seconds;
    free[free.indexOf(Math.min(...free))] += before.fixed + seconds;
  }
  return Math.max(...free);
}

const job = checkJob(JSON.parse(process.argv[2]));
const opened = await admit(store, "large", new Date().toISOString(), () =>
  Promise.resolve({ job }),
);
for (let state: ReducedMessage = { ...opened, done: false }; !state.done;) {
  const planned = await call(plan, state);
  spent.plan += planned.seconds;
  const shards = JSON.parse(
    `${(await store.get(planned.result.shardList))!.bytes}`,
  ) as ShardMessage[];
  if (shards.length > 0) spent[shards[0].merges ? "merging" : "computing"] += await fanOut(shards);
  const reduced = await call(reduce, planned.result);
  spent.reduce += reduced.seconds;
  state = reduced.result;
}
const megabytes = process.resourceUsage().maxRSS / 1024;
console.log(JSON.stringify({ spent, cpuSeconds, megabytes, largest }));
