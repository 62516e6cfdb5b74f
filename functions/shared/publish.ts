import type { Outcome } from "../../core/program.ts";
import type { EarlierRun } from "../../core/report/changes.ts";
import { headlines } from "../../core/report/headlines.ts";
import { summaryTable, toCsv, toJson, toParquet } from "../../core/report/summary.ts";
import { ESTIMATE_COLUMNS } from "../../core/results/rows.ts";
import type { PendingRound } from "../../core/rounds/replay.ts";
import type { Span } from "../../core/rounds/spans.ts";
import { keys, spanName } from "../../events/keys.ts";
import type { RunRef } from "../../events/messages.ts";
import type { Manifest } from "../../events/records.ts";
import { listInIndex } from "./run-index.ts";
import { changeStatus, promote } from "./status.ts";
import { type Store, mapAll } from "./store.ts";

/** Copies the rows of a round's blocks to `replicates/`, and removes any that an interrupted attempt split otherwise. */
export async function publishReplicates(
  store: Store,
  ref: RunRef,
  { key, round }: PendingRound,
  tiles: Span[],
  present: string[],
): Promise<void> {
  if (!round.record) return;
  const prefix = keys.result(ref, `replicates/${key.slice(0, 12)}-`);
  const target = (span: Span): string => `${prefix}${spanName(span)}.parquet`;
  const [wanted, stale] = [
    new Set(tiles.map(target)),
    present.filter((each) => each.startsWith(prefix)),
  ];
  const inRound = (each: string): boolean => {
    const first = parseInt(each.slice(prefix.length), 10);
    return first >= round.first && first < round.first + round.count;
  };
  await mapAll(
    stale.filter((each) => inRound(each) && !wanted.has(each)),
    (each) => store.delete(each),
  );
  await mapAll(tiles, (span) => store.copy(keys.span(key, span, "parquet"), target(span)));
}

/** What a scheduled run leaves for the next one's report. */
const BASELINE = "baseline.json";

async function earlierRun(
  store: Store,
  { name, previous }: Manifest,
): Promise<EarlierRun | undefined> {
  const stored = previous && (await store.get(keys.result({ name, run: previous }, BASELINE)));
  if (!stored) return undefined;
  const revive = (key: string, value: unknown): unknown =>
    ESTIMATE_COLUMNS[key] === "number" && typeof value === "string"
      ? Number(value.replace("Inf", "Infinity"))
      : value;
  return JSON.parse(new TextDecoder().decode(stored.bytes), revive) as EarlierRun;
}

/**
 * The status follows the files, so that `done` means that everything is there. If `latest.json` is then not reached,
 * whatever next sees the finished run mends it: a retry, fail, ingest or the schedule.
 */
export async function publish(store: Store, manifest: Manifest, outcome: Outcome): Promise<void> {
  const { renderReport } = await import("../../core/report/report.ts");
  const { columns, rows } = summaryTable(outcome);
  const files = {
    "summary.json": toJson(outcome.result),
    "summary.csv": toCsv(Object.keys(columns), rows),
    "summary.parquet": await toParquet(columns, rows),
    "manifest.json": toJson(manifest, 2),
    "report.html": renderReport(manifest, outcome, await earlierRun(store, manifest)),
    ...(manifest.previous !== undefined && {
      [BASELINE]: toJson({ run: manifest.run, data: manifest.inputs[0].name, outcome }),
    }),
  };
  await mapAll(Object.entries(files), ([file, body]) =>
    store.put(keys.result(manifest, file), body),
  );
  const status = await changeStatus(store, manifest, () => ({
    state: "done",
    error: undefined,
    headlines: headlines(manifest.job, outcome),
  }));
  if (status) await promote(store, status);
  await listInIndex(store, manifest);
}
