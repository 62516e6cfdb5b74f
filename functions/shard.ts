import { replay } from "../core/rounds/replay.ts";
import { shardMessage } from "../events/messages.ts";
import { computeBlocks } from "./shared/blocks.ts";
import type { Context } from "./shared/context.ts";
import { openRun } from "./shared/run.ts";

/** Time to store what is finished. */
const RESERVE_SECONDS = 10;

/** Replays the run up to its present rounds, and computes this shard's blocks of them. */
export async function shard(event: unknown, { store, secondsLeft }: Context): Promise<void> {
  const { tasks, allowance = Infinity, ...ref } = shardMessage.parse(event);
  const { program, memo } = await openRun(store, ref);
  const progress = replay(
    program,
    memo,
    tasks.map(({ round }) => round),
  );
  const until = performance.now() + 1000 * allowance;
  const outOfTime = (blockSeconds: number): boolean =>
    performance.now() > until || (secondsLeft?.() ?? Infinity) < RESERVE_SECONDS + 2 * blockSeconds;

  for (const task of tasks) {
    // A shard that is delivered late may find its round already folded.
    const pending = progress.done
      ? undefined
      : progress.pending.find(({ id }) => id === task.round);
    if (!pending) continue;
    const { secondsPerBlock } = await computeBlocks(store, pending, task, outOfTime);
    if (outOfTime(secondsPerBlock)) return;
  }
}
