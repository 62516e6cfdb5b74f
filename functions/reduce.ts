import { offerTallies } from "./shared/totals.ts";
import { remember, replay } from "../core/rounds/replay.ts";
import { valueOf } from "../core/rounds/tree.ts";
import { Stopped, toFailure } from "../events/failures.ts";
import { keys } from "../events/keys.ts";
import {
  type ReducedMessage,
  type RunMessage,
  failure,
  plannedMessage,
  runMessage,
} from "../events/messages.ts";
import { mergeSpans, putTree } from "./shared/blocks.ts";
import type { Context } from "./shared/context.ts";
import { claimRows, cutsOf, dealGathering, hashOfWork, moveRows } from "./shared/gather.ts";
import { offerRows } from "./shared/loans.ts";
import { publish } from "./shared/publish.ts";
import { openRun } from "./shared/run.ts";
import { changeRunning } from "./shared/status.ts";
import { type Stock, takeStock } from "./shared/stock.ts";
import { AT_ONCE, type Store, getJson, mapAll, putValue } from "./shared/store.ts";

/** Time to publish. */
const RESERVE_SECONDS = 300;

/**
 * Folds every round whose blocks are all there, then publishes the result or asks for another plan.
 * It leaves to that plan a gathering that is worth fanning out.
 */
export async function reduce(event: unknown, context: Context): Promise<ReducedMessage> {
  const message = runMessage.parse(event);
  const { store, secondsLeft } = context;
  const { manifest, program, memo } = await openRun(store, message);
  const before = replay(program, memo);
  const stocks = await takeStock(store, manifest, before.done ? [] : before.pending);
  const missing = stocks.flatMap(({ pending, gaps }) =>
    gaps.map((gap) => ({ ...gap, round: pending.id })),
  );
  const gathering = dealGathering(stocks, context);
  if (plannedMessage.partial().parse(event).dealt === hashOfWork(missing, gathering))
    await giveUp(store, message);
  if (gathering.length > 0) return { ...message, done: false };

  const outOfTime = (): boolean => (secondsLeft?.() ?? Infinity) < RESERVE_SECONDS;
  const fold = async ({ pending, tiles, moves, stale }: Stock, index: number): Promise<void> => {
    if ((index > 0 && outOfTime()) || !(await moveRows(store, moves, outOfTime))) return;
    await mapAll(stale, (key) => store.delete(key));
    const tree = await mergeSpans(store, pending, cutsOf(tiles), outOfTime);
    if (tree.at(-1)!.end < tiles.at(-1)!.end) await putTree(store, pending.key, tree);
    else remember(memo, pending, valueOf(pending.round, tree));
  };
  const whole = stocks.filter(({ gaps }) => gaps.length === 0);
  await Promise.all([claimRows(store, message, whole), offerRows(store, manifest, whole)]);
  const mostTiles = whole.reduce((most, { tiles }) => Math.max(most, tiles.length), 1);
  await mapAll(whole, fold, Math.ceil(AT_ONCE / mostTiles));
  await offerTallies(
    store,
    manifest,
    whole.map(({ pending }) => pending),
    memo,
  );

  const after = replay(program, memo);
  if (after.done) await publish(store, manifest, after.value);
  else await putValue(store, keys.memo(message), memo);
  return { ...message, done: after.done };
}

/** No shard of the round has left anything, so another plan would fare no better. */
async function giveUp(store: Store, message: RunMessage): Promise<never> {
  const error =
    (await getJson(store, keys.loss(message), failure)) ??
    toFailure(
      new Error(
        "Every shard of a round was killed before it stored anything. Give them more time or memory: finished blocks are kept.",
      ),
    );
  await changeRunning(store, message, { state: "failed", error });
  throw new Stopped("The run makes no progress.");
}
