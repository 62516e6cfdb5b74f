// Gathering: merging the stored spans of finished rounds, and moving their rows to `replicates/`.
// Reduce does it where it is little, and shards where it is much.
import { clamp } from "../../core/numeric/math.ts";
import { digest } from "../../core/rounds/hash.ts";
import type { Shard, Sizing, Task } from "../../core/rounds/sharding.ts";
import { WORK, keys } from "../../events/keys.ts";
import type { RunRef, ShardMessage } from "../../events/messages.ts";
import { gatheringSeconds } from "./cost.ts";
import { isWorthFanningOut } from "./measure.ts";
import type { Move, Stock } from "./stock.ts";
import { AT_ONCE, type Store, mapAhead, mapAll, putJson } from "./store.ts";

/** The spans of one merge. */
const FAN_IN = 128;
/** Keeps a shard's message small, whatever the length of its keys. */
const MOST_CHORES = 100;

type Chore = Required<Pick<ShardMessage, "merges" | "moves" | "seconds">> & { files: number };

export function cutsOf(tiles: Stock["tiles"]): number[] {
  return [tiles[0].first, ...tiles.map(({ end }) => end)];
}

function inGroups<Item>(items: Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) =>
    items.slice(i * size, (i + 1) * size),
  );
}

function choresOf({ pending, gaps, tiles, moves }: Stock): Chore[] {
  if (gaps.length > 0) return [];
  const groups = pending.round.fold.isBounded ? inGroups(tiles, FAN_IN) : [];
  const merging = groups
    .filter((group) => group.length > 1)
    .map((group) => ({
      merges: [{ round: pending.id, cuts: cutsOf(group) }],
      moves: [],
      files: group.length,
      seconds: gatheringSeconds({
        spans: group.length,
        partBytes: group.reduce((total, { size }) => total + size, 0),
      }),
    }));
  const seconds = gatheringSeconds({ moves: 1 });
  return [...merging, ...moves.map((move) => ({ merges: [], moves: [move], files: 1, seconds }))];
}

export function isWorthGatheringApart(files: number, seconds: number, sizing: Sizing): boolean {
  return files > AT_ONCE && isWorthFanningOut(seconds, sizing);
}

/** How long a shard that gathers should take. */
export function gatherShardSeconds(seconds: number, { concurrency, shardSeconds }: Sizing): number {
  return clamp(seconds / concurrency, shardSeconds.least / 5, shardSeconds.most);
}

/** The shards that would gather these rounds; none if reduce had better do it alone. */
export function dealGathering(stocks: Stock[], sizing: Sizing): (Shard & Omit<Chore, "files">)[] {
  const chores = stocks.flatMap(choresOf);
  const total = (of: "files" | "seconds"): number =>
    chores.reduce((sum, each) => sum + each[of], 0);
  if (!isWorthGatheringApart(total("files"), total("seconds"), sizing)) return [];
  const share = gatherShardSeconds(total("seconds"), sizing);
  const shards: ReturnType<typeof dealGathering> = [];
  for (const { merges, moves, seconds } of chores) {
    const last = shards.at(-1);
    if (!last || last.seconds >= share || last.merges.length + last.moves.length === MOST_CHORES)
      shards.push({ tasks: [], merges: [], moves: [], seconds: 0 });
    const shard = shards.at(-1)!;
    shard.merges.push(...merges);
    shard.moves.push(...moves);
    shard.seconds += seconds;
  }
  return shards;
}

/** Stands for what is left to do: the blocks that are missing, or else the gathering. */
export function hashOfWork(missing: Task[], gathering: Shard[]): string {
  return digest(
    missing.length > 0 ? missing.map(({ round, first, end }) => [round, first, end]) : gathering,
  );
}

/** Before rows leave `work/`, their blocks must say where other runs will find them. */
export async function claimRows(
  store: Store,
  { name, run }: RunRef,
  stocks: Stock[],
): Promise<void> {
  await mapAll(
    stocks.filter(({ moves, isHolder }) => moves.length > 0 && !isHolder),
    ({ pending }) => putJson(store, keys.holder(pending.key, { name, run }), { name, run }),
  );
}

/** Moves a few files, and more until `stop` says so. Says whether all have arrived. */
export async function moveRows(store: Store, moves: Move[], stop: () => boolean): Promise<boolean> {
  const move = async ({ from, to }: Move): Promise<boolean> => {
    try {
      await store.copy(from, to);
    } catch (error) {
      // Another run may have taken the file, and the next plan then finds it there.
      if (await store.get(from)) throw error;
      return false;
    }
    if (from.startsWith(WORK)) await store.delete(from);
    return true;
  };
  let [tried, arrived] = [0, 0];
  for await (const moved of mapAhead(moves, move)) {
    arrived += Number(moved);
    if (++tried % AT_ONCE === 0 && stop()) break;
  }
  return arrived === moves.length;
}
