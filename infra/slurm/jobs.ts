// The state machine, as a chain of Slurm jobs. A step reduces and plans, submits the shards as job
// arrays, and submits the next step to follow them. So nothing waits outside Slurm's queue.
import { json } from "node:stream/consumers";
import * as z from "zod";
import { toFailure } from "../../events/failures.ts";
import { type PlannedMessage, type RunMessage, shardMessage } from "../../events/messages.ts";
import { fail } from "../../functions/fail.ts";
import { plan } from "../../functions/plan.ts";
import { reduce } from "../../functions/reduce.ts";
import { shard } from "../../functions/shard.ts";
import type { Context } from "../../functions/shared/context.ts";
import { recordSpending } from "../../functions/shared/spending.ts";
import { getStatus } from "../../functions/shared/status.ts";
import { type Store, getJson } from "../../functions/shared/store.ts";
import { packageFile } from "../files.ts";
import { installPlugins } from "../plugins/install.ts";
import type { Plugin } from "../plugins/plugin.ts";
import { openStore } from "../stores/open.ts";
import { cancelJob, queuedJobs, submitJob } from "./commands.ts";

/** What all jobs of an attempt share. */
export interface Cluster {
  bucket: string;
  /** For sbatch. */
  options: Record<string, string | undefined> & { "job-name": string };
  /** The time limit of a job. */
  seconds: number;
  concurrency: number;
  arrayLimit: number;
  shards?: number;
  plugins: Plugin[];
}

/** What a job is to do. It travels in the job's script, so no code is ever read from a bucket. */
export interface Order {
  cluster: Cluster;
  message: RunMessage | PlannedMessage;
  /** Of a step that stands in for one that died: how many have in a row. */
  deaths?: number;
  /** Of an array: its task i runs shard `offset + i`, and every `stride`-th after that. */
  array?: { offset: number; stride: number };
}

const MOST_DEATHS = 3;

export function submit(order: Order, options: Record<string, string> = {}): Promise<string> {
  const command = [process.execPath, packageFile("dist/cli.cjs"), "slurm-job"];
  return submitJob({ ...order.cluster.options, ...options }, command, JSON.stringify(order));
}

/** What every job runs. */
export async function work(): Promise<void> {
  const order = (await json(process.stdin)) as Order;
  const { bucket, plugins, seconds, concurrency, shards } = order.cluster;
  await installPlugins(plugins);
  const most = Math.min(300, seconds / 10);
  const shardSeconds = { least: Math.min(10, most / 6), most };
  const context = { store: await openStore(bucket), concurrency, shardSeconds, shards };
  if (await isRunning(context.store, order.message))
    await (order.array ? task : step)(order, context);
}

async function isRunning(store: Store, message: RunMessage): Promise<boolean> {
  const status = await getStatus(store, message);
  return status?.state === "running" && status.attempt === message.attempt;
}

async function task({ cluster, message, array }: Order, context: Context): Promise<void> {
  const { store } = context;
  const { shardList } = message as PlannedMessage;
  const shards = (await getJson(store, shardList, z.array(shardMessage)))!;
  const secondsLeft = (): number => cluster.seconds - process.uptime();
  const first = array!.offset + Number(process.env.SLURM_ARRAY_TASK_ID);
  for (let i = first; i < shards.length; i += array!.stride) {
    if (i > first && (secondsLeft() < shards[i].seconds || !(await isRunning(store, message))))
      return;
    await shard(shards[i], { ...context, secondsLeft }).then(
      // It costs nothing, but whoever follows the run counts these.
      () => recordSpending(store, message, "shard", 0),
      (error: unknown) => fail({ ...shards[i], error: toFailure(error) }, context),
    );
  }
}

async function step({ cluster, message, deaths = 0 }: Order, context: Context): Promise<void> {
  const own = process.env.SLURM_JOB_ID!;
  // The step that this one stands in for may have got as far as submitting the next.
  const queued = deaths > 0 ? await queuedJobs(cluster.options["job-name"]) : [];
  if (queued.some(({ id, isArray }) => !isArray && id > Number(own))) return;
  let standIn: string | undefined;
  try {
    if (deaths === MOST_DEATHS)
      throw new Error(
        `The job that plans and merges was killed ${deaths} times. Give more --time or --memory: finished blocks are kept.`,
      );
    standIn = await submit({ cluster, message, deaths: deaths + 1 }, after([own]));
    for (let state = message; !("shardList" in state && (await reduce(state, context)).done);) {
      const planned = (state = await plan(state, context));
      if (planned.shards === 0 && process.uptime() < cluster.seconds / 4) continue;
      const arrays = await submitArrays(cluster, planned);
      await submit({ cluster, message: planned }, after([own, ...arrays]));
      break;
    }
  } catch (error) {
    await fail({ ...message, error: toFailure(error) }, context);
  }
  if (standIn) await cancelJob(standIn);
}

function after(jobs: string[]): Record<string, string> {
  return { dependency: `afterany:${jobs.join(":")}` };
}

/** A task for each shard, as far as one array or the concurrency goes. */
async function submitArrays(cluster: Cluster, message: PlannedMessage): Promise<string[]> {
  const { arrayLimit, concurrency } = cluster;
  const stride = Math.min(message.shards, Math.max(arrayLimit, concurrency));
  const jobs = [];
  for (let offset = 0; offset < stride; offset += arrayLimit) {
    const array = `0-${Math.min(arrayLimit, stride - offset) - 1}%${concurrency}`;
    jobs.push(await submit({ cluster, message, array: { offset, stride } }, { array }));
  }
  return jobs;
}
