// What the store holds of a run's present rounds, and what it lacks.
import { keptReplicates } from "../../core/simulation/reuse.ts";
import { posix } from "node:path";
import { cached, groupBy } from "../../core/collections.ts";
import { type Job, isSimulation } from "../../core/jobs/job.ts";
import type { PendingRound } from "../../core/rounds/replay.ts";
import { type Span, tile } from "../../core/rounds/spans.ts";
import { keys, parseSpan } from "../../events/keys.ts";
import { type RunRef, runRef } from "../../events/messages.ts";
import type { Manifest } from "../../events/records.ts";
import { type KeptRound, keptOf } from "./blocks.ts";
import { type Store, getJson, mapAll } from "./store.ts";

export interface Move {
  from: string;
  to: string;
}

export interface Stock extends KeptRound {
  /** What is still to be computed. */
  gaps: Span[];
  /** The fewest stored spans that cover the rest, with their bytes. */
  tiles: (Span & { size: number })[];
  /** The rows that are not yet in the run's `replicates/`. */
  moves: Move[];
  /** Files there that an interrupted attempt split otherwise. */
  stale: string[];
  /** Whether the round's blocks name this run among the holders of their rows. */
  isHolder: boolean;
}

export function keptRound(job: Job, pending: PendingRound): KeptRound {
  const kept = isSimulation(job) ? keptReplicates(job) : Infinity;
  return { pending, kept: pending.round.record ? kept : 0 };
}

/** A run, and the files of its `replicates/`. */
interface Holder {
  ref: RunRef;
  files: Set<string>;
}

async function holderOf(store: Store, ref: RunRef): Promise<Holder> {
  return { ref, files: new Set((await store.list(keys.replicates(ref))).map(({ key }) => key)) };
}

/**
 * Rows are stored once: under `work/` at first, and then in the `replicates/` of the run that needed
 * them, from where a later run copies them. A block whose rows are nowhere is computed again.
 */
export async function takeStock(
  store: Store,
  manifest: Manifest,
  rounds: PendingRound[],
): Promise<Stock[]> {
  const own = await holderOf(store, manifest);
  const ownByRound = new Map(
    groupBy([...own.files], (key) => key.replace(/\d+-\d+\.parquet$/, "")),
  );
  const others = new Map<string, Promise<Holder | undefined>>();
  const holderAt = (key: string): Promise<Holder | undefined> =>
    cached(others, posix.basename(key), async () => {
      const ref = await getJson(store, key, runRef);
      return ref && holderOf(store, ref);
    });

  return mapAll(rounds, async (pending) => {
    const { key, round } = pending;
    const { kept } = keptRound(manifest.job, pending);
    const listed = await store.list(keys.blocks(key));
    const present = new Set(listed.map((entry) => entry.key));
    const isHolder = present.delete(keys.holder(key, manifest));
    const notes = kept > 0 ? [...present].filter((each) => each.endsWith(".json")) : [];
    const holders = (await mapAll(notes, holderAt)).filter((holder) => holder !== undefined);

    const sourceOf = (rows: Span): string | undefined => {
      const heldBy = ({ ref, files }: Holder): string | undefined =>
        files.has(keys.rows(ref, key, rows)) ? keys.rows(ref, key, rows) : undefined;
      const scratch = keys.span(key, rows, "parquet");
      return heldBy(own) ?? (present.has(scratch) ? scratch : holders.map(heldBy).find(Boolean));
    };
    const spans = listed
      .filter((entry) => entry.key.endsWith(".bin"))
      .map((entry) => ({ ...parseSpan(entry.key)!, size: entry.size }));
    const whole = tile(
      round,
      spans.filter((span) => span.first >= kept || sourceOf(keptOf(span, kept))),
    );
    const files = whole.tiles
      .filter(({ first }) => first < kept)
      .map((span) => keptOf(span, kept))
      .map((rows) => ({ from: sourceOf(rows)!, to: keys.rows(manifest, key, rows) }));
    const wanted = new Set(files.map(({ to }) => to));
    const stale = (ownByRound.get(keys.rows(manifest, key)) ?? []).filter((file) => {
      const { first } = parseSpan(file)!;
      return !wanted.has(file) && first >= round.first && first < round.first + round.count;
    });
    const moves = files.filter(({ from, to }) => from !== to);
    const { tiles } = tile(round, spans);
    return { pending, kept, gaps: whole.gaps, tiles, moves, stale, isHolder };
  });
}
