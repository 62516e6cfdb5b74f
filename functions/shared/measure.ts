import type { PendingRound } from "../../core/rounds/replay.ts";
import { type CostedTask, type Sizing, secondsOf } from "../../core/rounds/sharding.ts";
import { computeBlocks, findBlocks } from "./blocks.ts";
import type { Context } from "./context.ts";
import { mapAll } from "./store.ts";

/** Long enough for the code to warm up. */
const LEAST_PROBE_SECONDS = 0.05;

export function isWorthFanningOut(seconds: number, { shardSeconds }: Sizing): boolean {
  return seconds > 2 * shardSeconds.least;
}

/** An order whose every beginning is spread over the whole: scenarios often go from cheap to costly. */
function spread<Item>(items: Item[]): Item[] {
  const place = (index: number): number => (index * 0.6180339887) % 1;
  return [...items.keys()].sort((a, b) => place(a) - place(b)).map((index) => items[index]);
}

/**
 * What is left of these rounds, with its cost. Cost is measured by computing first blocks, which are kept;
 * and work that is too little to gain from fanning out is finished on the spot.
 */
export async function measureRounds(
  pending: PendingRound[],
  context: Context,
): Promise<CostedTask[]> {
  const { store, shardSeconds, shards } = context;
  const found = await mapAll(pending, async (each) => ({
    each,
    gaps: (await findBlocks(store, each)).gaps,
    secondsPerBlock: NaN,
  }));
  const open = found.filter(({ gaps }) => gaps.length > 0);
  const now = (): number => performance.now() / 1000;
  const deadline = now() + 4 * shardSeconds.least;
  const probeSeconds = Math.max(LEAST_PROBE_SECONDS, shardSeconds.least / 10);

  for (const entry of shards === undefined ? spread(open) : []) {
    if (now() > deadline) break;
    const until = now() + Math.min(probeSeconds, (deadline - now()) / open.length);
    const { reached, secondsPerBlock } = await computeBlocks(
      store,
      entry.each,
      entry.gaps[0],
      () => now() > until,
    );
    entry.secondsPerBlock = Math.max(secondsPerBlock, 1e-6);
    entry.gaps[0].first = reached;
  }

  // A round that there was no time to measure is taken to be like the average of the others.
  const measured = open.map((entry) => entry.secondsPerBlock).filter(Number.isFinite);
  const usual = measured.length > 0 ? measured.reduce((a, b) => a + b) / measured.length : 1;
  const tasks = open.flatMap(({ each, gaps, secondsPerBlock }) =>
    gaps
      .filter(({ first, end }) => first < end)
      .map((gap) => ({
        ...gap,
        pending: each,
        round: each.id,
        blockSize: each.round.blockSize,
        secondsPerBlock: secondsPerBlock || usual,
      })),
  );
  if (measured.length < open.length || isWorthFanningOut(secondsOf(tasks), context)) return tasks;
  // Should the measure be far too low, the next plan finds what is left.
  const limit = now() + 10 * shardSeconds.least;
  for (const task of tasks) await computeBlocks(store, task.pending, task, () => now() > limit);
  return [];
}
