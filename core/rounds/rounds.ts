// A method is a generator that yields rounds of independent replicates. It is written once, and a
// driver decides whether the rounds run here (`drive.ts`) or are spread over many machines
// (`replay.ts`).
import type { Random } from "../numeric/probability/random.ts";
import type { ColumnTypes, Row } from "../results/rows.ts";
import type { Fold } from "./folds.ts";

/**
 * A computation in rounds. It is replayed from the top on every machine, so it must be
 * deterministic, and what is costly belongs in a round or in `once`. What a round or a branch gives
 * back is stored, so it must be plain data: numbers, strings, arrays, typed arrays, maps and plain
 * objects.
 */
export type Rounds<Value> = Generator<Round | Fork, Value, unknown>;

/** How draws are written to `replicates/`. `path` holds the keys of the enclosing branches. */
export interface Recorder<Draw> {
  columns: ColumnTypes;
  rows(draw: Draw, replicate: number, path: readonly string[]): Row[];
  parts?: Parts;
}

/** Where each method's share of a round stands alone, a round with other methods can take it over. */
export interface Parts {
  /** Only rounds of one family share any. */
  family: string;
  /** `identity` is all that a method's rows depend on, and `total` all that its folded value does. */
  methods: { method: string; identity: string; total?: string }[];
}

/** The rows that an earlier run stored of one method on one replicate, if any did. */
export type Recall = (method: string, replicate: number) => Row[] | undefined;

export interface RoundSettings<Draw> {
  /**
   * Replicates per block, the unit of arithmetic and of reuse. A block should take well under a
   * minute.
   */
  blockSize?: number;
  record?: Recorder<Draw>;
  /** The index of the first replicate; a multiple of the block size. */
  first?: number;
  /**
   * Everything that the draws depend on, for a round that makes its own streams. Stored blocks are
   * shared by it.
   */
  identity?: string;
  /** The round gives back its subtrees in place of a value, so that a later one can add to them. */
  isOpen?: boolean;
  /** Plain data that tell an onlooker what the round is about. */
  about?: unknown;
}

export interface Round extends RoundSettings<unknown> {
  kind: "round";
  first: number;
  count: number;
  blockSize: number;
  draw(streams: Random[], first: number, recall?: Recall): unknown[];
  fold: Fold<unknown, unknown, unknown>;
}

export interface Branch<Value> {
  /** Names the branch's random streams; unique among its siblings. */
  key: string;
  run(): Rounds<Value>;
  /**
   * What the branch's draws depend on beyond its parent's; it keeps their stored blocks apart from
   * others'.
   */
  scope?: string;
}

export interface Fork {
  kind: "fork";
  branches: Branch<unknown>[];
}

/** A round: `count` independent draws, each from its own stream, folded into one value. */
export function replicates<Draw, Value, Part>(
  count: number,
  draw: (random: Random, replicate: number, recall?: Recall) => Draw,
  fold: Fold<Draw, Value, Part>,
  settings: RoundSettings<Draw> = {},
): Rounds<Value> {
  return batches(
    count,
    (streams, first, recall) => streams.map((random, i) => draw(random, first + i, recall)),
    fold,
    settings,
  );
}

/** A round whose draws are made a block at a time, for code that is faster that way. */
export function* batches<Draw, Value, Part>(
  count: number,
  draw: (streams: Random[], first: number, recall?: Recall) => Draw[],
  fold: Fold<Draw, Value, Part>,
  { first = 0, blockSize = 50, ...settings }: RoundSettings<Draw> = {},
): Rounds<Value> {
  if (!Number.isInteger(count) || count < 1)
    throw new Error(`A round needs a whole number of replicates, not ${count}.`);
  if (first % blockSize !== 0) throw new Error("A round must start at the start of a block.");
  return (yield { kind: "round", first, count, blockSize, draw, fold, ...settings }) as Value;
}

/** A costly step, stored so that no shard repeats it. */
export function once<Value>(compute: (random: Random) => Value): Rounds<Value> {
  return replicates(1, compute, {
    summarise: ([value]) => value,
    merge: (value) => value,
    finish: (value: Value) => value,
  });
}

/** Advances many computations together, so that their current rounds share one fan-out. */
export function* all<Value>(branches: Branch<Value>[]): Rounds<Value[]> {
  if (new Set(branches.map(({ key }) => key)).size < branches.length)
    throw new Error("Branches need distinct keys.");
  return (yield { kind: "fork", branches }) as Value[];
}
