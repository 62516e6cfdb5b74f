import { remember, replay } from "../core/study/replay.ts";
import { keys } from "../events/keys.ts";
import { type ReducedMessage, runMessage } from "../events/messages.ts";
import { findBlocks, foldBlocks } from "./shared/blocks.ts";
import type { Context } from "./shared/context.ts";
import { publish, publishReplicates } from "./shared/publish.ts";
import { openRun } from "./shared/run.ts";
import { putValue } from "./shared/store.ts";

/** Folds every round whose blocks are all there, then publishes the result or asks for another round. */
export async function reduce(event: unknown, { store }: Context): Promise<ReducedMessage> {
  const message = runMessage.parse(event);
  const { manifest, program, memo } = await openRun(store, message);
  const before = replay(program, memo);
  const published = (await store.list(keys.result(message, "replicates/"))).map(({ key }) => key);

  for (const pending of before.done ? [] : before.pending) {
    const { tiles, gaps } = await findBlocks(store, pending);
    if (gaps.length > 0) continue;
    remember(memo, pending, await foldBlocks(store, pending, tiles));
    await publishReplicates(store, message, pending, tiles, published);
  }

  const after = replay(program, memo);
  if (after.done) await publish(store, manifest, after.value);
  else await putValue(store, keys.memo(message), memo);
  return { ...message, done: after.done };
}
