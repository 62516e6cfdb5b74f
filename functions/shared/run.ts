import { knownTallies } from "./totals.ts";
import type { DataFile } from "../../core/data/data-file.ts";
import type { Background } from "../../core/jobs/extracts/drift.ts";
import { type Outcome, programOf } from "../../core/program.ts";
import type { Memo, Program } from "../../core/rounds/replay.ts";
import { build } from "../../core/version.ts";
import { Stopped } from "../../events/failures.ts";
import { keys } from "../../events/keys.ts";
import type { RunMessage, RunRef } from "../../events/messages.ts";
import type { Manifest } from "../../events/records.ts";
import { getStatus } from "./status.ts";
import { type Store, getValue } from "./store.ts";

/** A run's input as it was at ingest, so that replacing a file cannot disturb the run. */
export interface Snapshot {
  manifest: Manifest;
  data?: DataFile;
  background?: Background;
}

interface Loaded {
  manifest: Manifest;
  program: Program<Outcome>;
  /** Another attempt may be held against another earlier run. */
  startedAt?: string;
}

// A worker gets many shards of one run in a row, and need not parse the data for each.
let recent: Loaded | undefined;

export async function openRun(
  store: Store,
  ref: RunMessage,
): Promise<Loaded & { memo: Memo; isDone: boolean }> {
  const status = await getStatus(store, ref);
  if (status && (status.error || status.attempt !== ref.attempt))
    throw new Stopped("The run was stopped.");
  const startedAt = status?.startedAt;
  const loaded =
    recent?.manifest.run === ref.run && recent.startedAt === startedAt
      ? recent
      : (recent = { ...(await load(store, ref)), startedAt });
  const memo = (await getValue<Memo>(store, keys.memo(ref))) ?? new Map();
  return { ...loaded, memo, isDone: status?.state === "done" };
}

async function load(store: Store, ref: RunRef): Promise<Loaded> {
  const snapshot = await getValue<Snapshot>(store, keys.snapshot(ref));
  if (!snapshot)
    throw new Error("The run's copy of its input is gone from work/. Drop the file again.");
  const { manifest, data, background } = snapshot;
  if (manifest.core.fingerprint !== build.fingerprint)
    throw new Error("betwixt was updated during the run. Drop the file again.");
  const program = await programOf(
    manifest.job,
    data,
    background,
    await knownTallies(store, manifest),
  );
  return { manifest, program: { ...program, code: program.code + (manifest.forced ?? "") } };
}
