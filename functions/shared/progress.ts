// How far a run's present round has come. Plan leaves a note, and the rest is read from the stored
// blocks, so that shards report nothing and an onlooker needs none of the run's plugins.
import { deserialize } from "node:v8";
import { sum } from "../../core/numeric/vectors.ts";
import type { Performance } from "../../core/results/rows.ts";
import type { Round } from "../../core/rounds/rounds.ts";
import { type Span, tile } from "../../core/rounds/spans.ts";
import { performanceRows } from "../../core/simulation/performance.ts";
import { type AboutRound, mergeEach } from "../../core/simulation/scenario-run.ts";
import type { Tally } from "../../core/simulation/measures/tally.ts";
import { keys, parseSpan } from "../../events/keys.ts";
import type { RunMessage } from "../../events/messages.ts";
import type { SizedTask } from "./cost.ts";
import type { Stock } from "./stock.ts";
import { type Store, getValue, mapAll, putValue } from "./store.ts";

export interface Progress {
  /** Of the present round's work, from 0 to 100. */
  percent: number;
  /** At the pace since the round was planned; null until a shard has ended. */
  secondsLeft: number | null;
  /** A study's measures on the replicates that are there, for its first scenarios. */
  provisional: Performance[];
}

interface Note {
  plannedAt: number;
  /** The CPU seconds that were left then. */
  left: number;
  rounds: (Pick<Round, "first" | "count" | "blockSize" | "about"> & {
    key: string;
    secondsEach: number;
  })[];
}

const NOTE = "progress.bin";
/** Bound what one look reads. */
const MOST_SCENARIOS = 24;
const MOST_SPANS = 64;

export async function noteRound(
  store: Store,
  message: RunMessage,
  stocks: Stock[],
  tasks: SizedTask[],
): Promise<void> {
  if (tasks.length === 0) return;
  const costs = new Map(tasks.map((task) => [task.round, task.secondsPerBlock / task.blockSize]));
  const usual = sum([...costs.values()]) / costs.size;
  await putValue(store, keys.note(message, NOTE), {
    plannedAt: Date.now(),
    left: sum(tasks.map(({ round, first, end }) => (end - first) * costs.get(round)!)),
    rounds: stocks.map(({ pending: { id, key, round } }) => {
      const { first, count, blockSize, about } = round;
      return { first, count, blockSize, about, key, secondsEach: costs.get(id) ?? usual };
    }),
  } satisfies Note);
}

export async function progressOf(store: Store, message: RunMessage): Promise<Progress | undefined> {
  const note = await getValue<Note>(store, keys.note(message, NOTE));
  if (!note) return undefined;
  const rounds = await mapAll(note.rounds, async (round) => {
    const listed = await store.list(keys.blocks(round.key));
    const spans = listed.flatMap(({ key }) => (key.endsWith(".bin") ? parseSpan(key)! : []));
    return { ...round, ...tile(round, spans) };
  });
  const length = (spans: Span[]): number => sum(spans.map(({ first, end }) => end - first));
  const total = sum(rounds.map(({ count, secondsEach }) => count * secondsEach));
  const left = sum(rounds.map(({ gaps, secondsEach }) => length(gaps) * secondsEach));
  const pace = (note.left - left) / ((Date.now() - note.plannedAt) / 1000);

  const shown = rounds.filter(({ about, tiles }) => about && tiles.length > 0);
  const provisional = await mapAll(
    shown.slice(0, MOST_SCENARIOS),
    async ({ key, tiles, about }) => {
      const stored = await mapAll(tiles.slice(0, MOST_SPANS), (span) =>
        store.get(keys.span(key, span, "bin")),
      );
      const parts = stored.flatMap((each) => (each ? (deserialize(each.bytes) as Tally[][]) : []));
      if (parts.length === 0) return [];
      const tallies = parts.reduce(mergeEach);
      return performanceRows({
        ...(about as AboutRound),
        tallies,
        replicates: tallies[0].replicates,
      });
    },
  );
  return {
    percent: 100 * (1 - left / total),
    secondsLeft: pace > 1e-9 ? left / pace : null,
    provisional: provisional.flat(),
  };
}
