import { clamp } from "../numeric/math.ts";
import type { Span } from "./spans.ts";

/** Replicates of the round with this id. */
export interface Task extends Span {
  round: string;
}

export interface CostedTask extends Task {
  blockSize: number;
  secondsPerBlock: number;
}

export interface Shard {
  tasks: Task[];
  /** Estimated CPU time. */
  seconds: number;
}

/** Keeps a shard's message small. */
const MOST_TASKS = 200;

/** Several shards a worker, so that all finish at about the same time. */
const SHARDS_PER_WORKER = 8;
/** The shards' answers, of five bytes each, must fit in one message. */
const MOST_SHARDS = 40_000;

export interface Sizing {
  /** How many shards run at once. */
  concurrency: number;
  /** The shortest shard that is worth starting, and the longest that is wanted. */
  shardSeconds: { least: number; most: number };
}

/** How many shards suit this much work. */
export function shardCount(seconds: number, { concurrency, shardSeconds }: Sizing): number {
  const each = clamp(
    seconds / (SHARDS_PER_WORKER * concurrency),
    shardSeconds.least,
    shardSeconds.most,
  );
  return Math.min(Math.ceil(seconds / each), MOST_SHARDS);
}

function blocksOf(task: CostedTask): number {
  return Math.ceil((task.end - task.first) / task.blockSize);
}

export function secondsOf(tasks: readonly CostedTask[]): number {
  return tasks.reduce((total, task) => total + blocksOf(task) * task.secondsPerBlock, 0);
}

/** Deals whole blocks into about `count` shards of about equal cost. */
export function dealShards(tasks: readonly CostedTask[], count: number): Shard[] {
  const share = secondsOf(tasks) / count;
  const shards: Shard[] = [];
  let dealt = 0;
  let quota = 0;
  for (const { round, end, blockSize, secondsPerBlock, first: start } of tasks) {
    for (let first = start; first < end;) {
      const full = dealt + secondsPerBlock / 2 > quota;
      if (shards.length === 0 || full || shards.at(-1)!.tasks.length === MOST_TASKS)
        shards.push({ tasks: [], seconds: 0 });
      if (full) quota = share * Math.ceil((dealt + secondsPerBlock / 2) / share);
      const blocks = Math.min(
        Math.max(1, Math.round((quota - dealt) / secondsPerBlock)),
        Math.ceil((end - first) / blockSize),
      );
      const shard = shards.at(-1)!;
      shard.tasks.push({ round, first, end: Math.min(end, first + blocks * blockSize) });
      shard.seconds += blocks * secondsPerBlock;
      dealt += blocks * secondsPerBlock;
      first += blocks * blockSize;
    }
  }
  return shards;
}
