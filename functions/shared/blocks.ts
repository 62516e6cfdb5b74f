// Computing and merging the blocks of a round. A stored span is the parts of its subtrees.
import { deserialize, serialize } from "node:v8";
import { toParquet } from "../../core/report/summary.ts";
import type { Row } from "../../core/results/rows.ts";
import { drawBlock } from "../../core/rounds/drive.ts";
import type { PendingRound } from "../../core/rounds/replay.ts";
import type { Span } from "../../core/rounds/spans.ts";
import { type Subtree, graft, subtreesOf } from "../../core/rounds/tree.ts";
import { keys } from "../../events/keys.ts";
import type { Sizes } from "./cost.ts";
import { type Loan, borrower } from "./loans.ts";
import { type Store, mapAhead } from "./store.ts";

/** Bound a shard's memory, and the size of what is read at once. */
const MOST_ROWS = 200_000;
const MOST_BLOCKS = 1000;

/** A round of a run, which keeps the rows of the replicates before `kept`. */
export interface KeptRound {
  pending: PendingRound;
  kept: number;
  loans?: Loan[];
}

/** The replicates of a span whose rows are stored. */
export function keptOf({ first, end }: Span, kept: number): Span {
  return { first, end: Math.min(end, kept) };
}

/** Returns the size of the file. */
export async function putTree(store: Store, key: string, tree: Subtree[]): Promise<number> {
  const bytes = serialize(tree.map(({ part }) => part));
  await store.put(keys.span(key, { first: tree[0].first, end: tree.at(-1)!.end }, "bin"), bytes);
  return bytes.length;
}

/**
 * Computes and stores the blocks of a span, at least one, until `stop` says so. Returns the
 * replicate that it reached, and how long its quickest block took: the first also pay for compiling.
 */
export async function computeBlocks(
  store: Store,
  { pending: { round, key, path, random }, kept, loans }: KeptRound,
  span: Span,
  stop: (blockSeconds: number) => boolean,
): Promise<{ reached: number; secondsPerBlock: number; sizes: Sizes }> {
  const { fold, record, blockSize } = round;
  const sizes = { part: 0, isBounded: fold.isBounded === true, rowsPerReplicate: 0, kept };
  let [stored, reached, secondsPerBlock] = [span.first, span.first, Infinity];
  let [tree, rows] = [[] as Subtree[], [] as Row[]];
  const blocksHeld = (): number => Math.ceil((reached - stored) / blockSize);
  const flush = async (): Promise<void> => {
    // The rows go first, so that a stored block always has them.
    if (stored < kept) {
      const recorded = keptOf({ first: stored, end: reached }, kept);
      const file = await toParquet(record!.columns, rows);
      await store.put(keys.span(key, recorded, "parquet"), file);
      sizes.rowsPerReplicate = file.length / (recorded.end - stored);
    }
    sizes.part = (await putTree(store, key, tree)) / (fold.isBounded ? tree.length : blocksHeld());
    [stored, tree, rows] = [reached, [], []];
  };

  const borrow = loans && borrower(store, loans);
  for (let stopped = false; !stopped;) {
    const recall = await borrow?.({ first: reached, end: reached + blockSize });
    const [started, first] = [performance.now(), reached];
    const draws = drawBlock(round, random, first, recall);
    for (let i = 0; i < draws.length && first + i < kept; i++)
      for (const row of record!.rows(draws[i], first + i, path)) rows.push(row);
    reached = Math.min(first + blockSize, span.end);
    graft(fold, tree, { first, end: reached, part: fold.summarise(draws) });
    const seconds = (performance.now() - started) / 1000;
    secondsPerBlock = Math.min(secondsPerBlock, seconds);
    stopped = reached === span.end || stop(seconds);
    // A short last block is stored apart: a longer run can use the whole blocks but not that one.
    const shortNext = span.end - reached < blockSize;
    const full = rows.length >= MOST_ROWS || (!fold.isBounded && blocksHeld() >= MOST_BLOCKS);
    if (stopped || shortNext || full) await flush();
  }
  return { reached, secondsPerBlock, sizes };
}

/** Merges the stored spans between these cuts: at least two, and then until `stop` says so. */
export async function mergeSpans(
  store: Store,
  { key, round }: PendingRound,
  cuts: number[],
  stop: () => boolean,
): Promise<Subtree[]> {
  const tree: Subtree[] = [];
  // Only bytes are fetched ahead: as objects they take several times the memory.
  const fetched = mapAhead(cuts.slice(1), async (end, i) => {
    const span = { first: cuts[i], end };
    return { span, stored: await store.get(keys.span(key, span, "bin")) };
  });
  for await (const { span, stored } of fetched) {
    if (!stored) throw new Error("A finished block vanished from work/ while it was being read.");
    const parts = deserialize(stored.bytes) as unknown[];
    for (const [i, node] of subtreesOf(span, round.blockSize).entries())
      graft(round.fold, tree, { ...node, part: parts[i] });
    if (span.first > cuts[0] && stop()) break;
  }
  return tree;
}
