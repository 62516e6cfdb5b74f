import type { Store } from "./store.ts";

/** What an engine gives the handlers. */
export interface Context {
  store: Store;
  /** How many shards run at once. */
  concurrency: number;
  /** The shortest shard that is worth starting, and the longest that is wanted. */
  shardSeconds: { least: number; most: number };
  /** Splits every round into this many shards, whatever it costs. */
  shards?: number;
  /** A shard stops between blocks when this runs low, and the next plan deals out the rest. */
  secondsLeft?(): number;
}
