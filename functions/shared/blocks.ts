// Computing, storing and finding the blocks of a round.
import { toParquet } from "../../core/report/summary.ts";
import { drawBlock } from "../../core/study/drive.ts";
import type { PendingRound } from "../../core/study/replay.ts";
import type { Row } from "../../core/study/results.ts";
import { type Span, tile } from "../../core/study/spans.ts";
import { keys, parseSpan } from "../../events/keys.ts";
import { type Store, getValue, mapAhead, putValue } from "./store.ts";

/** Bound a shard's memory, and the size of what reduce reads at once. */
const MOST_ROWS = 200_000;
const MOST_BLOCKS = 1000;

export async function findBlocks(
  store: Store,
  { key, round }: PendingRound,
): Promise<{ tiles: Span[]; gaps: Span[] }> {
  const listed = await store.list(keys.blocks(key));
  return tile(
    round,
    listed.flatMap((entry) => parseSpan(entry.key) ?? []),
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
    if (stopped || shortNext || rows.length >= MOST_ROWS || parts.length >= MOST_BLOCKS) await flush();
  }
  return { reached, secondsPerBlock };
}

/** Merges a round's stored blocks in index order. */
export async function foldBlocks(
  store: Store,
  { key, round }: PendingRound,
  tiles: Span[],
): Promise<unknown> {
  let total: { part: unknown } | undefined;
  for await (const parts of mapAhead(tiles, (span) =>
    getValue<unknown[]>(store, keys.span(key, span, "bin")),
  )) {
    if (!parts) throw new Error("A finished block vanished from work/ while it was being read.");
    for (const part of parts) total = { part: total ? round.fold.merge(total.part, part) : part };
  }
  return round.fold.finish(total!.part);
}
