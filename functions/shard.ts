import { replay } from "../core/rounds/replay.ts";
import { keys } from "../events/keys.ts";
import { shardMessage } from "../events/messages.ts";
import { computeBlocks, mergeSpans, putTree } from "./shared/blocks.ts";
import type { Context } from "./shared/context.ts";
import { moveRows } from "./shared/gather.ts";
import type { Loan } from "./shared/loans.ts";
import { openRun } from "./shared/run.ts";
import { keptRound } from "./shared/stock.ts";
import { getValue } from "./shared/store.ts";

/** Time to store what is finished. */
const RESERVE_SECONDS = 10;

/** Replays the run up to its present rounds, and computes or gathers this shard's blocks of them. */
export async function shard(event: unknown, { store, secondsLeft }: Context): Promise<void> {
  const {
    tasks,
    merges = [],
    moves = [],
    allowance = Infinity,
    borrows,
    ...ref
  } = shardMessage.parse(event);
  const { manifest, program, memo, isDone } = await openRun(store, ref);
  const wanted = [...tasks, ...merges].map(({ round }) => round);
  const progress = replay(program, memo, wanted);
  // A shard that is delivered late may find the run finished, or its round folded.
  if (progress.done || isDone) return;
  const rounds = new Map(progress.pending.map((pending) => [pending.id, pending]));
  const loans = borrows ? await getValue<Map<string, Loan[]>>(store, keys.loans(ref)) : undefined;
  const until = performance.now() + 1000 * allowance;
  const outOfTime = (blockSeconds = 0): boolean =>
    performance.now() > until || (secondsLeft?.() ?? Infinity) < RESERVE_SECONDS + 2 * blockSeconds;

  for (const task of tasks) {
    const pending = rounds.get(task.round);
    if (!pending) continue;
    const round = { ...keptRound(manifest.job, pending), loans: loans?.get(pending.id) };
    if (outOfTime((await computeBlocks(store, round, task, outOfTime)).secondsPerBlock)) return;
  }
  for (const { round, cuts } of merges) {
    const pending = rounds.get(round);
    if (!pending) continue;
    await putTree(store, pending.key, await mergeSpans(store, pending, cuts, outOfTime));
    if (outOfTime()) return;
  }
  await moveRows(store, moves, outOfTime);
}
