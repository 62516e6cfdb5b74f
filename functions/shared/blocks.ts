// Computing, storing and finding the blocks of a round.
import { deserialize } from "node:v8";
import { toParquet } from "../../core/report/summary.ts";
import type { Row } from "../../core/results/rows.ts";
import { drawBlock } from "../../core/rounds/drive.ts";
import type { Memo, PendingRound } from "../../core/rounds/replay.ts";
import { type Span, tile } from "../../core/rounds/spans.ts";
import { keys, parseSpan } from "../../events/keys.ts";
import { type Store, mapAhead, putValue } from "./store.ts";

/** Bound a shard's memory, and the size of what reduce reads at once. */
const MOST_ROWS = 200_000;
const MOST_BLOCKS = 1000;

export async function findBlocks(
  store: Store,
  { key, round }: PendingRound,
): Promise<{ tiles: Span[]; gaps: Span[] }> {
  const listed = await store.list(keys.blocks(key));
  const present = new Set(listed.map((entry) => entry.key));
  const spans = listed.flatMap((entry) => parseSpan(entry.key) ?? []);
  // Old files expire one by one, so a block may outlast its rows.
  return tile(
    round,
    round.record ? spans.filter((span) => present.has(keys.span(key, span, "parquet"))) : spans,
  );
}

/**
 * Computes and stores the blocks of a span, at least one, until `stop` says so. Returns the replicate that it
 * reached, and how long its quickest whole block took: the first ones also pay for compiling.
 */
export async function computeBlocks(
  store: Store,
  pending: PendingRound,
  span: Span,
  stop: (blockSeconds: number) => boolean,
): Promise<{ reached: number; secondsPerBlock: number }> {
  const { round, key, path, random } = pending;
  let [stored, reached, secondsPerBlock] = [span.first, span.first, Infinity];
  let [parts, rows] = [[] as unknown[], [] as Row[]];
  const flush = async (): Promise<void> => {
    const done = { first: stored, end: reached };
    // The rows go first, so that a stored block always has them.
    if (round.record)
      await store.put(keys.span(key, done, "parquet"), await toParquet(round.record.columns, rows));
    await putValue(store, keys.span(key, done, "bin"), parts);
    [stored, parts, rows] = [reached, [], []];
  };

  for (let stopped = false; !stopped;) {
    const started = performance.now();
    const draws = drawBlock(round, random, reached);
    if (round.record)
      for (const [i, draw] of draws.entries())
        for (const row of round.record.rows(draw, reached + i, path)) rows.push(row);
    parts.push(round.fold.summarise(draws));
    const seconds = (performance.now() - started) / 1000;
    secondsPerBlock = Math.min(secondsPerBlock, seconds);
    reached = Math.min(reached + round.blockSize, span.end);
    stopped = reached === span.end || stop(seconds);
    // A short last block is stored apart: a longer run can use the whole blocks but not that one.
    const shortNext = span.end - reached < round.blockSize;
    if (stopped || shortNext || rows.length >= MOST_ROWS || parts.length >= MOST_BLOCKS)
      await flush();
  }
  return { reached, secondsPerBlock };
}

/**
 * Merges a round's stored blocks in index order. If `stop` says so first, it returns nothing and leaves the merge
 * so far in `memo`, where the next call takes it up.
 */
export async function foldBlocks(
  store: Store,
  { id, key, round }: PendingRound,
  tiles: Span[],
  memo: Memo,
  stop: () => boolean,
): Promise<{ value: unknown } | undefined> {
  const unfinished = `${id} so far`;
  let total = memo.get(unfinished)?.value as { part: unknown; reached: number } | undefined;
  memo.delete(unfinished);
  const left = tiles.filter(({ end }) => end > (total?.reached ?? 0));
  // Only bytes are fetched ahead: as objects they take several times the memory.
  const fetched = mapAhead(left, async (span) => ({
    span,
    stored: await store.get(keys.span(key, span, "bin")),
  }));
  for await (const { span, stored } of fetched) {
    if (!stored) throw new Error("A finished block vanished from work/ while it was being read.");
    const merged = total ? (total.reached - span.first) / round.blockSize : 0;
    for (const part of (deserialize(stored.bytes) as unknown[]).slice(merged))
      total = { part: total ? round.fold.merge(total.part, part) : part, reached: span.end };
    if (span !== left.at(-1) && stop()) {
      memo.set(unfinished, { value: total, lineage: key });
      return undefined;
    }
  }
  return { value: round.fold.finish(total!.part) };
}
