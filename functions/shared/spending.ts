// The spending guard. Each function call leaves its cost in the name of an empty file, so one listing sums a run.
import { randomUUID } from "node:crypto";
import { InputError } from "../../core/results/errors.ts";
import type { Shard } from "../../core/rounds/sharding.ts";
import { keys } from "../../events/keys.ts";
import type { RunMessage } from "../../events/messages.ts";
import type { Manifest } from "../../events/records.ts";
import type { Context } from "./context.ts";
import { type Gathering, formatDollars, gatheringCost, shardsCost } from "./cost.ts";
import type { Store } from "./store.ts";

export async function recordSpending(
  store: Store,
  message: RunMessage,
  step: string,
  dollars: number,
): Promise<void> {
  await store.put(`${keys.ledger(message, step)}${randomUUID()}_${dollars.toFixed(8)}`, "");
}

async function spentOn(store: Store, message: RunMessage): Promise<number> {
  const entries = await store.list(keys.ledger(message));
  return entries.reduce((total, { key }) => total + Number(key.slice(key.lastIndexOf("_") + 1)), 0);
}

/**
 * Refuses shards that would take the run past its limit, with the dollars that it then takes to
 * store and to merge their work. Otherwise it shares out what is left as each shard's `allowance` of
 * seconds, so that a round whose estimate was too low stops at the limit too.
 */
export async function withinBudget(
  shards: Shard[],
  afterwards: Gathering,
  message: RunMessage,
  { job }: Manifest,
  { store, budget }: Context,
): Promise<(Shard & { allowance?: number })[]> {
  if (!budget) return shards;
  const limit = Math.min(budget.maxCost, job.maxCost ?? Infinity);
  const spent = await spentOn(store, message);
  const estimate = shardsCost(shards, budget.memoryMb) + gatheringCost(afterwards, budget.memoryMb);
  if (spent + estimate > limit) {
    throw new InputError({
      file: message.name,
      cause: `The run would cost about ${formatDollars(spent + estimate)} (${formatDollars(spent)} so far), and maxCost is ${formatDollars(limit)}.`,
      remedy: `Ask for fewer replicates, keep fewer, or raise maxCost in the ${limit < budget.maxCost ? "job" : "stack"}. Finished blocks are kept.`,
    });
  }
  return shards.map((shard) => ({
    ...shard,
    allowance: (shard.seconds * (limit - spent)) / estimate,
  }));
}
