import { digest } from "../core/rounds/hash.ts";
import { replay } from "../core/rounds/replay.ts";
import { dealShards, secondsOf, shardCount } from "../core/rounds/sharding.ts";
import { keys } from "../events/keys.ts";
import { type PlannedMessage, type ShardMessage, runMessage } from "../events/messages.ts";
import type { Context } from "./shared/context.ts";
import { measureRounds } from "./shared/measure.ts";
import { openRun } from "./shared/run.ts";
import { withinBudget } from "./shared/spending.ts";
import { changeRunning } from "./shared/status.ts";
import { putValue } from "./shared/store.ts";

/** Finds the blocks that the run's present rounds still lack, and deals them into shards by measured cost. */
export async function plan(event: unknown, context: Context): Promise<PlannedMessage> {
  const { round = 0, ...ref } = runMessage.parse(event);
  const message = { ...ref, round: round + 1 };
  const { store } = context;
  const { manifest, program, memo } = await openRun(store, message);
  const progress = replay(program, memo);
  await putValue(store, keys.memo(message), memo);

  const tasks = await measureRounds(progress.done ? [] : progress.pending, context);
  const seconds = secondsOf(tasks);
  const dealt = dealShards(tasks, context.shards ?? shardCount(seconds, context));
  const shards = (await withinBudget(dealt, message, manifest, context)).map(
    (shard): ShardMessage => ({
      ...message,
      ...shard,
    }),
  );

  const shardList = keys.shardList(message, digest(shards));
  await store.put(shardList, JSON.stringify(shards));
  await changeRunning(store, message, { round: message.round, shards: shards.length });
  return { ...message, shardList, shards: shards.length, seconds };
}
