import type { Sizing } from "../../core/rounds/sharding.ts";
import type { Store } from "./store.ts";

/** What an engine gives the handlers. */
export interface Context extends Sizing {
  store: Store;
  /** Splits every round into this many shards, whatever it costs. */
  shards?: number;
  /** Shard and reduce stop between blocks when this runs low, and the next round does the rest. */
  secondsLeft?(): number;
  /** Where work is paid for: the most that a run may cost, in dollars, and the size of the functions. */
  budget?: { maxCost: number; memoryMb: number };
}
