// What work costs on AWS, in dollars and in seconds.
import type { CostedTask, Shard } from "../../core/rounds/sharding.ts";
import { subtreesOf } from "../../core/rounds/tree.ts";
import { AT_ONCE } from "./store.ts";

/** List prices in US dollars, without the free tier. */
export const PRICES = {
  region: "us-east-1",
  date: "2026-12-21",
  /** Lambda on arm64. */
  gbSecond: 0.0000133334,
  invocation: 0.0000002,
  /** Step Functions, Standard. */
  transition: 0.000025,
  /** S3: a put, copy or list; a get. */
  write: 0.000005,
  read: 0.0000004,
  /** S3 Standard. What a run stores is counted for one month. */
  gbMonth: 0.023,
};

/** A cautious time for one request to S3. */
export const REQUEST_SECONDS = 0.05;
/** Stored parts are read, merged and written at about this many bytes a second. */
const MERGE_RATE = 30e6;
/** A file of rows is copied, and then deleted. */
const MOVE_REQUESTS = 2;

/** What a round's blocks take in the store, in bytes. */
export interface Sizes {
  /** One block's part; of a fold that is bounded, also any subtree's. */
  part: number;
  isBounded: boolean;
  rowsPerReplicate: number;
  /** The rows of the replicates before this one are kept. */
  kept: number;
}

export type SizedTask = CostedTask & { sizes?: Sizes };

/** The stored work that has to be merged, and moved to `replicates/`. */
export interface Gathering {
  spans: number;
  partBytes: number;
  moves: number;
  rowBytes: number;
}

/** What these shards will leave in the store. */
export function gatheringOf(shards: readonly Shard[], tasks: readonly SizedTask[]): Gathering {
  const rounds = new Map(tasks.map((task) => [task.round, task]));
  const total = { spans: 0, partBytes: 0, moves: 0, rowBytes: 0 };
  for (const span of shards.flatMap((shard) => shard.tasks)) {
    const { blockSize, sizes } = rounds.get(span.round)!;
    total.spans++;
    if (!sizes) continue;
    const blocks = Math.ceil((span.end - span.first) / blockSize);
    total.partBytes += sizes.part * (sizes.isBounded ? subtreesOf(span, blockSize).length : blocks);
    if (span.first >= sizes.kept) continue;
    total.moves++;
    total.rowBytes += sizes.rowsPerReplicate * (Math.min(span.end, sizes.kept) - span.first);
  }
  return total;
}

/** How long one function would take over it. */
export function gatheringSeconds({
  spans = 0,
  partBytes = 0,
  moves = 0,
}: Partial<Gathering>): number {
  return ((spans + MOVE_REQUESTS * moves) * REQUEST_SECONDS) / AT_ONCE + partBytes / MERGE_RATE;
}

export function storageCost(bytes: number): number {
  return (bytes / 2 ** 30) * PRICES.gbMonth;
}

function timeCost(seconds: number, memoryMb: number): number {
  return seconds * (memoryMb / 1024) * PRICES.gbSecond;
}

export function gatheringCost(gathering: Gathering, memoryMb: number): number {
  const { spans, partBytes, moves, rowBytes } = gathering;
  const requests = spans * PRICES.read + 2 * moves * PRICES.write;
  return (
    requests + timeCost(gatheringSeconds(gathering), memoryMb) + storageCost(partBytes + rowBytes)
  );
}

/** One function call, which writes so many files. */
export function callCost(seconds: number, writes: number, memoryMb: number): number {
  const call = PRICES.invocation + 2 * PRICES.transition + PRICES.write + 3 * PRICES.read;
  return call + writes * PRICES.write + timeCost(seconds, memoryMb);
}

export function shardsCost(shards: readonly Shard[], memoryMb: number): number {
  return shards.reduce(
    (total, { seconds, tasks }) => total + callCost(seconds, tasks.length, memoryMb),
    0,
  );
}

export function formatDollars(dollars: number): string {
  return `$${dollars >= 0.1 || dollars === 0 ? dollars.toFixed(2) : Number(dollars.toPrecision(2))}`;
}
