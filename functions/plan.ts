import { digest } from "../core/rounds/hash.ts";
import { replay } from "../core/rounds/replay.ts";
import { type Shard, dealShards, secondsOf, shardCount } from "../core/rounds/sharding.ts";
import { keys } from "../events/keys.ts";
import { type PlannedMessage, type ShardMessage, runMessage } from "../events/messages.ts";
import type { Context } from "./shared/context.ts";
import { gatheringOf } from "./shared/cost.ts";
import { claimRows, dealGathering, hashOfWork } from "./shared/gather.ts";
import { findLoans } from "./shared/loans.ts";
import { measureRounds } from "./shared/measure.ts";
import { noteRound } from "./shared/progress.ts";
import { openRun } from "./shared/run.ts";
import { withinBudget } from "./shared/spending.ts";
import { changeRunning } from "./shared/status.ts";
import { takeStock } from "./shared/stock.ts";
import { putValue } from "./shared/store.ts";

/**
 * Finds the blocks that the run's present rounds still lack, and deals them into shards by measured
 * cost. Once all are there, it deals out their gathering, if that is too much for reduce.
 */
export async function plan(event: unknown, context: Context): Promise<PlannedMessage> {
  const { round = 0, ...ref } = runMessage.parse(event);
  const message = { ...ref, round: round + 1 };
  const { store } = context;
  const { manifest, program, memo } = await openRun(store, message);
  const progress = replay(program, memo);
  await putValue(store, keys.memo(message), memo);

  const stocks = await takeStock(store, manifest, progress.done ? [] : progress.pending);
  const loans = await findLoans(store, manifest, stocks);
  for (const stock of stocks) stock.loans = loans.get(stock.pending.id);
  const borrows = loans.size > 0 || undefined;
  if (borrows) await putValue(store, keys.loans(message), loans);
  const tasks = await measureRounds(stocks, context);
  await noteRound(store, message, stocks, tasks);
  const isComputed = stocks.every(({ gaps }) => gaps.length === 0);
  if (isComputed) await claimRows(store, message, stocks);
  const dealt: Shard[] = isComputed
    ? dealGathering(stocks, context)
    : dealShards(tasks, context.shards ?? shardCount(secondsOf(tasks), context));
  const allowed = await withinBudget(dealt, gatheringOf(dealt, tasks), message, manifest, context);
  const shards = allowed.map((shard): ShardMessage => ({ ...message, ...shard, borrows }));

  const shardList = keys.shardList(message, digest(shards));
  await store.put(shardList, JSON.stringify(shards));
  await changeRunning(store, message, { round: message.round, shards: shards.length });
  return {
    ...message,
    shardList,
    shards: shards.length,
    seconds: shards.reduce((total, { seconds }) => total + seconds, 0),
    dealt: shards.length > 0 ? hashOfWork(tasks, dealt) : undefined,
  };
}
