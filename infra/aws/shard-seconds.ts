import type { Context } from "../../functions/shared/context.ts";

/** A shard shorter than a sixth of the usual would cost more to start and to store than to compute. */
export function cloudShardSeconds(most: number): Context["shardSeconds"] {
  return { least: most / 6, most };
}
