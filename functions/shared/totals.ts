// Reuse by method where replicates are not kept: a study leaves each method's finished tallies, and
// a later one takes them over.
import { findDesign } from "../../core/designs/registry.ts";
import { isSimulation } from "../../core/jobs/job.ts";
import { digest } from "../../core/rounds/hash.ts";
import type { Memo, PendingRound } from "../../core/rounds/replay.ts";
import { type KnownTallies, familyOf, sharesTallies } from "../../core/simulation/reuse.ts";
import type { Tally } from "../../core/simulation/measures/tally.ts";
import { keys } from "../../events/keys.ts";
import type { Manifest } from "../../events/records.ts";
import { type Store, getValue, mapAll, putValue } from "./store.ts";

/** Every shard loads them, so only the newest are taken. */
const MOST_BYTES = 20e6;
const MOST_FILES = 30;
/** A study with more could not be taken over, and would need much memory to be stored. */
const MOST_QUANTITIES = 50_000;

function folderOf({ job, forced }: Manifest): string | undefined {
  return isSimulation(job) && sharesTallies(job)
    ? keys.blocks(digest(familyOf(job, findDesign(job.design)), forced))
    : undefined;
}

/** For those of the rounds that have been folded, and were whole scenarios. */
export async function offerTallies(
  store: Store,
  manifest: Manifest,
  rounds: PendingRound[],
  memo: Memo,
): Promise<void> {
  const [folder, { job }] = [folderOf(manifest), manifest];
  if (!folder || !isSimulation(job)) return;
  const entries = rounds.flatMap(({ id, round }) => {
    const tallies = round.count === job.replicates && (memo.get(id)?.value as Tally[] | undefined);
    const methods = tallies ? (round.record?.parts?.methods ?? []) : [];
    return methods.map(({ total }, m) => [total!, (tallies as Tally[])[m]] as const);
  });
  const size = entries.reduce((sum, [, { quantities }]) => sum + quantities.size, 0);
  if (entries.length === 0 || size > MOST_QUANTITIES) return;
  const name = digest(entries.map(([total]) => total));
  await putValue(store, `${folder}${manifest.run}-${name}.tallies`, new Map(entries));
}

/** The first step of a run chooses the files, since all its steps must take the same. */
export async function knownTallies(store: Store, manifest: Manifest): Promise<KnownTallies> {
  const folder = folderOf(manifest);
  if (!folder) return new Map();
  let files = await getValue<string[]>(store, keys.tallies(manifest));
  if (!files) {
    let bytes = 0;
    files = (await store.list(folder))
      .filter(({ key }) => key.endsWith(".tallies") && !key.includes(manifest.run))
      .sort((a, b) => Number(b.modified) - Number(a.modified))
      .filter(({ size }, index) => index < MOST_FILES && (bytes += size) < MOST_BYTES)
      .map(({ key }) => key);
    await putValue(store, keys.tallies(manifest), files);
  }
  const stored = await mapAll(files, (key) => getValue<KnownTallies>(store, key));
  return new Map(stored.flatMap((tallies) => [...(tallies ?? [])]));
}
