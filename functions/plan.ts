import { clamp } from "../core/numeric/math.ts";
import { digest } from "../core/study/hash.ts";
import { replay } from "../core/study/replay.ts";
import { dealShards, secondsOf } from "../core/study/sharding.ts";
import { keys } from "../events/keys.ts";
import { type PlannedMessage, type ShardMessage, runMessage } from "../events/messages.ts";
import type { Context } from "./shared/context.ts";
import { measureRounds } from "./shared/measure.ts";
import { openRun } from "./shared/run.ts";
import { putValue } from "./shared/store.ts";

/** Several shards a worker, so that all finish at about the same time. */
const SHARDS_PER_WORKER = 8;

/** Finds the blocks that the run's present rounds still lack, and deals them into shards by measured cost. */
export async function plan(event: unknown, context: Context): Promise<PlannedMessage> {
  const message = runMessage.parse(event);
  const { store, concurrency, shardSeconds } = context;
  const { program, memo } = await openRun(store, message);
  const progress = replay(program, memo);
  await putValue(store, keys.memo(message), memo);

  const tasks = await measureRounds(progress.done ? [] : progress.pending, context);
  const seconds = secondsOf(tasks);
  const each = clamp(seconds / (SHARDS_PER_WORKER * concurrency), shardSeconds.least, shardSeconds.most);
  const shards = dealShards(tasks, context.shards ?? Math.ceil(seconds / each)).map(
    (shard): ShardMessage => ({ ...message, ...shard }),
  );

  const shardList = keys.shardList(message, digest(shards));
  await store.put(shardList, JSON.stringify(shards));
  return { ...message, shardList, shards: shards.length, seconds };
}
