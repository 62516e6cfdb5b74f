// The state machine, on one computer: plan, run the shards, reduce, and round again.
import * as z from "zod";
import { toFailure } from "../../events/failures.ts";
import {
  type ReducedMessage,
  type RunMessage,
  type ShardMessage,
  shardMessage,
} from "../../events/messages.ts";
import type { Status } from "../../events/records.ts";
import { fail } from "../../functions/fail.ts";
import { plan } from "../../functions/plan.ts";
import { reduce } from "../../functions/reduce.ts";
import type { Context } from "../../functions/shared/context.ts";
import { getStatus } from "../../functions/shared/status.ts";
import { type Store, getJson } from "../../functions/shared/store.ts";

export interface Engine {
  context: Context;
  runShard(message: ShardMessage): Promise<void>;
  /** `share` is how much of the present round's estimated work is done. */
  onProgress?(round: number, share: number): void;
}

export function localContext(store: Store, workers: number, shards?: number): Context {
  // Short shards, since a kill loses those in flight and the last one leaves the other workers idle.
  return { store, concurrency: workers, shardSeconds: { least: 0.15, most: 1.5 }, shards };
}

/** Runs to the end, and returns the final status. */
export async function execute(message: RunMessage, engine: Engine): Promise<Status> {
  const { context } = engine;
  try {
    for (let state: ReducedMessage = { ...message, done: false }; !state.done;) {
      const planned = await plan(state, context);
      const shards = await getJson(context.store, planned.shardList, z.array(shardMessage));
      await fanOut(shards!, engine, planned.round!);
      state = await reduce(planned, context);
    }
  } catch (error) {
    await fail({ ...message, error: toFailure(error) }, context);
  }
  return (await getStatus(context.store, message))!;
}

async function fanOut(shards: ShardMessage[], engine: Engine, round: number): Promise<void> {
  const total = shards.reduce((seconds, shard) => seconds + shard.seconds, 0);
  const queue = shards.values();
  let stopped = false;
  let finished = 0;
  const work = async (): Promise<void> => {
    for (const shard of queue) {
      await engine.runShard(shard).catch(async (error: unknown) => {
        await fail({ ...shard, error: toFailure(error) }, engine.context);
        stopped = (await getStatus(engine.context.store, shard))?.state !== "running";
      });
      if (stopped) return;
      engine.onProgress?.(round, (finished += shard.seconds) / total);
    }
  };
  if (shards.length > 0) engine.onProgress?.(round, 0);
  await Promise.all(Array.from({ length: engine.context.concurrency }, work));
}
