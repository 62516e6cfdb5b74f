import { sum } from "../../core/numeric/vectors.ts";
import { type Sizing, secondsOf } from "../../core/rounds/sharding.ts";
import { computeBlocks } from "./blocks.ts";
import type { Context } from "./context.ts";
import type { SizedTask, Sizes } from "./cost.ts";
import type { Stock } from "./stock.ts";

/** Long enough for the code to warm up. */
const LEAST_PROBE_SECONDS = 0.05;
/** All workers wait while plan measures, so it takes no longer than this many short shards. */
export const MEASURING = 2;

export function isWorthFanningOut(seconds: number, { shardSeconds }: Sizing): boolean {
  return seconds > 2 * shardSeconds.least;
}

/** An order whose every beginning is spread over the whole: scenarios often go from cheap to costly. */
export function spread<Item>(items: Item[]): Item[] {
  const place = (index: number): number => (index * 0.6180339887) % 1;
  return [...items.keys()].sort((a, b) => place(a) - place(b)).map((index) => items[index]);
}

/**
 * What is left of these rounds, with its cost. Cost is measured by computing first blocks, which are kept;
 * and work that is too little to gain from fanning out is finished on the spot.
 */
export async function measureRounds(stocks: Stock[], context: Context): Promise<SizedTask[]> {
  const { store, shardSeconds, shards } = context;
  const open = stocks
    .filter(({ gaps }) => gaps.length > 0)
    .map((stock) => ({ ...stock, secondsPerBlock: NaN, sizes: undefined as Sizes | undefined }));
  const now = (): number => performance.now() / 1000;
  const deadline = now() + MEASURING * shardSeconds.least;
  const probeSeconds = Math.max(LEAST_PROBE_SECONDS, shardSeconds.least / 10);

  for (const entry of shards === undefined ? spread(open) : []) {
    if (now() > deadline) break;
    const until = now() + Math.min(probeSeconds, (deadline - now()) / open.length);
    const probe = await computeBlocks(store, entry, entry.gaps[0], () => now() > until);
    entry.secondsPerBlock = Math.max(probe.secondsPerBlock, 1e-6);
    entry.sizes = probe.sizes;
    entry.gaps = entry.gaps.with(0, { ...entry.gaps[0], first: probe.reached });
  }

  // A round that there was no time to measure is taken to be like the others.
  const measured = open.filter(({ sizes }) => sizes);
  const usual = sum(measured.map((each) => each.secondsPerBlock)) / measured.length || 1;
  const tasks = open.flatMap((stock, index) =>
    stock.gaps
      .filter(({ first, end }) => first < end)
      .map((gap) => ({
        ...gap,
        stock,
        round: stock.pending.id,
        blockSize: stock.pending.round.blockSize,
        secondsPerBlock: stock.secondsPerBlock || usual,
        sizes: stock.sizes ?? measured[index % measured.length]?.sizes,
      })),
  );
  if (measured.length < open.length || isWorthFanningOut(secondsOf(tasks), context)) return tasks;
  // Should the measure be far too low, the next plan finds what is left.
  const limit = now() + 10 * shardSeconds.least;
  for (const task of tasks) await computeBlocks(store, task.stock, task, () => now() > limit);
  return [];
}
