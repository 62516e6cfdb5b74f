import { type PendingRound, remember, replay } from "../core/rounds/replay.ts";
import { keys } from "../events/keys.ts";
import { type ReducedMessage, runMessage } from "../events/messages.ts";
import { findBlocks, foldBlocks } from "./shared/blocks.ts";
import type { Context } from "./shared/context.ts";
import { publish, publishReplicates } from "./shared/publish.ts";
import { openRun } from "./shared/run.ts";
import { mapAll, putValue } from "./shared/store.ts";

/** Time to copy a round's rows and to publish. */
const RESERVE_SECONDS = 300;
const ROUNDS_AT_ONCE = 4;

/** Folds every round whose blocks are all there, then publishes the result or asks for another round. */
export async function reduce(
  event: unknown,
  { store, secondsLeft }: Context,
): Promise<ReducedMessage> {
  const message = runMessage.parse(event);
  const { manifest, program, memo } = await openRun(store, message);
  const before = replay(program, memo);
  const published = (await store.list(keys.result(message, "replicates/"))).map(({ key }) => key);
  const outOfTime = (): boolean => (secondsLeft?.() ?? Infinity) < RESERVE_SECONDS;

  const fold = async (pending: PendingRound, index: number): Promise<void> => {
    if (index > 0 && outOfTime()) return;
    const { tiles, gaps } = await findBlocks(store, pending);
    const folded = gaps.length === 0 && (await foldBlocks(store, pending, tiles, memo, outOfTime));
    if (!folded) return;
    await publishReplicates(store, message, pending, tiles, published);
    remember(memo, pending, folded.value);
  };
  await mapAll(before.done ? [] : before.pending, fold, ROUNDS_AT_ONCE);

  const after = replay(program, memo);
  if (after.done) await publish(store, manifest, after.value);
  else await putValue(store, keys.memo(message), memo);
  return { ...message, done: after.done };
}
